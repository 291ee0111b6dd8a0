"""The hold: keeping the canvas's cells where repainting them would not be worth its bytes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.xyb import slopes_at
from anim_dither.delta.cells import Cells, Plane, as_lightness, cell_pixel
from anim_dither.model.clip import Indices, Mask, Pixels, packed
from anim_dither.model.delta import CELL, is_coarse
from anim_dither.model.palette import Palette
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.simd import Vectors, channels, hsum, lane, load, splat

_TINT_GAIN = 10  # An error that a whole cell shares does not blur away, so it counts many times.
_REPAINT_BITS = 1.5  # A pixel. Under the real cost: a writer's matcher weighs the close calls.
_DITHER_LUCK = 1.1  # Two dithers of one colour differ by chance, which is no reason to repaint.
_FEW_COLORS = 64  # More than this are hardly ever coarse.


class _PaletteTables(NamedTuple):
    colors: Vectors
    slopes: Vectors


class SkipDecision:
    """Cells are compared with what they show, never with the frame before, so no error piles up.

    A coarse dither's noise would drown a real change. Its cells are compared with the source that
    they were painted from instead.
    """

    def __init__(self, palette: Palette) -> None:
        self._entries = _PaletteTables(palette.colors.astype(np.float32), slopes_at(palette.colors))
        self._may_be_coarse = len(palette) <= _FEW_COLORS
        self._painted_from: NDArray[np.uint32] | None = None

    def distortion(self, source: Pixels, cells: Cells, picture: Indices, weights: Vectors) -> Plane:
        """What this picture's error is worth in each cell that moved, in bits a pixel."""
        costs = np.zeros_like(cells.texture)
        _price(packed(source), cells.moved, picture, None, self._entries, weights, costs)
        return costs

    def worth_repainting(
        self, source: Pixels, cells: Cells, shown: Indices, fresh: Plane, weights: Vectors
    ) -> Mask:
        """By cell. `fresh` are the distortion of this frame's own dither."""
        gain = self.distortion(source, cells, shown, weights) - fresh * np.float32(_DITHER_LUCK)
        if self._painted_from is not None:
            drift, painted_from = np.zeros_like(gain), self._painted_from
            _price(packed(source), cells.moved, shown, painted_from, self._entries, weights, drift)
            gain = np.where(is_coarse(fresh, weights), drift, gain)
        return gain > _REPAINT_BITS

    def note_painted(self, source: Pixels, repainted: Mask) -> None:
        if self._painted_from is not None:
            np.copyto(self._painted_from, packed(source), where=repainted)
        elif self._may_be_coarse:
            self._painted_from = packed(source).copy()


@kernel
def _price(
    source: NDArray[np.uint32],
    moved: NDArray[np.uint16],
    picture: Indices,
    instead: NDArray[np.uint32] | None,
    entries: _PaletteTables,
    weights: Vectors,
    costs: Plane,
) -> None:
    """Compare the source with the picture's colours, or with those given instead."""
    height, width = source.shape
    rows, columns = costs.shape
    for row in range(rows):
        for column in range(columns):
            if not moved[row, column]:
                continue
            sums = squares = splat(0)
            for down in range(CELL):
                y = cell_pixel(row, down, height)
                for across in range(CELL):
                    x = cell_pixel(column, across, width)
                    shown = (
                        load(entries.colors, picture[y, x])
                        if instead is None
                        else channels(instead[y, x])
                    )
                    error = channels(source[y, x]) - shown
                    sums += error
                    squares += error * error
            tint = splat(0)
            for channel in range(4):
                tint += load(entries.slopes, 4 * picture[y, x] + channel) * lane(sums, channel)
            weight = load(weights, row * columns + column)
            noise = as_lightness(squares * (1 / CELL**2)) * lane(weight, 3)
            costs[row, column] = hsum(tint * tint * weight * (_TINT_GAIN / CELL**4)) + noise
