"""Small made-up inputs, under whatever names the manual uses.

A video lasts 15 s, and is 320x180 unless a crop on its page needs more. A still is 256x256. An
atlas or a sprite has the animations `walk` and `run`. A name that ends in `/` holds stills.
`green.mp4` is a second of a red box before a noisy green screen.
"""

import re
import shutil
import subprocess
from pathlib import Path

import imageio_ffmpeg
import numpy as np
from PIL import Image

from anim_dither import convert
from anim_dither.palette.files import PALETTE_SUFFIXES
from tests.read.aseprite import sprite_files

_VIDEOS = (".mp4", ".webm", ".mov", ".mkv", ".avi")
_NAME = re.compile(r"[\w*][\w*%./-]*")
_CROP = re.compile(r"--crop (\d+)x(\d+)\+(\d+)\+(\d+)")
_STEPS = 3


def sprite(step, side=16):
    """A square with a transparent border. It has few colours, which spares the k-means."""
    y, x = np.indices((16, 16))
    picture = np.dstack([16 * ((x + step) % 16), 64 * (y // 4), 0 * x + 90, 0 * x + 255])
    picture[:2] = picture[:, :2] = 0
    return np.tile(picture.astype(np.uint8), (side // 16, side // 16, 1))


def _render(filters, path):
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-f", "lavfi", "-i", filters]
    subprocess.run([*command, "-pix_fmt", "yuv420p", path], check=True)


class Inputs:
    """Makes a page's files in the current folder. Videos are encoded once, and kept in `store`."""

    def __init__(self, store, page):
        self._store = store
        crops = [list(map(int, crop)) for crop in _CROP.findall(page)]
        width = max([320, *(width + left for width, _, left, _ in crops)])
        height = max([180, *(height + top for _, height, _, top in crops)])
        self._size = f"{width + width % 2}x{height + height % 2}"

    def provide(self, name):
        """Make what this names, unless it is there already or names no kind of input."""
        if not _NAME.fullmatch(name):
            return
        if name.endswith("/"):
            if "*" in name or not Path(name).exists():
                self.provide(f"{name}*.png")
        elif re.search(r"\*|%\d*d", name):
            if not any(Path().glob(re.sub(r"%\d*d", "*", name))):
                for step in range(1, _STEPS + 1):
                    filled = name % step if "%" in name else re.sub(r"\*+", f"take{step}", name)
                    self._make(Path(filled), step, side=16)
        elif not Path(name).exists():
            self._make(Path(name), 0, side=256)

    def _make(self, path, step, side):
        ending, frames = path.suffix, [sprite(step) for step in range(_STEPS)]
        if ending in (*_VIDEOS, ".png", ".jpg", ".aseprite", ".ase"):
            path.parent.mkdir(parents=True, exist_ok=True)
        if path.name == "green.mp4":
            _render(
                "color=#00b140:s=320x180:r=4:d=1,drawbox=120:50:80:80:red:fill,noise=alls=9", path
            )
        elif ending in _VIDEOS:
            shutil.copy(self._video(ending), path)
        elif ending in (".gif", ".apng", ".flc", ".fli") or path.name.endswith(PALETTE_SUFFIXES):
            convert(frames, path, matte="white")
        elif ending in (".png", ".jpg"):
            mode = "RGBA" if ending == ".png" else "RGB"
            Image.fromarray(sprite(step, side)).convert(mode).save(path)
        elif ending == ".json":
            convert({"walk": frames, "run": frames[::-1]}, path)
        elif ending in (".aseprite", ".ase"):
            first, *rest = ([sprite_files.cel(0, frame)] for frame in frames)
            tags = sprite_files.tags(("walk", 0, 1, 0, 0), ("run", 2, 2, 0, 0))
            chunks = [sprite_files.layer(), tags, *first]
            path.write_bytes(sprite_files.sprite(chunks, *rest, size=(16, 16)))

    def _video(self, ending):
        path = self._store / f"{self._size}{ending}"
        if not path.exists():
            bars = f"smptebars=size={self._size}:rate=1/5:duration=15,scroll=horizontal=0.1"
            _render(bars, path)
        return path
