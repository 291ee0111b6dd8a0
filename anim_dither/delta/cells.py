"""How plainly a frame shows errors, in small square cells, and which flat surfaces it has."""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint32, uint64
from numpy.typing import NDArray

from anim_dither.delta.measuring import GRAIN, MEAN, MOTION, VARIANCE, Measured
from anim_dither.edit.region import Region, Runs, run_at
from anim_dither.model.clip import Pixels, packed
from anim_dither.model.delta import CELL, Plane
from anim_dither.runtime.kernel import inlined, kernel, signed

# Fitted together with the numbers in `sensitivity`. The variances that hide half of one pixel's
# error, and half of a blurred one:
_HIDES_NOISE, _HIDES_TINT = 50, 80
_DETAIL = float32(0.2)  # The part of one pixel's error that nothing hides: it is lost detail.
# A clean edge has variance too, but frays if it is taken for texture. These shares do not count.
_EDGES_HIDING_NO_NOISE, _EDGES_HIDING_NO_TINT = float32(0.7), float32(0.2)
_CONTRAST_SHARE = float32(0.6)  # Of the variance among the 3x3 cells around.
_SURFACE_SHARE = 0.02  # Of the frame, in wholly flat cells. Film rarely has so much of one colour.
_NOT_FLAT = 1  # No packed colour: transparent is 0.
_RECENT = 4


class Cells(NamedTuple):
    """One value for each cell.

    Attributes:
        moved: As in `Measured`.
        sharp: From 0 to 1, how plainly one pixel's error shows. Grain hides it.
        blurred: The same for an error that several pixels share. Contrast nearby hides it.
        motion: The mean squared change since the frame before, as far as it shows.
        surfaces: Not by cell: the packed colours of flat backgrounds and panels.
    """

    moved: NDArray[np.uint16]
    sharp: Plane
    blurred: Plane
    motion: Plane
    seconds: float
    surfaces: NDArray[uint32]


class _Memory(NamedTuple):
    """For each cell, as of the latest frame.

    Attributes:
        means: With a border that repeats the edge.
        hiding: The variance that hides a blurred error, apart from the contrast around.
        flats: Its colour, if it has only one.
    """

    means: Plane
    hiding: Plane
    flats: NDArray[uint32]


class CellTracker:
    """Takes the frames in turn. What lies outside a frame's region is as it was before."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        means = np.zeros((shape[0] + 2, shape[1] + 2), float32)
        self._memory = _Memory(means, np.zeros(shape, float32), np.full(shape, _NOT_FLAT, uint32))
        self._sharp, self._blurred = np.zeros((2, *shape), float32)
        self._changes = np.empty((2 * self._sharp.size, 2), np.int64)
        self._flats = np.empty((0, 2), np.int64)  # Colours, and how many flat cells have each.

    def advance(self, pixels: Pixels, region: Region, measured: Measured, seconds: float) -> Cells:
        self._sharp, self._blurred = sharp, blurred = self._sharp.copy(), self._blurred.copy()
        motion, means = np.zeros(sharp.shape, float32), self._memory.means
        given = region.cells, packed(pixels), measured.statistics
        count = _take_in(*given, self._memory, sharp, motion, self._changes)
        means[0], means[-1] = means[1], means[-2]
        means[:, 0], means[:, -1] = means[:, 1], means[:, -2]
        _find_blurred(region.grown(CELL).cells, self._memory, blurred)
        self._count_flats(self._changes[:count])
        surfaces = self._flats[self._flats[:, 1] >= _SURFACE_SHARE * sharp.size, 0].astype(uint32)
        return Cells(measured.moved, sharp, blurred, motion, seconds, surfaces)

    def _count_flats(self, changes: NDArray[np.int64]) -> None:
        known = np.concatenate([self._flats, changes])
        colors, which = np.unique(known[:, 0], return_inverse=True)
        counts = np.bincount(which, known[:, 1]).astype(np.int64)
        self._flats = np.column_stack([colors, counts])[counts > 0]


@kernel
def _take_in(
    runs: Runs,
    pixels: NDArray[uint32],
    statistics: NDArray[float32],
    memory: _Memory,
    sharp: Plane,
    motion: Plane,
    changes: NDArray[np.int64],
) -> int:
    """Returns the length of `changes`: colours, and how many flat cells each gained or lost."""
    one, count, cell = float32(1), signed(0), uint64(CELL)
    for number in range(len(runs)):
        row, columns = run_at(runs, number)
        for column in columns:
            variance = statistics[VARIANCE, row, column]
            edges = variance - statistics[GRAIN, row, column]
            hiding = (variance - edges * _EDGES_HIDING_NO_NOISE) * float32(1 / _HIDES_NOISE)
            sharp[row, column] = shown = one / (one + hiding) + _DETAIL
            motion[row, column] = statistics[MOTION, row, column] * shown
            memory.hiding[row, column] = variance - edges * _EDGES_HIDING_NO_TINT
        for column in columns:
            memory.means[row + uint64(1), column + uint64(1)] = statistics[MEAN, row, column]
            is_flat = statistics[VARIANCE, row, column] == 0
            flat = pixels[row * cell, column * cell] if is_flat else uint32(_NOT_FLAT)
            if flat != memory.flats[row, column]:
                count = _noted(changes, count, signed(memory.flats[row, column]), -1)
                count, memory.flats[row, column] = _noted(changes, count, signed(flat), 1), flat
    return count


@inlined
def _noted(changes: NDArray[np.int64], count: int, color: int, cells: int) -> int:
    """Neighbours mostly change alike, so a recent line is used again."""
    if color == _NOT_FLAT:
        return count
    for line in range(max(count - _RECENT, 0), count):
        if changes[line, 0] == color:
            changes[line, 1] += cells
            return count
    changes[count, 0], changes[count, 1] = color, cells
    return count + 1


@kernel
def _find_blurred(runs: Runs, memory: _Memory, blurred: Plane) -> None:
    one = float32(1)
    for number in range(len(runs)):
        row, columns = run_at(runs, number)
        for column in columns:
            sums = squares = float32(0)
            for down in range(3):
                for across in range(3):
                    mean = memory.means[row + uint64(down), column + uint64(across)]
                    sums, squares = sums + mean, squares + mean * mean
            contrast = max(squares - sums * sums * float32(1 / 9), float32(0)) * float32(1 / 9)
            hiding = memory.hiding[row, column] + contrast * _CONTRAST_SHARE
            blurred[row, column] = one / (one + hiding * float32(1 / _HIDES_TINT))
