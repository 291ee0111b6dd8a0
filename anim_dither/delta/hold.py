"""The hold: keeping the canvas's cells where repainting them would not be worth its bytes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.changes import CELL
from anim_dither.clip import Indices, Mask, Pixels, packed
from anim_dither.delta.cells import Cells, as_lightness, cell_pixel, to_pixels
from anim_dither.kernel import kernel
from anim_dither.perceptual import perceive_mean
from anim_dither.vector import Vectors, channels, lane, load, repeat, store, total


def flaws(source: Pixels, cells: Cells, picture: Indices, levels: Vectors, weights: Vectors) -> NDArray[np.float32]:
    """What each cell's error in this picture is worth, in bits a pixel."""
    tints = np.empty_like(cells.means)
    costs = np.empty_like(cells.texture)
    _compare(packed(source), cells.means, picture, levels, tints, costs)
    _price(tints, weights, costs, tuning.T)
    tuning.tints = tints
    return costs


def worth_repainting(kept: NDArray[np.float32], fresh: NDArray[np.float32], shape: tuple[int, ...]) -> Mask:
    T = tuning.T
    cells = kept - fresh > np.float32(T.hold)
    return to_pixels(cells, shape)


@kernel
def _compare(source, means, picture, levels, tints, noise) -> None:
    height, width = source.shape
    rows, columns = noise.shape
    for row in range(rows):
        for column in range(columns):
            sums = squares = repeat(0)
            for down in range(CELL):
                y = cell_pixel(row, down, height)
                for across in range(CELL):
                    x = cell_pixel(column, across, width)
                    shown = load(levels, picture[y, x])
                    error = channels(source[y, x]) - shown
                    sums += shown
                    squares += error * error
            cell = row * columns + column
            store(tints, cell, load(means, cell) - perceive_mean(sums * (1 / CELL**2)))
            noise[row, column] = as_lightness(squares * (1 / CELL**2))


@kernel
def _price(tints, weights, costs, T) -> None:
    rows, columns = costs.shape
    for row in range(rows):
        for column in range(columns):
            wide = repeat(0)
            for y in (max(row - 1, 0), row, min(row + 1, rows - 1)):
                for x in (max(column - 1, 0), column, min(column + 1, columns - 1)):
                    wide += load(tints, y * columns + x)
            cell = row * columns + column
            tint, weight = load(tints, cell), load(weights, cell)
            costs[row, column] = total((tint * tint * T.hmean + wide * wide * (T.hblur / 81)) * weight) + costs[row, column] * lane(weight, 3) * T.hpix
