"""A frame in brief: statistics of small square cells, on which tolerance is decided."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.clip import Pixels, packed
from anim_dither.model.delta import CELL
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.runtime.simd import Vec4, channels, hsum, splat, vec4

Plane: TypeAlias = NDArray[np.float32]
"""One number for each cell."""


class Cells(NamedTuple):
    """Variances are in squared sRGB levels.

    Attributes:
        texture: The variance of the pixels.
        contrast: The variance of the mean lightness among the 3x3 cells around.
        motion: The pixels' mean squared change since the frame before.
        moved: One bit for each pixel that changed at all.
    """

    texture: Plane
    contrast: Plane
    motion: Plane
    moved: NDArray[np.uint16]
    seconds: float


def measure_cells(pixels: Pixels, before: Pixels | None, seconds: float) -> Cells:
    shape = -(-pixels.shape[0] // CELL), -(-pixels.shape[1] // CELL)
    lightness, texture, motion = np.empty((3, *shape), np.float32)
    moved = np.empty(shape, np.uint16)
    frames = packed(pixels), packed(pixels if before is None else before)
    _measure(*frames, lightness, texture, motion, moved)
    if before is None:
        moved[:] = np.iinfo(np.uint16).max
    lightness = np.pad(lightness, 1, mode="edge")
    contrast = np.maximum(_box(lightness * lightness) - np.square(_box(lightness)), 0)
    return Cells(texture, contrast, motion, moved, seconds)


def _box(padded: Plane) -> Plane:
    """The mean of each 3x3 square."""
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray((rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]) / 9, np.float32)


@inlined
def cell_pixel(cell: int, offset: int, length: int) -> np.uint32:
    """A row or column of a cell. Past the frame's edge the last one repeats."""
    return np.uint32(min(cell * CELL + offset, length - 1))


@inlined
def as_lightness(rgba: Vec4) -> float:
    """Red, green, blue and alpha as one number, by how much each is noticed."""
    return hsum(rgba * vec4(0.3, 0.6, 0.1, 0.25))


@kernel
def _measure(
    pixels: NDArray[np.uint32],
    before: NDArray[np.uint32],
    lightness: Plane,
    texture: Plane,
    motion: Plane,
    moved: NDArray[np.uint16],
) -> None:
    height, width = pixels.shape
    for row in range(texture.shape[0]):
        for column in range(texture.shape[1]):
            sums = squares = changes = splat(0)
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
            lightness[row, column] = as_lightness(mean)
            texture[row, column] = as_lightness(squares * (1 / CELL**2) - mean * mean)
            motion[row, column] = as_lightness(changes * (1 / CELL**2))
            moved[row, column] = bits
