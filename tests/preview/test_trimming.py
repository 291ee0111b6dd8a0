"""The range holds exactly the frames that were picked, in headless Chromium."""

import subprocess

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

from anim_dither import convert, read_clip
from tests.clips import panning
from tests.preview.browsing import command, drag, press, saved, settled

GREYS = range(0, 170, 17)  # Entries of gray16, so that a frame's level tells its number.
UNEVEN = [400, 30, 100, 70, 250, 40, 40, 300, 60, 100]


def stills():
    return [Image.new("RGB", (16, 16), (grey,) * 3) for grey in GREYS]


def uneven_png():
    first, *rest = stills()
    first.save("in.png", save_all=True, append_images=rest, duration=UNEVEN)
    return "in.png"


def video_with_a_pause_and_longer_sound():
    """30 frames a second, but the second frame lasts for seven."""
    ffmpeg = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]
    inputs = ["-s", "16x16", "-r", "30", "-i", "-", "-f", "lavfi", "-i", "sine=d=1"]
    output = ["-vf", "setpts=N+6*gt(N\\,1)", "-fps_mode", "passthrough", "-crf", "1", "in.mp4"]
    subprocess.run([*ffmpeg, *inputs, *output], input=np.array(stills()).tobytes(), check=True)
    return "in.mp4"


def numbers(path):
    return [round(frame.pixels[..., 0].mean() / GREYS.step) + 1 for frame in read_clip(path)]


@pytest.mark.parametrize(
    ("make", "values", "expected"),
    [
        (uneven_png, {}, [3, 4, 5, 6]),
        (uneven_png, {"reverse": True, "delays": "50", "speed": "0.5"}, [8, 7, 6, 5]),
        (video_with_a_pause_and_longer_sound, {}, [3, 4, 5, 6]),
    ],
)
def test_o_and_i_keep_exactly_those_frames(visit, capsys, make, values, expected):
    page = visit(make(), palette="gray16", dither="none", **values)
    press(page, "ArrowRight", 6 - int(page.text_content("#counter").split()[0]) + len(GREYS))
    press(page, "o")
    press(settled(page), "ArrowLeft", 3)
    press(page, "i")
    assert numbers(saved(page, capsys)) == expected


def test_handles_rest_between_real_frames_and_the_rate_is_the_usual_one(visit, capsys):
    page = visit(video_with_a_pause_and_longer_sound(), palette="gray16", dither="none")
    page.wait_for_selector("#input-rate:not(:empty)")
    assert page.text_content("#input-rate") == " · 30 fps"
    drag(page, "#start-handle", 0.2 * page.locator("#timeline").bounding_box()["width"])
    for _ in range(2):
        settled(page).press("#end-handle", "ArrowLeft")
    assert numbers(saved(page, capsys)) == [3, 4, 5, 6, 7, 8]


def test_the_range_is_cleared_when_another_animation_is_ticked(visit):
    frames = panning(6, 16, 16)
    convert({"idle": frames[:2], "walk": frames[2:]}, "a.json", palette="pico8")
    page = visit("a.json", start="0.3")
    page.get_by_label("walk").check()
    assert "--start" not in command(page)
    assert page.text_content("#counter").endswith("/ 4")


def test_the_range_is_cleared_when_stills_get_another_rate(visit):
    for number, still in enumerate(stills()):
        still.save(f"still{number}.png")
    page = visit("still*.png", start="0.3", end="0.6")
    page.fill("#option-fps", "30")
    assert command(page) == "anim-dither 'still*.png' --fps 30 -o out.gif"
