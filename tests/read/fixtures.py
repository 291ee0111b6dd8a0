import subprocess
from typing import NamedTuple

import imageio_ffmpeg
import numpy as np
import pytest

from anim_dither.model.clip import Clip
from anim_dither.options.settings import Settings
from anim_dither.read import read_clip


class Reading(NamedTuple):
    clip: Clip
    pixels: np.ndarray
    durations: list
    notices: list

    @property
    def reds(self):
        """The red of each frame's first pixel, by which tests number their frames."""
        return self.pixels[:, 0, 0, 0].tolist()


@pytest.fixture(scope="session")
def read():
    """One whole pass over a source, checking what every frame promises."""

    def read(source, outputs=(), **options):
        notices = []
        clip = read_clip(source, Settings(**options), notices.append, outputs)
        frames = list(clip)
        for frame in frames:
            assert frame.duration > 0
            assert frame.pixels.dtype == np.uint8 and frame.pixels.flags.c_contiguous
            assert not frame.pixels[frame.pixels[..., 3] == 0].any()
            assert not clip.opaque or frame.pixels[..., 3].min() == 255
        pixels = np.stack([frame.pixels for frame in frames])
        return Reading(clip, pixels, [frame.duration for frame in frames], notices)

    return read


@pytest.fixture(scope="session")
def ffmpeg():
    def run(*arguments, feed=b""):
        command = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-y", *map(str, arguments)]
        return subprocess.run(command, input=feed, stdout=subprocess.PIPE, check=True).stdout

    return run


@pytest.fixture(scope="session")
def encode(ffmpeg, tmp_path_factory):
    """Makes a video of RGB or RGBA frames; `options` are ffmpeg's, split at spaces."""

    def encode(name, frames, options="", fps=10):
        frames = np.asarray(frames, np.uint8)
        _, height, width, channels = frames.shape
        path = tmp_path_factory.mktemp("video") / name
        layout = "rgba" if channels == 4 else "rgb24"
        raw = f"-f rawvideo -pix_fmt {layout} -s {width}x{height} -framerate {fps} -i -"
        ffmpeg(*raw.split(), *options.split(), f"file:{path}", feed=frames.tobytes())
        return path

    return encode


@pytest.fixture(scope="session")
def numbered():
    """Flat grey RGB frames: the first is 0, and each is `step` lighter."""

    def numbered(count, width=16, height=16, step=1):
        levels = (np.arange(count) * step).astype(np.uint8)
        return np.broadcast_to(levels[:, None, None, None], (count, height, width, 3)).copy()

    return numbered
