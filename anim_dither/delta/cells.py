"""A frame in brief: how it moves, and how plainly it shows errors, in small square cells."""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32, uint64
from numpy.typing import NDArray

from anim_dither.model.clip import Pixels, packed
from anim_dither.model.delta import CELL, Plane
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.runtime.simd import Vectors, hsum, load, vec4

# Fitted together with the numbers in `sensitivity`. The variances that hide half of one pixel's
# error, and half of a blurred one:
_HIDES_NOISE, _HIDES_TINT = 50, 80
_DETAIL = float32(0.2)  # The part of one pixel's error that nothing hides: it is lost detail.
# A clean edge has variance too, but frays if it is taken for texture. These shares do not count.
_EDGES_HIDING_NO_NOISE, _EDGES_HIDING_NO_TINT = float32(0.7), float32(0.2)
_CONTRAST_SHARE = float32(0.6)  # Of the variance among the 3x3 cells around.
_MID_LIGHTNESS = float32(192)  # Of opaque grey. Taken off, so that squares keep their precision.
_SURFACE_SHARE = 0.02  # Of the frame, in wholly flat cells. Film rarely has so much of one colour.

_SPAN = 64  # Pixels of a row of cells that are measured together, or passed over if still.
# The rows of a span's scratch: each pixel's lightness, and then sums down each column.
_SUM, _SQUARES, _CHANGES, _BITS, _DOWN, _UP, _CROSS, _SCRATCH_ROWS = range(CELL, CELL + 8)
_STRIDE = _SPAN + CELL

# A frame's statistics. All but the mean are in squared sRGB levels.
_MEAN, _VARIANCE, _GRAIN, _MOTION, _STATISTICS = range(5)


class Measured(NamedTuple):
    """What one frame tells on its own. Only cells that moved have statistics.

    Attributes:
        moved: One bit for each pixel of the cell that changed at all.
    """

    statistics: NDArray[float32]
    moved: NDArray[np.uint16]


class Cells(NamedTuple):
    """A frame's cells, as `Measured` but for all of them.

    Attributes:
        sharp: From 0 to 1, how plainly one pixel's error shows. Grain hides it.
        blurred: The same for an error that several pixels share. Contrast nearby hides it.
        motion: The mean squared change since the frame before, as far as it shows.
        surfaces: The packed colours of flat backgrounds and panels.
    """

    statistics: NDArray[float32]
    moved: NDArray[np.uint16]
    sharp: Plane
    blurred: Plane
    motion: Plane
    seconds: float
    surfaces: NDArray[np.uint32]

    @property
    def is_flat(self) -> NDArray[np.bool_]:
        flat: NDArray[np.bool_] = self.statistics[_VARIANCE] == 0
        return flat


def measure(pixels: Pixels, before: Pixels | None) -> Measured:
    """Threads may measure several frames at once."""
    shape = -(-pixels.shape[0] // CELL), -(-pixels.shape[1] // CELL)
    found = Measured(np.empty((_STATISTICS, *shape), float32), np.zeros(shape, np.uint16))
    frames = packed(pixels), packed(pixels if before is None else before)
    _measure(*frames, before is None, np.zeros(_SCRATCH_ROWS * _STRIDE, float32), found)
    if before is None:
        found.moved[:] = np.iinfo(np.uint16).max
    return found


def complete(pixels: Pixels, measured: Measured, earlier: Cells | None, seconds: float) -> Cells:
    """Cells that did not move are as they were in the frame before."""
    statistics, moved = measured
    if earlier:
        still = moved == 0
        for now, before in zip(statistics, [*earlier.statistics[:_MOTION], 0], strict=True):
            np.putmask(now, still, before)
    sharp, blurred, motion = np.empty((3, *moved.shape), float32)
    flats = packed(pixels)[::CELL, ::CELL][statistics[_VARIANCE] == 0]
    colors, counts = np.unique(flats, return_counts=True)
    surfaces = colors[counts >= _SURFACE_SHARE * moved.size]
    cells = Cells(statistics, moved, sharp, blurred, motion, seconds, surfaces)
    _visibility(np.pad(statistics[_MEAN], 1, mode="edge"), cells)
    return cells


@kernel
def _visibility(means: Plane, cells: Cells) -> None:
    one = float32(1)
    for row in range(cells.moved.shape[0]):
        for column in range(cells.moved.shape[1]):
            sums = squares = float32(0)
            for down in range(3):
                for across in range(3):
                    mean = means[uint64(row + down), uint64(column + across)]
                    sums, squares = sums + mean, squares + mean * mean
            contrast = max(squares - sums * sums * float32(1 / 9), float32(0)) * float32(1 / 9)
            variance = cells.statistics[_VARIANCE, row, column]
            edges = variance - cells.statistics[_GRAIN, row, column]
            hiding = (variance - edges * _EDGES_HIDING_NO_NOISE) * float32(1 / _HIDES_NOISE)
            cells.sharp[row, column] = sharp = one / (one + hiding) + _DETAIL
            hiding = variance - edges * _EDGES_HIDING_NO_TINT + contrast * _CONTRAST_SHARE
            cells.blurred[row, column] = one / (one + hiding * float32(1 / _HIDES_TINT))
            cells.motion[row, column] = cells.statistics[_MOTION, row, column] * sharp


@kernel
def _measure(
    pixels: NDArray[np.uint32],
    before: NDArray[np.uint32],
    is_first: bool,
    scratch: Vectors,
    found: Measured,
) -> None:
    height, width = pixels.shape
    for row in range(found.moved.shape[0]):
        for left in range(0, width, _SPAN):
            count, differences = min(_SPAN, width - left), np.uint32(is_first)
            for y in range(row * CELL, min((row + 1) * CELL, height)):
                for x in range(count):
                    differences |= pixels[y, uint64(left + x)] ^ before[y, uint64(left + x)]
            if differences:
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
    statistics[_MEAN, row, column], statistics[_GRAIN, row, column] = mean, max(grain, float32(0))
    statistics[_VARIANCE, row, column] = variance if downs + ups else 0  # Not 0 by rounding.
    statistics[_MOTION, row, column] = hsum(load(scratch, _CHANGES * step + cell)) * per_pixel
    found.moved[row, column] = int32(hsum(load(scratch, _BITS * step + cell) * vec4(1, 2, 4, 8)))
