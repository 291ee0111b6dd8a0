"""The stretch of a band that the lossy matcher is working on: what each pixel aims at.

Error is carried right and down, as in error diffusion, so a string's price is its blurred error:
one that makes up for its neighbours is cheaper than one that adds to them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.changes import CELL, Delta, Freedom
from anim_dither.clip import Indices, Mask, Rect, choose, packed
from anim_dither.kernel import inlined, kernel
from anim_dither.perceptual import perceive_many
from anim_dither.vector import Vec4, Vectors, lane, load, repeat, store, vec4
from anim_dither.write.lzw.codes import NO_KEEP
from anim_dither.write.lzw.dictionary import UNIT

HORIZON = 512  # The most pixels that a search looks ahead.


class Band(NamedTuple):
    """A band's pixels, in the order that LZW takes them.

    Attributes:
        usual: The index that keeping would show, or else the one that the delta asks for.
        idle: Pixels that can only stay as they are.
    """

    rect: Rect
    aim: NDArray[np.uint32]
    dithered: Indices
    usual: Indices
    free: Mask
    may_keep: Mask
    idle: Mask
    weights: Vectors
    prices: NDArray[np.float32]


class Window(NamedTuple):
    """Rings that are indexed by the low bits of a position in the band, and room for one row.

    Attributes:
        targets: Points in `UNIT`s, plus the error from the row above. The last axis is the
            lightness without that error.
    """

    targets: Vectors
    cells: NDArray[np.uint32]
    row_slots: NDArray[np.uint32]
    row_colors: NDArray[np.uint32]
    row_points: Vectors


def cut_band(delta: Delta, freedom: Freedom, rect: Rect, keep: int) -> Band:
    dithered, free = delta.picture[rect.slices].ravel(), freedom.free[rect.slices].ravel()
    usual, may_keep = dithered, np.zeros_like(free)
    if keep != NO_KEEP:
        may_keep = dithered == keep
        if delta.canvas is not None:
            canvas = delta.canvas[rect.slices].ravel()
            may_keep |= (canvas != keep) & (free | (canvas == dithered))
            usual = choose(may_keep, canvas, dithered)
    aim, prices = packed(freedom.aim), freedom.prices.ravel()
    return Band(rect, aim, dithered, usual, free, may_keep, may_keep & ~free, freedom.weights, prices)


def make_window(width: int) -> Window:
    size = 1 << (HORIZON + 2 * width + 2).bit_length()
    slots, colors = np.empty((2, width), np.uint32)
    targets, points = np.zeros((size, 4), np.float32), np.empty((width, 4), np.float32)
    return Window(targets, np.zeros(size, np.uint32), slots, colors, points)


@inlined
def slot_of(window: Window, at: int) -> np.uint32:
    return np.uint32(at & (len(window.cells) - 1))


@inlined
def open_row(window: Window, band: Band, row: int, points: Vectors) -> None:
    """A pixel that is not free aims at what it shows, so it adds no error of its own."""
    y, count = band.rect.top + row, 0
    colors, first_cell = band.aim[y], y // CELL * band.weights.shape[1]
    for column in range(band.rect.width):
        at, x = np.uint32(row * band.rect.width + column), np.uint32(band.rect.left + column)
        slot = slot_of(window, at)
        store(window.targets, slot, load(points, band.dithered[at]))
        window.cells[slot] = first_cell + x // CELL
        window.row_slots[np.uint32(count)], window.row_colors[np.uint32(count)] = slot, colors[x]
        count += band.free[at]
    perceive_many(window.row_colors, count, window.row_points)
    for number in range(count):
        point = load(window.row_points, number) * UNIT
        target = vec4(lane(point, 0), lane(point, 1), lane(point, 2), lane(point, 0))
        store(window.targets, window.row_slots[number], target)


@inlined
def carry_errors(window: Window, band: Band, start: int, end: int, carry: Vec4, written: Indices, keep: int, points: Vectors, T) -> Vec4:
    """Hand the errors of these written pixels to the row below, and return what goes right."""
    for at in range(start, end):
        index = written[np.uint32(at)]
        usual = band.usual[np.uint32(at)]
        shown = load(points, index + (usual - np.int64(index)) * (index == keep))
        error = (load(window.targets, slot_of(window, at)) - shown + carry) * vec4(1, 1, 1, 0)
        carry = error * T.left
        below = slot_of(window, at + band.rect.width - 1)
        store(window.targets, below, load(window.targets, below) + error * T.upright)
        below = slot_of(window, at + band.rect.width)
        store(window.targets, below, load(window.targets, below) + error * T.up)
    return carry
