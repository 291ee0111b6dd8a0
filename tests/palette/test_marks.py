from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import anim_dither
from anim_dither.model.clip import Frame
from anim_dither.palette import Histogram

RED = (255, 0, 0, 255)
ALONG = np.arange(12)
SHAPES = {
    "level": (0 * ALONG, ALONG),
    "caret": (ALONG, 0 * ALONG),
    "falling": (ALONG, ALONG),
    "rising": (ALONG[::-1], ALONG),
    "shallow": (ALONG // 3, ALONG),
    "dot": np.divmod(np.arange(16), 4),
}


def film(height, width, count):
    """Greens and blues with grain: so many colours that the histogram takes a sample."""
    y, x = np.mgrid[:height, :width]
    scene = np.dstack([40 + 0 * x, 20 + 200 * y // height, 20 + 200 * x // width]).astype(np.uint8)
    grain = np.random.default_rng(0).integers(12, size=(count, height, width, 3), dtype=np.uint8)
    return np.pad(scene + grain, [(0, 0)] * 3 + [(0, 1)], constant_values=255)


def marks_in(frames):
    histogram = Histogram()
    for pixels in frames:
        histogram.add(Frame(pixels, Fraction(1)))
    colors, is_drawn = histogram.marks.found()
    return {tuple(color): drawn for color, drawn in zip(colors.tolist(), is_drawn, strict=True)}


@given(st.sampled_from(list(SHAPES)), st.integers(-9, 49), st.integers(-9, 49))
def test_a_mark_is_found_wherever_it_lies(shape, top, left):
    y, x = SHAPES[shape]
    frames = film(40, 40, 1).repeat(3, axis=0)
    frames[2, y + np.clip(top, 0, 39 - y.max()), x + np.clip(left, 0, 39 - x.max())] = RED
    assert marks_in(frames)[RED]


def test_specks_are_no_marks():
    frames = film(40, 40, 1)
    frames[0, 1:18:2, ::2] = RED
    frames[0, 21:23, 21:23] = RED
    assert RED not in marks_in(frames)


@pytest.mark.parametrize("effort", ["fast", "normal", "best"])
def test_marks_of_one_late_frame_keep_their_colours(tmp_path, effort):
    frames = film(480, 640, 4)
    colors = RED[:3], (255, 0, 255), (255, 255, 0), (255, 255, 255), (110, 120, 120), (255, 128, 0)
    places = [(y + 61 * at, x + 97 * at) for at, (y, x) in enumerate(SHAPES.values(), 1)]
    for place, color in zip(places, colors, strict=True):
        frames[2][(*place, slice(3))] = color
    palette = anim_dither.build_palette(list(frames), effort=effort)
    anim_dither.convert(list(frames[1:3]), tmp_path / "a.gif", palette=palette, effort="fast")
    with Image.open(tmp_path / "a.gif") as gif:
        gif.seek(1)
        shown = np.asarray(gif.convert("RGB")).astype(int)
    for place, color in zip(places, colors, strict=True):
        assert np.abs(shown[place] - color).max() <= 40


def test_a_mark_that_compression_made_uneven_gets_an_entry():
    frames = film(480, 640, 2)
    y, x = SHAPES["falling"]
    frames[1, 100 + y, 200 + x] = np.array(RED) - np.outer(ALONG, (1, 0, 0, 0))
    entries = anim_dither.build_palette(list(frames), effort="fast").colors.astype(int)
    assert np.abs(entries - RED).max(axis=1).min() <= 40
