"""How far a picture is from the source in each cell that moved, and what that is worth."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import float32, uint32
from numpy.typing import NDArray

from anim_dither.color.xyb import channel_slopes
from anim_dither.delta.cells import Cells
from anim_dither.edit.region import Region, Runs
from anim_dither.model.change import TILE
from anim_dither.model.clip import Indices, Pixels, packed
from anim_dither.model.delta import CELL, Plane
from anim_dither.model.palette import Palette
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.runtime.simd import Vectors, channels, hsum, lane, load, splat, vec4
from anim_dither.runtime.workers import Workers

_TINT_GAIN = 10  # An error that a whole cell shares does not blur away, so it counts many times.


class Distortion(NamedTuple):
    """For each cell: the worth of its error in bits a pixel, and its mean squared sRGB error."""

    bits: Plane
    squares: Plane


class Gauge:
    """Measures against one palette, whose slopes turn a small sRGB error into one of XYB."""

    def __init__(self, palette: Palette) -> None:
        self._colors, self._slopes = packed(palette.colors), channel_slopes(palette.colors)

    def measure(
        self,
        source: Pixels,
        region: Region,
        cells: Cells,
        weights: Vectors,
        dithered: Indices,
        shown: Pixels | None = None,
        workers: Workers | None = None,
    ) -> Distortion:
        """Of the colours `shown`; or if there are none, of the dither."""
        found = Distortion(*np.zeros((2, *cells.moved.shape), float32))
        pixels, others = packed(source), packed(source if shown is None else shown)
        given = pixels, dithered, others, shown is None, cells.moved, self._colors, self._slopes
        strip = partial(_measure, region.cells, *given, weights, found)
        if workers:
            workers.by_rows(strip, len(region.cells), int(region.tiles.sum()) * TILE**2)
        else:
            strip(0, len(region.cells))
        return found


@inlined
def _inside(cell: int, offset: int, length: int) -> uint32:
    """A row or column of a cell. Past the frame's edge the last one repeats."""
    return uint32(min(cell * CELL + offset, length - 1))


@kernel
def _measure(
    runs: Runs,
    source: NDArray[uint32],
    dithered: Indices,
    shown: NDArray[uint32],
    of_dither: bool,
    moved: NDArray[np.uint16],
    colors: NDArray[uint32],
    slopes: Vectors,
    weights: Vectors,
    found: Distortion,
    first_run: int,
    end_run: int,
) -> None:
    height, width = source.shape
    columns = moved.shape[1]
    for number in range(first_run, end_run):
        row = runs[number, 0]
        for column in range(runs[number, 1], runs[number, 2]):
            if not moved[row, column]:
                continue
            sums = squares = splat(0)
            for down in range(CELL):
                y = _inside(row, down, height)
                for across in range(CELL):
                    x = _inside(column, across, width)
                    color = colors[dithered[y, x]] if of_dither else shown[y, x]
                    error = channels(source[y, x]) - channels(color)
                    sums += error
                    squares += error * error
            tint = splat(0)
            for channel in range(4):
                tint += load(slopes, 4 * dithered[y, x] + channel) * lane(sums, channel)
            weight = load(weights, row * columns + column)
            noise = hsum(squares * vec4(0.3, 0.6, 0.1, 0.25)) * float32(1 / CELL**2)
            blurred = hsum(tint * tint * weight) * float32(_TINT_GAIN / CELL**4)
            found.bits[row, column] = blurred + noise * lane(weight, 3)
            found.squares[row, column] = noise
