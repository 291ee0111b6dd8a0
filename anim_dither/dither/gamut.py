"""What a palette can mix. Error that it cannot work off piles up, and comes out as a smear."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.xyb import to_points
from anim_dither.model.palette import Palette
from anim_dither.runtime.kernel import inlined
from anim_dither.runtime.simd import Vec4, Vectors, hsum, load


class Gamut(NamedTuple):
    """A box around the palette along its principal axes, so a thin palette gets a thin box."""

    axes: Vectors
    lowest: NDArray[np.float32]
    highest: NDArray[np.float32]
    gaps: NDArray[np.float32]  # From each entry to its farthest neighbour.


def make_gamut(palette: Palette) -> Gamut:
    visible = palette.colors[:, 3] > 0
    if palette.is_soft or not visible.any():  # Then the transparent entry takes part in mixes too.
        visible[:] = True
    points = to_points(palette.colors[visible])
    axes = np.linalg.svd(points - points.mean(axis=0))[2]
    along = points @ axes.T
    gaps = np.zeros(len(palette), np.float32)
    gaps[visible] = _farthest_neighbours(points)
    return Gamut(np.ascontiguousarray(axes), along.min(axis=0), along.max(axis=0), gaps)


def _farthest_neighbours(points: Vectors) -> list[float]:
    """Two points are neighbours when the sphere between them holds no third: Gabriel's graph."""
    squares = np.square(points[:, None] - points).sum(axis=2)
    return [np.sqrt(row[(row + squares).min(axis=1) >= row].max()) for row in squares]


@inlined
def within(gamut: Gamut, point: Vec4) -> Vec4:
    """The nearest point of the box."""
    for number in range(4):
        axis = load(gamut.axes, number)
        along = hsum(point * axis)
        point += axis * (min(max(along, gamut.lowest[number]), gamut.highest[number]) - along)
    return point


@inlined
def bounded(gamut: Gamut, entry: int, carried: Vec4, left: Vec4) -> Vec4:
    """The error left after choosing an entry, which may not grow past the way to any neighbour.

    Only a colour that no mix can make drives it further.
    """
    square, most = hsum(left * left), max(gamut.gaps[entry] ** 2, hsum(carried * carried))
    return left * np.sqrt(most / square) if square > most else left
