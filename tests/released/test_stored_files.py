"""What 26394a1 wrote, and later releases in their folders, must open whole. Never write it anew."""

from pathlib import Path

import numpy as np
import pytest

from anim_dither import load_palette, read_clip
from tests.released.calls import digest
from tests.released.sprite import BALL, COLORS, FRAMES

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize(
    ("name", "milliseconds"),
    [
        ("walk.json", [100, 200, 300]),
        ("paged.json", [100, 100, 100]),
        ("walk.gif", [100, 200, 300]),
        ("walk.apng", [100, 200, 300]),
        ("900eb99/walk.json", [100, 200, 300]),
        ("900eb99/paged.json", [100, 200, 300]),
        ("900eb99/walk.gif", [100, 200, 300]),
        ("900eb99/walk.apng", [100, 200, 300]),
        ("900eb99/frames", [100, 100, 100]),
        ("15c380b/walk.json", [100, 200, 300]),
        ("15c380b/walk.gif", [100, 200, 300]),
        ("15c380b/walk.apng", [100, 200, 300]),
        ("15c380b/frames", [100, 100, 100]),
    ],
)
def test_atlases_and_animations_open_with_their_pixels_and_times(name, milliseconds):
    frames = list(read_clip(STORED / name))
    assert np.array_equal([frame.pixels for frame in frames], FRAMES)
    assert [frame.duration * 1000 for frame in frames] == milliseconds


@pytest.mark.parametrize("name", ["walk.flc", "walk.fli"])
@pytest.mark.parametrize("release", ["", "900eb99", "15c380b"])
def test_flics_open_with_their_pixels(release, name):
    pixels = np.array([frame.pixels for frame in read_clip(STORED / release / name)])
    assert np.array_equal(pixels[..., :3], np.array(FRAMES)[..., :3])


@pytest.mark.parametrize("path", sorted(STORED.glob("**/palettes/*")), ids=lambda path: path.name)
def test_palette_files_open_with_their_colours_in_order(path):
    assert load_palette(path).colors[:4].tolist() == [[*color, 255] for color in COLORS]


def test_an_atlas_of_rows_keeps_its_animations_apart():
    for name, expected in {"on": FRAMES, "off": FRAMES[:0:-1]}.items():
        clip = read_clip(STORED / "900eb99/rows.json", animation=name)
        assert np.array_equal([frame.pixels for frame in clip], expected)


def test_a_gif_that_restores_the_previous_picture():
    assert np.array_equal([frame.pixels for frame in read_clip(STORED / "900eb99/ball.gif")], BALL)


@pytest.mark.parametrize(
    ("name", "by_ffmpeg"),
    [
        ("900eb99/local.gif", "uint8[6, 32, 48, 4] a67fe30b2b18"),
        ("900eb99/local.flc", "uint8[6, 32, 48, 4] 2e67e8a5f61f"),
        ("15c380b/film.gif", "uint8[4, 24, 32, 4] 0273b9c5e33a"),
        ("15c380b/film.apng", "uint8[4, 24, 32, 4] 17019d201d67"),
        ("15c380b/film.flc", "uint8[4, 24, 32, 4] 25790865c10a"),
    ],
)
def test_dithered_files_open_as_ffmpeg_shows_them(name, by_ffmpeg):
    assert digest([frame.pixels for frame in read_clip(STORED / name)]) == by_ffmpeg


def test_a_sheet_opens_by_its_grid():
    clip = read_clip(STORED / "15c380b/sheet.png", grid="10x8")
    assert np.array_equal([frame.pixels for frame in clip], FRAMES)


@pytest.mark.parametrize("name", ["beep.mp4", "beep.webm"])
def test_videos_whose_sound_comes_first_open_with_it(name):
    clip = read_clip(STORED / "15c380b" / name)
    assert ({frame.pixels.shape for frame in clip}, clip.sound.tracks) == ({(32, 32, 4)}, 1)
