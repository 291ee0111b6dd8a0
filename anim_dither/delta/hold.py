"""The hold: keeping the canvas's cells where repainting them would not be worth its bytes."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.changes import CELL
from anim_dither.clip import Indices, Mask, Pixels, packed
from anim_dither.color import Palette
from anim_dither.delta.cells import Cells, Plane, as_lightness, cell_pixel
from anim_dither.kernel import kernel
from anim_dither.perceptual import perceive_mean
from anim_dither.vector import Vectors, channels, lane, load, repeat, total

_TINT_GAIN = 10  # An error that a whole cell shares does not blur away, so it counts many times.
_REPAINT_BITS = 0.5  # A pixel. Well under the real cost: a writer's matcher weighs the close calls.
_DITHER_LUCK = 1.1  # Two dithers of one colour differ by chance, which is no reason to repaint.


def flaws(source: Pixels, cells: Cells, picture: Indices, palette: Palette, weights: Vectors) -> Plane:
    """What this picture's error is worth in each cell that moved, in bits a pixel."""
    costs = np.zeros_like(cells.texture)
    _price(packed(source), cells.moved, picture, palette.colors.astype(np.float32), weights, costs)
    return costs


def worth_repainting(kept: Plane, fresh: Plane) -> Mask:
    """Cells are compared with the source, never with the frame before, so no error piles up."""
    return kept > fresh * np.float32(_DITHER_LUCK) + np.float32(_REPAINT_BITS)


@kernel
def _price(
    source: NDArray[np.uint32],
    moved: NDArray[np.uint16],
    picture: Indices,
    colors: Vectors,
    weights: Vectors,
    costs: Plane,
) -> None:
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
                    color, entry = channels(source[y, x]), load(colors, picture[y, x])
                    wanted += color
                    shown += entry
                    squares += (color - entry) * (color - entry)
            tint = perceive_mean(wanted * (1 / CELL**2)) - perceive_mean(shown * (1 / CELL**2))
            weight = load(weights, row * columns + column)
            noise = as_lightness(squares * (1 / CELL**2)) * lane(weight, 3)
            costs[row, column] = total(tint * tint * weight * _TINT_GAIN) + noise
