import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from anim_dither import Rect
from anim_dither.edit.region import Region
from anim_dither.model.change import TILE, tile_grid
from anim_dither.model.delta import CELL


@st.composite
def regions(draw):
    shape, random = (
        draw(st.tuples(*[st.integers(1, 90)] * 2)),
        np.random.default_rng(draw(st.integers(0, 99))),
    )
    return Region(random.random(tile_grid(shape)) < draw(st.sampled_from([0, 0.2, 0.6, 1])), shape)


def mask_of(region):
    return region.tiles.repeat(TILE, 0).repeat(TILE, 1)[: region.shape[0], : region.shape[1]]


@given(regions())
def test_its_runs_visit_each_pixel_and_cell_once(region):
    for runs, wanted in (
        (region.pixels, mask_of(region)),
        (region.cells, mask_of(region)[::CELL, ::CELL]),
    ):
        visits = np.zeros(wanted.shape, int)
        for row, first, end in runs:
            assert end <= wanted.shape[1]
            visits[row, first:end] += 1
        assert_array_equal(visits, wanted)


@given(regions())
def test_its_operations_are_numpys_inside_it(region):
    one, other = np.random.default_rng(0).integers(0, 2, (2, *region.shape), np.uint8)
    rare, inside = np.random.default_rng(1).random(region.shape) < 0.01, mask_of(region)
    assert_array_equal(region.differing(one, other), (one != other) & inside)
    assert region.bounds(rare) == Rect.around(rare & inside)
    wanted = np.where(rare & inside, other, one)
    region.copy(one, other, rare)
    assert_array_equal(one, wanted)


def test_it_grows_by_whole_tiles():
    tiles = np.zeros((7, 7), np.bool_)
    tiles[3, 3] = True
    grown = [Region(tiles, (7 * TILE,) * 2).grown(pixels).tiles for pixels in (1, TILE + 1)]
    assert [Rect.around(one) for one in grown] == [(2, 2, 3, 3), (1, 1, 5, 5)]
    assert [one.sum() for one in grown] == [9, 25]
