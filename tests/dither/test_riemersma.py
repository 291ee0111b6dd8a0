import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from anim_dither import Palette, Settings, dither_frame
from anim_dither.color.xyb import to_points
from anim_dither.dither.curves import CURVES, serpentine, trace
from anim_dither.dither.queue import choose_weights
from tests.dither.pictures import BW, PICO8, flat, mean_color, noise

CURVE_NAMES = st.sampled_from(list(CURVES))
AGES = np.arange(8)[::-1]
WEIGHTS = {  # For --queue 8 --ratio 8, oldest first.
    "exponential": 8.0 ** (-AGES / 7),
    "linear": 1 - AGES / 8,
    "flat": np.ones(8),
}


# Close enough together that a pixel simply takes the nearest. No pixel of `greys` has an entry.
FINE = Palette(np.array([[level] * 3 for level in range(0, 256, 3)]))


def assert_follows(picture, indices, cells, weights):
    """Each pixel takes the entry nearest to its lightness plus the weighted errors."""
    lightness, shown = to_points(picture)[..., 0], to_points(FINE.colors)[:, 0]
    errors = [0.0] * len(weights)
    for x, y in cells:
        wanted = lightness[y, x] + np.dot(weights, errors[-len(weights) :])
        gaps = np.abs(shown - wanted)
        assert gaps[indices[y, x]] <= gaps.min() + 1.2, (x, y)  # The search rounds to a grid.
        errors.append(lightness[y, x] - shown[indices[y, x]])


def greys(width, height):
    return flat(noise(width, height)[..., :1].clip(30, 220) // 3 * 3 + 1, width, height)


@given(st.integers(1, 40), st.integers(1, 40), CURVE_NAMES, st.sampled_from(list(WEIGHTS)))
def test_one_unbroken_curve_carries_the_weighted_errors(width, height, curve, decay):
    picture = greys(width, height)
    settings = {"queue": 8, "ratio": 8, "strength": 1, "decay": decay, "curve": curve}
    indices = dither_frame(picture, FINE, tile=0, **settings)
    assert_follows(picture, indices, trace(curve, width, height), WEIGHTS[decay])


@given(st.integers(1, 50), st.integers(1, 50), CURVE_NAMES, st.sampled_from([5, 16]))
def test_each_tile_is_dithered_as_if_it_were_alone(width, height, curve, tile):
    picture = noise(width, height)
    whole = dither_frame(picture, FINE, curve=curve, tile=tile)
    for top, left in [(0, 0), ((height - 1) // tile * tile, (width - 1) // tile * tile)]:
        area = np.s_[top : top + tile, left : left + tile]
        assert_array_equal(whole[area], dither_frame(picture[area], FINE, curve=curve, tile=0))


@given(st.integers(0, 52), st.integers(0, 36), CURVE_NAMES, st.sampled_from([None, 0]))
def test_one_changed_pixel_changes_only_its_tile(x, y, curve, queue):
    before = flat(100, 53, 37)
    after = before.copy()
    after[y, x, :3] = 230
    one, other = (dither_frame(p, BW, curve=curve, queue=queue) for p in (before, after))
    assert (np.argwhere(one != other) // 16 == (y // 16, x // 16)).all()


def test_without_tiles_one_changed_pixel_reaches_far():
    before = flat(100)
    after = before.copy()
    after[0, 0, :3] = 230
    one, other = (dither_frame(p, BW, tile=0, queue=0) for p in (before, after))
    assert np.argwhere(one != other).max() > 48


@pytest.mark.parametrize("decay", WEIGHTS)
def test_decay_shapes_the_weights_and_strength_scales_them(decay):
    weights = choose_weights(Settings(decay=decay, queue=8, ratio=8, strength=0.5), 0.5)
    assert_allclose(weights.values, WEIGHTS[decay] / 2, rtol=1e-6)


@pytest.mark.parametrize("level", [30, 100, 230])
def test_queue_0_forgets_nothing_so_every_tone_is_kept(level):
    shown = BW.colors[dither_frame(flat(level), BW, queue=0, tile=0, effort="fast")]
    assert mean_color(shown) == pytest.approx([level] * 3, abs=2)


@pytest.mark.parametrize(
    "option",
    [
        {"queue": 4},
        {"ratio": 2},
        {"decay": "flat"},
        {"curve": "peano"},
        {"tile": 8},
        {"strength": 0.5},
    ],
)
def test_each_option_changes_the_dots_of_a_coarse_palette(option):
    picture = noise(48, 48) // 4 + 100
    picture[..., 3] = 255
    usual, other = (dither_frame(picture, PICO8, **({"queue": 16} | one)) for one in ({}, option))
    assert (usual != other).mean() > 0.05


def test_own_weights_and_own_curve_are_followed():
    def columns(width, height):
        return serpentine(height, width)[:, ::-1]

    picture, weights = greys(23, 9), [0.5, -0.25, 0, 1]
    indices = dither_frame(picture, FINE, curve=columns, decay=weights, tile=0)
    assert_follows(picture, indices, columns(23, 9), weights)
