"""What commit 26394a1 wrote must open whole in every later release. Never write these again."""

from pathlib import Path

import numpy as np
import pytest

from anim_dither import load_palette, read_clip
from tests.released.sprite import COLORS, FRAMES

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize(
    ("name", "milliseconds"),
    [
        ("walk.json", [100, 200, 300]),
        ("paged.json", [100, 100, 100]),
        ("walk.gif", [100, 200, 300]),
        ("walk.apng", [100, 200, 300]),
    ],
)
def test_atlases_and_animations_open_with_their_pixels_and_times(name, milliseconds):
    frames = list(read_clip(STORED / name))
    assert np.array_equal([frame.pixels for frame in frames], FRAMES)
    assert [frame.duration * 1000 for frame in frames] == milliseconds


@pytest.mark.parametrize("name", ["walk.flc", "walk.fli"])
def test_flics_open_with_their_pixels(name):
    pixels = np.array([frame.pixels for frame in read_clip(STORED / name)])
    assert np.array_equal(pixels[..., :3], np.array(FRAMES)[..., :3])


@pytest.mark.parametrize("path", sorted(STORED.glob("palettes/*")), ids=lambda path: path.name)
def test_palette_files_open_with_their_colours_in_order(path):
    assert load_palette(path).colors[:4].tolist() == [[*color, 255] for color in COLORS]
