from itertools import product, repeat

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from anim_dither import SettingsError
from anim_dither.dither.curves import CURVES, trace
from anim_dither.dither.tiles import cut_tiles, with_needed
from anim_dither.edit.region import Region
from anim_dither.model.change import TILE, tile_grid

SMALL_SIZES = list(product(range(1, 21), repeat=2))


def digits(curve, width, height):
    """The order as text: `10` is x = 1, y = 0."""
    return " ".join(f"{x}{y}" for x, y in trace(curve, width, height))


def steps(curve, width, height):
    return abs(np.diff(trace(curve, width, height), axis=0))


@pytest.mark.parametrize("name", CURVES)
def test_every_pixel_is_visited_once_at_any_size(name):
    for width, height in [*SMALL_SIZES, (1, 5000), (5000, 2), (321, 97)]:
        visited = sorted(map(tuple, CURVES[name](width, height).tolist()))
        assert visited == list(product(range(width), range(height)))


@pytest.mark.parametrize("name", ["hilbert", "peano", "serpentine"])
def test_steps_go_to_a_neighbour_and_at_most_one_is_diagonal(name):
    for size in SMALL_SIZES:
        taken = steps(name, *size)
        assert taken.max(initial=1) == 1
        assert taken.all(axis=1).sum() <= 1


def test_hilbert_matches_the_published_orders():
    assert digits("hilbert", 4, 4) == "00 10 11 01 02 03 13 12 22 23 33 32 31 21 20 30"
    assert digits("hilbert", 3, 5) == "00 10 20 21 11 01 02 12 22 23 24 14 13 03 04"
    assert digits("hilbert", 5, 4) == "00 10 11 01 02 03 13 12 22 23 33 43 42 32 41 31 21 20 30 40"


def test_peano_follows_his_ternary_formula():
    def cell(place):
        a, b, c, d, e, f = map(int, np.base_repr(place, 3).zfill(6))

        def mirrored(digit, times):
            return 2 - digit if times % 2 else digit

        x = 9 * a + 3 * mirrored(c, b) + mirrored(e, b + d)
        return x, 9 * mirrored(b, a) + 3 * mirrored(d, a + c) + mirrored(f, a + c + e)

    assert_array_equal(trace("peano", 27, 27), [cell(place) for place in range(27**2)])


@pytest.mark.parametrize("side", [2, 4, 16, 64])
def test_sierpinski_is_a_closed_loop_that_fills_one_triangle_first(side):
    cells = trace("sierpinski", side, side)
    assert (abs(cells - np.roll(cells, 1, axis=0)).sum(axis=1) == 1).all()
    x, y = cells[: side**2 // 2].T
    assert (x >= y).all()


def test_serpentine_turns_at_each_end():
    assert digits("serpentine", 3, 3) == "00 10 20 21 11 01 02 12 22"


@given(st.integers(1, 70), st.integers(1, 70), st.integers(0, 40), st.sampled_from(list(CURVES)))
def test_tiles_cover_the_frame_once(width, height, tile, name):
    groups = cut_tiles(width, height, tile, name)
    visited = np.concatenate([np.add.outer(one.corners, one.path).ravel() for one in groups])
    assert_array_equal(np.sort(visited), np.arange(width * height))


@pytest.mark.parametrize("kind", [list, tuple, iter, np.array, lambda v: np.array(v, np.uint64)])
def test_own_curve_may_be_any_collection_of_pairs(kind):
    assert digits(lambda w, h: kind(list(product(range(w), range(h)))), 2, 2) == "00 01 10 11"


@pytest.mark.parametrize(
    "order",
    [
        [(0, 0)],
        [(0, 0), (0, 0)],
        [(0, 0), (2, 0)],
        [(0, 0), (-1, 0)],
        [(0, 0), (0, 1)],
        [(0.0, 0.0), (1.0, 0.0)],
        [(0, 0), (1,)],
        [0, 1],
        None,
        repeat((0, 0)),
    ],
)
def test_own_curve_that_misses_a_pixel_is_refused(order):
    with pytest.raises(SettingsError, match="each pixel of 2x1 once"):
        trace(lambda width, height: order, 2, 1)


@given(st.integers(1, 50), st.integers(1, 50), st.integers(1, 20), st.randoms())
def test_only_the_tiles_that_overlap_the_region_are_walked(width, height, tile, random):
    tiles = np.zeros(tile_grid((height, width)), np.bool_)
    tiles.flat[random.randrange(tiles.size)] = True
    ys, xs = np.nonzero(tiles.repeat(TILE, 0).repeat(TILE, 1)[:height, :width])
    groups = with_needed(cut_tiles(width, height, tile, "hilbert"), Region(tiles, (height, width)))
    walked = {corner for group in groups for corner in group.corners.tolist()}
    assert walked == set(((ys - ys % tile) * width + xs - xs % tile).tolist())
