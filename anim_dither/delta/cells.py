"""A frame in brief: statistics of small square cells, on which tolerance is decided."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.changes import CELL
from anim_dither.clip import Mask, Pixels, packed
from anim_dither.kernel import inlined, kernel
from anim_dither.perceptual import perceive_mean
from anim_dither.vector import Vec4, Vectors, channels, repeat, store, total, vec4

Plane: TypeAlias = NDArray[np.float32]
"""One number for each cell."""


class Cells(NamedTuple):
    """Each array has a row and a column for every `CELL` of the frame's.

    Attributes:
        means: The mean colour, as a perceptual point.
        texture: The variance of the pixels, in squared levels.
        contrast: The variance of the mean lightness among the 3x3 cells around.
        motion: The pixels' mean squared change since the frame before.
        moved: One bit for each pixel that changed at all.
    """

    means: Vectors
    texture: Plane
    contrast: Plane
    motion: Plane
    moved: NDArray[np.uint16]
    seconds: float


def measure_cells(pixels: Pixels, before: Pixels, seconds: float) -> Cells:
    shape = -(-pixels.shape[0] // CELL), -(-pixels.shape[1] // CELL)
    means, moved = np.empty((*shape, 4), np.float32), np.empty(shape, np.uint16)
    texture, motion = np.empty((2, *shape), np.float32)
    _measure(packed(pixels), packed(before), means, texture, motion, moved)
    if before is pixels:
        moved[:] = 2 ** (CELL * CELL) - 1
    lightness = np.pad(means[..., 0], 1, mode="edge")
    contrast = np.maximum(_box(lightness * lightness) - np.square(_box(lightness)), 0)
    return Cells(means, texture, contrast, motion, moved, seconds)


def to_pixels(cells: Mask, shape: tuple[int, ...]) -> Mask:
    """Each cell's value for all its pixels, in a frame of this shape."""
    wide = (cells.view(np.uint8).astype(np.uint32) * np.uint32(0x01010101)).view(np.bool_)
    return wide[:, : shape[1]].repeat(CELL, axis=0)[: shape[0]]


def _box(padded: Plane) -> Plane:
    """The mean of each 3x3 square."""
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return (rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]) * np.float32(1 / 9)


@inlined
def cell_pixel(cell: int, offset: int, length: int) -> np.uint32:
    """A row or column of a cell. Past the frame's edge the last one repeats."""
    return np.uint32(min(cell * CELL + offset, length - 1))


@inlined
def as_lightness(squares: Vec4) -> float:
    """Squared red, green, blue and alpha as one number, by how much each is noticed."""
    return total(squares * vec4(0.3, 0.6, 0.1, 0.25))


@kernel
def _measure(
    pixels: NDArray[np.uint32],
    before: NDArray[np.uint32],
    means: Vectors,
    texture: Plane,
    motion: Plane,
    moved: NDArray[np.uint16],
) -> None:
    height, width = pixels.shape
    rows, columns = texture.shape
    for row in range(rows):
        for column in range(columns):
            sums = squares = changes = repeat(0)
            bits = 0
            for down in range(CELL):
                y = cell_pixel(row, down, height)
                for across in range(CELL):
                    x = cell_pixel(column, across, width)
                    color = channels(pixels[y, x])
                    change = color - channels(before[y, x])
                    sums += color
                    squares += color * color
                    changes += change * change
                    bits = 2 * bits + (pixels[y, x] != before[y, x])
            mean = sums * (1 / CELL**2)
            store(means, row * columns + column, perceive_mean(mean))
            texture[row, column] = as_lightness(squares * (1 / CELL**2) - mean * mean)
            motion[row, column] = as_lightness(changes * (1 / CELL**2))
            moved[row, column] = bits
