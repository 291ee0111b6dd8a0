"""What holds for every dither, and what marks out the baselines."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from anim_dither import Palette, Settings, dither_frame, load_palette
from anim_dither.dither import METHODS, make_ditherer
from anim_dither.edit.region import Region
from tests.dither.pictures import BW, PICO8, WITH_TRANSPARENT, flat, light, mean_color, noise, ramp

BASELINES = ["floyd-steinberg", "bayer", "blue-noise"]
MIXING = ["riemersma", *BASELINES]


@pytest.mark.parametrize("name", METHODS)
@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([1, 2, 7, 256]))
@example(1, 1, 1)
def test_any_size_and_palette_give_valid_indices(name, width, height, colors):
    palette = Palette(noise(colors, 1, seed=1)[0])
    indices = dither_frame(noise(width, height), palette, dither=name)
    assert (indices.shape, indices.dtype) == ((height, width), np.uint8)
    assert indices.max() < colors


@pytest.mark.parametrize("name", METHODS)
def test_a_picture_in_the_palettes_colours_comes_out_exactly(name):
    indices = noise(37, 21)[..., 0] % 16
    assert_array_equal(dither_frame(PICO8.colors[indices], PICO8, dither=name), indices)


@pytest.mark.parametrize("name", METHODS)
def test_a_frame_depends_on_no_other_frame_and_no_thread(name):
    frames = [noise(150, 90, seed) for seed in range(4)]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(make_ditherer(PICO8, Settings(dither=name)), frames * 2))
    assert_array_equal(together, [dither_frame(f, PICO8, dither=name) for f in frames] * 2)


@pytest.mark.parametrize(("name", "tile"), [*((name, 16) for name in METHODS), ("riemersma", 21)])
def test_needed_pixels_are_those_of_the_whole_dither(name, tile):
    picture, dither = noise(90, 70), make_ditherer(PICO8, Settings(dither=name, tile=tile))
    tiles = np.zeros((5, 6), np.bool_)
    tiles[1, 1] = tiles[4, 5] = True
    needed = tiles.repeat(16, 0).repeat(16, 1)[:70, :90]
    assert_array_equal(dither(picture, Region(tiles, (70, 90)))[needed], dither(picture)[needed])


@pytest.mark.parametrize("name", METHODS)
def test_exactly_the_transparent_pixels_come_out_clear(name):
    picture = noise(40, 30)
    picture[picture[..., 0] < 80] = 0
    assert_array_equal(
        dither_frame(picture, WITH_TRANSPARENT, dither=name) == 2, picture[..., 3] == 0
    )


@pytest.mark.parametrize("name", MIXING)
def test_strength_0_is_no_dither(name):
    plain = dither_frame(ramp(), BW, dither="none")
    assert_array_equal(dither_frame(ramp(), BW, dither=name, strength=0), plain)


@pytest.mark.parametrize("name", MIXING)
def test_a_grey_ramp_keeps_detail_in_its_darkest_and_lightest_fifth(name):
    white = dither_frame(ramp(), BW, dither=name)
    for rare in (white[:, :102], 1 - white[:, :-103:-1]):
        outer, middle, inner = (third.mean() for third in np.hsplit(rare, 3))
        assert outer < middle < inner


@pytest.mark.parametrize("name", BASELINES)
def test_translucent_pixels_keep_their_mean_alpha(name):
    palette = Palette(np.array([[0, 0, 0, 0], [200, 0, 0, 128], [200, 0, 0, 255]]))
    picture = flat((200, 0, 0))
    picture[..., 3] = 40
    shown = palette.colors[dither_frame(picture, palette, dither=name)]
    assert shown[..., 3].mean() == pytest.approx(40, abs=6)


@pytest.mark.parametrize("name", MIXING)
@pytest.mark.parametrize("palette", ["gameboy", "pico8", "gray4"])
@pytest.mark.parametrize("far", [(254, 254, 254), (0, 0, 254), (255, 0, 255)])
def test_a_colour_far_from_the_palette_leaves_no_smear(name, palette, far):
    """Two to five pixels from a large patch, the ground has the tone that it has without it."""
    palette, ground = load_palette(palette), flat((80, 120, 60), 128, 128)
    picture = ground.copy()
    picture[21:101, 21:101, :3] = far
    one, other = (palette.colors[dither_frame(p, palette, dither=name)] for p in (ground, picture))
    for strip in (np.s_[102:106, 21:101], np.s_[21:101, 102:106], np.s_[21:101, 16:20]):
        assert light(mean_color(other[strip])) == pytest.approx(
            light(mean_color(one[strip])), abs=0.03
        )


@pytest.mark.parametrize(
    ("name", "shares"),
    [
        ("floyd-steinberg", {(0, 1): 7, (1, -1): 3, (1, 0): 5, (1, 1): 1}),
        ("atkinson", dict.fromkeys([(0, 1), (0, 2), (1, -1), (1, 0), (1, 1), (2, 0)], 2)),
    ],
)
def test_diffusion_spreads_sixteenths_along_alternate_rows(name, shares):
    levels = noise(31, 17)[..., :1].clip(120, 160)
    indices = dither_frame(flat(levels, 31, 17), BW, dither=name, mix="levels")
    aim = 0.5 + (levels[..., 0] / 255 - 0.5) * sum(shares.values()) / 16
    wanted = np.pad(aim, (0, 2))
    for y in range(17):
        ahead = -1 if y % 2 else 1
        for x in range(31)[::ahead]:
            if abs(wanted[y, x] - 0.5) > 0.08:  # A mixture is not exactly the colour.
                assert indices[y, x] == (wanted[y, x] > 0.5)
            error = wanted[y, x] - indices[y, x]
            for (down, across), share in shares.items():
                wanted[y + down, x + across * ahead] += error * share / 16


def test_an_error_that_piles_up_gives_no_index_past_the_palette():
    colors = np.random.default_rng(0).integers(1, 40, (70, 4))
    picture = flat(250, 300, 300)
    picture[..., 3] = 200
    assert dither_frame(picture, Palette(colors), queue=0, tile=0).max() < 70


def test_floyd_steinberg_carries_no_error_through_transparent_pixels():
    one = noise(41, 30)
    one[:, 20] = 0
    other = one.copy()
    other[:, :20] = noise(20, 30, seed=1)
    one, other = (dither_frame(p, WITH_TRANSPARENT, dither="floyd-steinberg") for p in (one, other))
    assert_array_equal(one[:, 20:], other[:, 20:])


def test_bayer_in_black_and_white_lights_the_matrix_in_order():
    white = dither_frame(ramp(8, 8), BW, dither="bayer", mix="levels").reshape(8, 256, 8)
    turn = np.argsort(np.argsort(white.sum(axis=1), axis=None, kind="stable")).reshape(8, 8)
    assert turn[0].tolist() == [0, 32, 8, 40, 2, 34, 10, 42]
    assert turn[:7, 0].tolist() == [0, 48, 12, 60, 3, 51, 15]


@pytest.mark.parametrize("name", ["bayer", "blue-noise"])
def test_an_ordered_dither_changes_only_the_pixels_that_changed(name):
    before = noise(40, 30)
    after = before.copy()
    after[::3, ::3, :3] ^= 128
    one, other = (dither_frame(p, PICO8, dither=name) for p in (before, after))
    assert_array_equal(np.unique(np.argwhere(one != other) % 3), [0])
