"""The statistics of a frame's cells: lightness, variance, grain and motion."""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32, uint64
from numpy.typing import NDArray

from anim_dither.edit.region import Region, Runs
from anim_dither.model.clip import Pixels, packed
from anim_dither.model.delta import CELL
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.runtime.simd import Vectors, hsum, load, vec4

MEAN, VARIANCE, GRAIN, MOTION, _STATISTICS = range(5)
"""All but the mean are in squared sRGB levels."""

_MID_LIGHTNESS = float32(192)  # Of opaque grey. Taken off, so that squares keep their precision.

_SPAN = 64  # Pixels of a row of cells that are measured together.
# The rows of a span's scratch: each pixel's lightness, and then sums down each column.
_SUM, _SQUARES, _CHANGES, _BITS, _DOWN, _UP, _CROSS, _SCRATCH_ROWS = range(CELL, CELL + 8)
_STRIDE = _SPAN + CELL


class Measured(NamedTuple):
    """What one frame tells on its own. Only the cells of its region have statistics.

    Attributes:
        moved: One bit for each pixel of the cell that changed at all.
    """

    statistics: NDArray[float32]
    moved: NDArray[np.uint16]


def measure(pixels: Pixels, before: Pixels | None, region: Region) -> Measured:
    shape = -(-pixels.shape[0] // CELL), -(-pixels.shape[1] // CELL)
    found = Measured(np.empty((_STATISTICS, *shape), float32), np.zeros(shape, np.uint16))
    frames = packed(pixels), packed(pixels if before is None else before)
    _measure(region.cells, *frames, np.zeros(_SCRATCH_ROWS * _STRIDE, float32), found)
    if before is None:
        found.moved[:] = np.iinfo(np.uint16).max
    return found


@kernel
def _measure(
    runs: Runs,
    pixels: NDArray[np.uint32],
    before: NDArray[np.uint32],
    scratch: Vectors,
    found: Measured,
) -> None:
    for number in range(len(runs)):
        row, end = runs[number, 0], min(runs[number, 2] * CELL, pixels.shape[1])
        for left in range(runs[number, 1] * CELL, end, _SPAN):
            count = min(_SPAN, end - left)
            _read_span(pixels, before, row, left, count, scratch)
            _sum_columns(scratch)
            for cell in range((count + CELL - 1) // CELL):
                _summarise(scratch, cell, found, row, left // CELL + cell)


@inlined
def _read_span(
    pixels: NDArray[np.uint32],
    before: NDArray[np.uint32],
    row: int,
    left: int,
    count: int,
    scratch: Vectors,
) -> None:
    """Past the frame's edge, the last row and column repeat."""
    for x in range(_SPAN):
        scratch[uint64(_CHANGES * _STRIDE + x)] = scratch[uint64(_BITS * _STRIDE + x)] = 0
    for down in range(CELL):
        y, bit = min(row * CELL + down, len(pixels) - 1), float32(1 << CELL * down)
        for x in range(count):
            now, then = pixels[uint64(y), uint64(left + x)], before[uint64(y), uint64(left + x)]
            red, green = _level(now, 0), _level(now, 8)
            blue, alpha = _level(now, 16), _level(now, 24)
            scratch[uint64(down * _STRIDE + x)] = (
                _lightness(red, green, blue, alpha) - _MID_LIGHTNESS
            )
            red, green = red - _level(then, 0), green - _level(then, 8)
            blue, alpha = blue - _level(then, 16), alpha - _level(then, 24)
            change = _lightness(red * red, green * green, blue * blue, alpha * alpha)
            scratch[uint64(_CHANGES * _STRIDE + x)] += change
            scratch[uint64(_BITS * _STRIDE + x)] += bit if now != then else float32(0)
        for x in range(count, (count + CELL - 1) & -CELL):
            scratch[uint64(down * _STRIDE + x)] = scratch[uint64(down * _STRIDE + count - 1)]


@inlined
def _level(rgba: int, shift: int) -> float32:
    return float32(int32(rgba >> shift & 255))


@inlined
def _lightness(red: float32, green: float32, blue: float32, alpha: float32) -> float32:
    """Red, green, blue and alpha as one number, by how much each is noticed."""
    return red * float32(0.3) + green * float32(0.6) + blue * float32(0.1) + alpha * float32(0.25)


@inlined
def _sum_columns(scratch: Vectors) -> None:
    """With the products of the slopes along both diagonals: the structure tensor."""
    for x in range(_SPAN):
        sums = squares = downs = ups = crosses = float32(0)
        for down in range(CELL):
            lightness = scratch[uint64(down * _STRIDE + x)]
            sums, squares = sums + lightness, squares + lightness * lightness
        for down in range(CELL - 1):
            at = down * _STRIDE + x
            falling = scratch[uint64(at + _STRIDE + 1)] - scratch[uint64(at)]
            rising = scratch[uint64(at + _STRIDE)] - scratch[uint64(at + 1)]
            downs, ups = downs + falling * falling, ups + rising * rising
            crosses += falling * rising
        scratch[uint64(_SUM * _STRIDE + x)], scratch[uint64(_SQUARES * _STRIDE + x)] = sums, squares
        scratch[uint64(_DOWN * _STRIDE + x)], scratch[uint64(_UP * _STRIDE + x)] = downs, ups
        scratch[uint64(_CROSS * _STRIDE + x)] = crosses


@inlined
def _summarise(scratch: Vectors, cell: int, found: Measured, row: int, column: int) -> None:
    """Grain is the tensor's smaller eigenvalue: it is 0 along a clean edge, however strong."""
    step, per_pixel = _STRIDE // CELL, float32(1 / CELL**2)
    inside = vec4(1 / 18, 1 / 18, 1 / 18, 0)  # The last column's slopes reach into the next cell.
    downs = hsum(load(scratch, _DOWN * step + cell) * inside)
    ups = hsum(load(scratch, _UP * step + cell) * inside)
    crosses = hsum(load(scratch, _CROSS * step + cell) * inside) * float32(2)
    mean = hsum(load(scratch, _SUM * step + cell)) * per_pixel
    variance = hsum(load(scratch, _SQUARES * step + cell)) * per_pixel - mean * mean
    grain = downs + ups - np.sqrt((downs - ups) * (downs - ups) + crosses * crosses)
    statistics = found.statistics
    statistics[MEAN, row, column], statistics[GRAIN, row, column] = mean, max(grain, float32(0))
    statistics[VARIANCE, row, column] = variance if downs + ups else 0  # Not 0 by rounding.
    statistics[MOTION, row, column] = hsum(load(scratch, _CHANGES * step + cell)) * per_pixel
    found.moved[row, column] = int32(hsum(load(scratch, _BITS * step + cell) * vec4(1, 2, 4, 8)))
