"""The hold: keeping the canvas's cells where repainting them would not be worth its bytes."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.changes import CELL, is_coarse
from anim_dither.clip import Indices, Mask, Pixels, packed
from anim_dither.color import Palette
from anim_dither.delta.cells import Cells, Plane, as_lightness, cell_pixel
from anim_dither.kernel import kernel
from anim_dither.perceptual import perceive_mean
from anim_dither.vector import Vectors, channels, lane, load, repeat, total

_TINT_GAIN = 10  # An error that a whole cell shares does not blur away, so it counts many times.
_REPAINT_BITS = 1.5  # A pixel. Under the real cost: a writer's matcher weighs the close calls.
_DITHER_LUCK = 1.1  # Two dithers of one colour differ by chance, which is no reason to repaint.
_FEW_COLORS = 64  # More than this are hardly ever coarse.


class Hold:
    """Cells are compared with what they show, never with the frame before, so no error piles up.

    A coarse dither's noise would drown a real change. Its cells are compared with the source that
    they were painted from instead.
    """

    def __init__(self, palette: Palette) -> None:
        self._colors = palette.colors.astype(np.float32)
        self._painted_from: NDArray[np.uint32] | None = None

    def flaws(self, source: Pixels, cells: Cells, picture: Indices, weights: Vectors) -> Plane:
        """What this picture's error is worth in each cell that moved, in bits a pixel."""
        costs = np.zeros_like(cells.texture)
        _price(packed(source), cells.moved, picture, self._colors, weights, costs)
        return costs

    def worth_repainting(
        self, source: Pixels, cells: Cells, shown: Indices, fresh: Plane, weights: Vectors
    ) -> Mask:
        """By cell. `fresh` are the flaws of this frame's own dither."""
        gain = self.flaws(source, cells, shown, weights) - fresh * np.float32(_DITHER_LUCK)
        if self._painted_from is not None:
            drift = np.zeros_like(gain)
            _price(packed(source), cells.moved, self._painted_from, None, weights, drift)
            gain = np.where(is_coarse(fresh, weights), drift, gain)
        return gain > _REPAINT_BITS

    def note_painted(self, source: Pixels, repainted: Mask) -> None:
        if len(self._colors) <= _FEW_COLORS:
            before = self._painted_from
            self._painted_from = (
                packed(source) if before is None else np.where(repainted, packed(source), before)
            )


@kernel
def _price(
    source: NDArray[np.uint32],
    moved: NDArray[np.uint16],
    picture: NDArray[np.uint8 | np.uint32],
    colors: Vectors | None,
    weights: Vectors,
    costs: Plane,
) -> None:
    """The picture holds indices into `colors`, or else packed colours."""
    height, width = source.shape
    rows, columns = costs.shape
    for row in range(rows):
        for column in range(columns):
            if not moved[row, column]:
                continue
            wanted = shown = squares = repeat(0)
            for down in range(CELL):
                y = cell_pixel(row, down, height)
                for across in range(CELL):
                    x = cell_pixel(column, across, width)
                    color = channels(source[y, x])
                    entry = (
                        channels(picture[y, x]) if colors is None else load(colors, picture[y, x])
                    )
                    wanted += color
                    shown += entry
                    squares += (color - entry) * (color - entry)
            tint = perceive_mean(wanted * (1 / CELL**2)) - perceive_mean(shown * (1 / CELL**2))
            weight = load(weights, row * columns + column)
            noise = as_lightness(squares * (1 / CELL**2)) * lane(weight, 3)
            costs[row, column] = total(tint * tint * weight * _TINT_GAIN) + noise
