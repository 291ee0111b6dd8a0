"""`--dither article` against the article's listing, written out again as plainly as possible."""

import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image

from anim_dither import Palette, convert, dither_frame
from anim_dither.dither.article import article_weights
from tests.dither.pictures import BW, WITH_TRANSPARENT, flat, noise

WEIGHTS = [1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 8, 9, 11, 13, 16]
UP, LEFT, RIGHT, DOWN = (0, -1), (-1, 0), (1, 0), (0, 1)
SHAPES = {  # Four sub-shapes, and the three steps that join them.
    UP: ((LEFT, UP, UP, RIGHT), (DOWN, RIGHT, UP)),
    LEFT: ((UP, LEFT, LEFT, DOWN), (RIGHT, DOWN, LEFT)),
    RIGHT: ((DOWN, RIGHT, RIGHT, UP), (LEFT, UP, RIGHT)),
    DOWN: ((RIGHT, DOWN, DOWN, LEFT), (UP, LEFT, DOWN)),
}


def moves(order, shape):
    if order:
        parts, joins = SHAPES[shape]
        for number, part in enumerate(parts):
            yield from moves(order - 1, part)
            yield from joins[number : number + 1]


def walk(width, height):
    x = y = 0
    for right, down in [(0, 0), *moves(math.ceil(math.log2(max(width, height))), UP)]:
        x, y = x + right, y + down
        if x < width and y < height:
            yield x, y


def listing(grey):
    height, width = grey.shape
    result, queue = grey.copy(), [0] * 16
    for x, y in walk(width, height):
        source = int(grey[y, x])
        carried = sum(weight * error for weight, error in zip(WEIGHTS, queue, strict=True))
        output = 255 if source + math.trunc(carried / 16) >= 128 else 0
        queue = [*queue[1:], source - output]
        result[y, x] = output
    return result


def along_the_curve(level, side=4, **settings):
    indices = dither_frame(flat(level, side, side), BW, dither="article", **settings)
    return [255 * int(indices[y, x]) for x, y in walk(side, side)]


@given(st.integers(1, 70), st.integers(1, 70), st.sampled_from([(0, 256), (120, 136), (15, 30)]))
@example(1, 1, (128, 129))
@example(64, 64, (0, 256))
@example(65, 1, (0, 256))
@example(3, 130, (0, 256))
def test_it_is_bit_exact_with_the_listing(width, height, levels):
    grey = np.random.default_rng(width).integers(*levels, (height, width), np.uint8)
    assert_array_equal(255 * dither_frame(grey, BW, dither="article"), listing(grey))


def test_the_written_gif_is_bit_exact_too(tmp_path):
    grey = noise(45, 23)[..., 0]
    convert([grey], tmp_path / "out.gif", dither="article", palette="bw")
    with Image.open(tmp_path / "out.gif") as image:
        assert_array_equal(image.convert("L"), listing(grey))


def test_each_channel_has_its_own_queue():
    corners = Palette(255 * np.argwhere(np.ones((2, 2, 2))))
    picture = noise(21, 34)
    shown = corners.colors[dither_frame(picture, corners, dither="article")]
    for channel in range(3):
        assert_array_equal(shown[..., channel], listing(picture[..., channel]))


def test_weights_are_the_listings():
    assert article_weights(16, 16).tolist() == WEIGHTS
    assert article_weights(4, 4).tolist() == [1, 2, 3, 4]


def test_table_1_equal_weights_give_two_whites_in_a_row():
    assert along_the_curve(128, queue=4, ratio=1)[:7] == [255, 0, 255, 0, 255, 255, 0]


def test_table_2_falling_weights_alternate_for_ever():
    assert along_the_curve(128, queue=4, ratio=4) == [255, 0] * 8


def test_quarter_grey_has_a_period_of_four():
    assert along_the_curve(64, side=8) == [0, 255, 0, 0] * 16


@pytest.mark.parametrize(("level", "mean"), [(19, 0), (20, 15.0), (64, 63.8), (236, 255)])
def test_the_listings_dead_zones_are_kept(level, mean):
    assert np.mean(along_the_curve(level, side=64)) == pytest.approx(mean, abs=0.05)


@pytest.mark.parametrize("level", [1, 19, 128, 250])
def test_queue_0_is_one_unlimited_accumulator(level):
    expected, carried = [], 0
    for _ in range(32**2):
        expected.append(255 if level + carried >= 128 else 0)
        carried += level - expected[-1]
    assert along_the_curve(level, side=32, queue=0) == expected


def test_clear_pixels_stay_transparent_however_large_the_sum_grows():
    picture = flat(255, 256, 256)
    picture[::7, ::5] = 0
    dark = Palette(WITH_TRANSPARENT.colors[[0, 2]])
    assert_array_equal(dither_frame(picture, dark, dither="article", queue=0), picture[..., 3] == 0)
