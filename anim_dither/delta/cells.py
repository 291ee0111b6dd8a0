"""A frame in brief: statistics of small square cells, on which tolerance is decided."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.changes import CELL
from anim_dither.clip import Pixels, packed
from anim_dither.kernel import inlined, kernel
from anim_dither.perceptual import perceive_mean
from anim_dither.vector import Vec4, Vectors, channels, repeat, store, total, vec4


class Cells(NamedTuple):
    """Each array has a row and a column for every `CELL` of the frame's.

    Attributes:
        means: The mean colour, as a perceptual point.
        texture: The variance of the pixels, in squared levels.
        motion: Their mean squared change since the frame before.
    """

    means: Vectors
    texture: NDArray[np.float32]
    motion: NDArray[np.float32]
    seconds: float


def measure_cells(pixels: Pixels, before: Pixels, seconds: float) -> Cells:
    shape = cell_shape(pixels.shape)
    cells = Cells(
        np.empty((*shape, 4), np.float32),
        np.empty(shape, np.float32),
        np.empty(shape, np.float32),
        seconds,
    )
    _measure(packed(pixels), packed(before), cells)
    return cells


def cell_shape(frame_shape: tuple[int, ...]) -> tuple[int, int]:
    return -(-frame_shape[0] // CELL), -(-frame_shape[1] // CELL)


@inlined
def cell_pixel(cell: int, offset: int, length: int) -> np.uint32:
    """A row or column of a cell. Past the frame's edge the last one repeats."""
    return np.uint32(min(cell * CELL + offset, length - 1))


@inlined
def as_lightness(squares: Vec4) -> float:
    """Squared red, green, blue and alpha as one number, by how much each is noticed."""
    return total(squares * vec4(0.3, 0.6, 0.1, 0.25))


@kernel
def _measure(pixels: NDArray[np.uint32], before: NDArray[np.uint32], cells: Cells) -> None:
    height, width = pixels.shape
    rows, columns = cells.texture.shape
    for row in range(rows):
        for column in range(columns):
            sums = squares = changes = repeat(0)
            for down in range(CELL):
                y = cell_pixel(row, down, height)
                for across in range(CELL):
                    x = cell_pixel(column, across, width)
                    color = channels(pixels[y, x])
                    change = color - channels(before[y, x])
                    sums += color
                    squares += color * color
                    changes += change * change
            mean = sums * (1 / CELL**2)
            store(cells.means, row * columns + column, perceive_mean(mean))
            cells.texture[row, column] = as_lightness(squares * (1 / CELL**2) - mean * mean)
            cells.motion[row, column] = as_lightness(changes * (1 / CELL**2))
