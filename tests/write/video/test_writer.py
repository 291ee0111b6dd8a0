import base64
import io
import re
import subprocess
import sys

import imageio_ffmpeg
import numpy as np
import pytest

from anim_dither import AnimDitherError, convert, read_clip
from anim_dither.runtime import ffmpeg as runner
from tests.clips import panning, shown

both_formats = pytest.mark.parametrize("ending", ["mp4", "webm"])
RETRO = {"palette": "pico8", "quality": 100}


def ffmpeg(*arguments):
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-nostdin", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True)


def decoded(path, summary):
    raw = ffmpeg("-i", path, "-fps_mode", "passthrough", "-f", "rawvideo", "-pix_fmt", "rgb24", "-")
    return np.frombuffer(raw.stdout, np.uint8).reshape(-1, summary["height"], summary["width"], 3)


@pytest.mark.parametrize(
    ("ending", "palette", "scale", "size"),
    [
        ("mp4", "gray4", 1, (46, 32)),
        ("mp4", "pico8", 2, (90, 62)),
        ("webm", "pico8", 1, (45, 31)),
        ("webm", "pico8", 2, (90, 62)),
    ],
)
def test_every_dot_survives_at_an_odd_size(tmp_path, ending, palette, scale, size):
    paths = [tmp_path / f"a.{ending}", tmp_path / "a.gif"]
    summary, _ = convert(panning(3, 31, 45), paths, palette=palette, scale=scale, quality=100)
    assert (summary["width"], summary["height"]) == size
    wanted = shown(paths[1], 3)[..., :3].astype(int)
    seen = decoded(paths[0], summary)[:, : 31 * scale, : 45 * scale]
    assert np.abs(seen - wanted).mean() < 5


def test_blended_hues_get_a_notice(tmp_path):
    (notice,) = convert(panning(2, 32, 32), tmp_path / "a.mp4", **RETRO)["notices"]
    assert "even" in notice


@both_formats
@pytest.mark.parametrize("delays", [[100, 30, 500, 70], [40, 40, 40, 1500], [700]])
def test_timing_is_kept_and_colours_are_tagged(tmp_path, ending, delays):
    path = tmp_path / f"a.{ending}"
    convert(panning(len(delays), 16, 16), path, delays=delays, **RETRO)
    log = ffmpeg("-i", path, "-vf", "showinfo", "-f", "null", "-").stderr.decode()
    begins = [round(1000 * float(time)) for time in re.findall(r"pts_time:([\d.]+)", log)]
    assert begins == list(np.cumsum([0, *delays[:-1]]))
    assert f"Duration: 00:00:{sum(delays) / 1000:05.2f}" in log
    assert not re.search(r"Video: .*\dk fps", log)
    assert "tv, bt709/bt709/iec61966-2-1" in log


@both_formats
def test_the_bytes_are_the_same_in_memory_and_with_any_threads(tmp_path, ending):
    path, memory = tmp_path / f"a.{ending}", io.BytesIO()
    convert(panning(4, 32, 32), path, threads=1, **RETRO)
    convert(panning(4, 32, 32), memory, threads=3, format=ending, **RETRO)
    assert memory.getvalue() == path.read_bytes()


def test_an_encoder_that_fails_leaves_nothing(tmp_path):
    with pytest.raises(AnimDitherError, match=r"ffmpeg cannot write it.*smaller picture") as caught:
        convert(panning(1, 2, 20000), tmp_path / "a.mp4", palette="bw")  # Too wide for H.264.
    assert "disk" not in str(caught.value) and "room" not in str(caught.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_is_named(tmp_path, monkeypatch):
    start = runner.start
    monkeypatch.setattr(
        runner,
        "start",
        lambda name, words, *a, **k: start(name, [*words[:-1], "/dev/full"], *a, **k),
    )
    with pytest.raises(AnimDitherError, match=r"No space left.*make room"):
        convert(panning(2, 16, 16), tmp_path / "a.webm", palette="bw")


PLAY = """async url => {
    const video = Object.assign(document.createElement("video"), {src: url, muted: true});
    await video.play();
    await new Promise(resolve => video.onended = resolve);
    const context = new OffscreenCanvas(video.videoWidth, video.videoHeight).getContext("2d");
    context.drawImage(video, 0, 0);
    const {data} = context.getImageData(0, 0, video.videoWidth, video.videoHeight);
    return [video.duration, Array.from(data)];
}"""


@pytest.mark.parametrize(("ending", "scale"), [("mp4", 8), ("webm", 1), ("webm", 8)])
def test_chromium_plays_it_in_the_right_colours(page, tmp_path, ending, scale):
    if ending == "mp4" and not page.evaluate("new Audio().canPlayType('video/mp4;codecs=avc1')"):
        pytest.skip("this build of Chromium has no H.264")
    paths = [tmp_path / f"a.{ending}", tmp_path / "a.gif"]
    convert(panning(2, 15, 17), paths, scale=scale, **RETRO)
    url = f"data:video/{ending};base64,{base64.b64encode(paths[0].read_bytes()).decode()}"
    duration, pixels = page.evaluate(PLAY, url)
    wanted = shown(paths[1], 2)[-1]
    errors = np.abs(np.reshape(pixels, wanted.shape) - wanted)
    assert duration == pytest.approx(0.2)
    assert errors[scale // 2 :: scale, scale // 2 :: scale].mean() < 3


def shrinking_square():
    """Yellow, with a half-transparent row on top, at even and odd places."""
    frames = np.zeros((3, 24, 26, 4), np.uint8)
    for frame, radius in zip(frames, (6, 8, 5), strict=True):
        frame[12 - radius : 12 + radius, 12 - radius : 12 + radius] = 255, 220, 0, 255
        frame[12 - radius, :, 3] //= 2
    return frames


def assert_same_cut_out(seen, wanted):
    errors = np.abs(np.asarray(seen, int) - wanted)
    assert errors[..., 3].max() < 16
    assert errors[wanted[..., 3] > 0].max() < 32  # A dark fringe would be several times this.


def test_webm_keeps_transparency_as_we_read_it(tmp_path):
    assert not convert(shrinking_square(), tmp_path / "a.webm")["notices"]
    seen = [frame.pixels for frame in read_clip(tmp_path / "a.webm")]
    assert_same_cut_out(seen, shrinking_square())


def test_webm_keeps_transparency_in_chromium(page, tmp_path):
    convert(shrinking_square(), tmp_path / "a.webm")
    url = f"data:video/webm;base64,{base64.b64encode((tmp_path / 'a.webm').read_bytes()).decode()}"
    wanted = shrinking_square()[-1]
    assert_same_cut_out(np.reshape(page.evaluate(PLAY, url)[1], wanted.shape), wanted)
