"""The stretch of a band that the lossy matcher is working on, and what each pixel there aims at.

Error is carried right and down, as in error diffusion. So a string pays for its blurred error,
and one that makes up for its neighbours is cheaper than one that adds to them.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from anim_dither.changes import CELL, Delta, Freedom
from anim_dither.clip import Indices, Mask, Rect, choose, packed
from anim_dither.kernel import inlined
from anim_dither.perceptual import perceive_many
from anim_dither.vector import Vec4, Vectors, lane, load, store, vec4
from anim_dither.write.lzw.codes import NO_KEEP
from anim_dither.write.lzw.dictionary import UNIT

HORIZON = 512  # The most pixels that one search looks ahead. Few strings are longer.

# The share of an error that each neighbour takes, by axis. The sum stays under 1, or a colour that
# the palette cannot mix would pile up. Blue-yellow passes on less: it turns into coloured speckle.
TO_RIGHT = np.array([0.5, 0.5, 0.43, 0], np.float32)
_TO_BELOW = np.array([0.2, 0.2, 0.17, 0], np.float32)
_TO_BELOW_LEFT = np.array([0.15, 0.15, 0.13, 0], np.float32)


class Band(NamedTuple):
    """Rows of a delta. Indices and masks are flat, in the order that LZW takes the pixels.

    Attributes:
        aim, weights, flaws: For the whole frame, as in `Freedom`.
        usual: The index that keeping would show, or else the dithered one.
        idle: Pixels that can only stay as they are.
    """

    rect: Rect
    keep: int
    aim: NDArray[np.uint32]
    weights: Vectors
    flaws: NDArray[np.float32]
    dithered: Indices
    usual: Indices
    free: Mask
    may_keep: Mask
    idle: Mask


class Window(NamedTuple):
    """Two rings, indexed by the low bits of a position in the band, and scratch for one row.

    Attributes:
        targets: Points in `UNIT`s, plus the error from the row above. The last axis is the
            lightness without that error.
        cells: Where a pixel's weights and flaw are.
    """

    targets: Vectors
    cells: NDArray[np.uint32]
    row_slots: NDArray[np.uint32]
    row_colors: NDArray[np.uint32]
    row_points: Vectors


def cut_band(delta: Delta, freedom: Freedom, rect: Rect, keep: int | None) -> Band:
    dithered, free = delta.picture[rect.slices].ravel(), freedom.free[rect.slices].ravel()
    usual, may_keep = dithered, np.zeros_like(free)
    if keep is not None:
        may_keep = dithered == keep
        if delta.canvas is not None:
            canvas = delta.canvas[rect.slices].ravel()
            may_keep |= (canvas != keep) & (free | (canvas == dithered))
            usual = choose(may_keep, canvas, dithered)
    frame = packed(freedom.aim), freedom.weights, freedom.flaws.ravel()
    keep = NO_KEEP if keep is None else keep
    return Band(rect, keep, *frame, dithered, usual, free, may_keep, may_keep & ~free)


def make_window(width: int) -> Window:
    size = 1 << (HORIZON + 2 * width + 2).bit_length()
    slots, colors = np.empty((2, width), np.uint32)
    targets, points = np.zeros((size, 4), np.float32), np.empty((width, 4), np.float32)
    return Window(targets, np.zeros(size, np.uint32), slots, colors, points)


@inlined
def slot_of(window: Window, at: int) -> uint32:
    return uint32(at & (len(window.cells) - 1))


@inlined
def advance(window: Window, band: Band, opened: int, at: int, points: Vectors) -> int:
    """Open the rows that a string from `at` can touch, and return how many are now open."""
    width = band.rect.width
    while opened < band.rect.height and opened * width <= at + HORIZON + width:
        if (opened + 1) * width > at:  # Rows that were skipped whole need nothing.
            _open_row(window, band, opened, points)
        opened += 1
    return opened


@inlined
def _open_row(window: Window, band: Band, row: int, points: Vectors) -> None:
    """A pixel that is not free aims at what it shows, so it adds no error of its own."""
    y, free = band.rect.top + row, 0
    colors, first_cell = band.aim[y], y // CELL * band.weights.shape[1]
    for column in range(band.rect.width):
        at, x = row * band.rect.width + column, uint32(band.rect.left + column)
        slot = slot_of(window, at)
        store(window.targets, slot, load(points, band.dithered[uint32(at)]))
        window.cells[slot] = first_cell + x // CELL
        window.row_slots[uint32(free)], window.row_colors[uint32(free)] = slot, colors[x]
        free += band.free[uint32(at)]
    perceive_many(window.row_colors, free, window.row_points)
    for number in range(free):
        point = load(window.row_points, number) * UNIT
        target = vec4(lane(point, 0), lane(point, 1), lane(point, 2), lane(point, 0))
        store(window.targets, window.row_slots[number], target)


@inlined
def carry_errors(
    window: Window, band: Band, start: int, written: Indices, carry: Vec4, points: Vectors
) -> Vec4:
    """Hand the errors of the pixels written from `start` down, and return what goes right."""
    for step in range(len(written)):
        at, index = start + step, int(written[step])
        shown = index + (band.usual[uint32(at)] - index) * (index == band.keep)
        error = load(window.targets, slot_of(window, at)) - load(points, shown) + carry
        carry = error * load(TO_RIGHT, 0)
        below = slot_of(window, at + band.rect.width - 1)
        store(window.targets, below, load(window.targets, below) + error * load(_TO_BELOW_LEFT, 0))
        below = slot_of(window, at + band.rect.width)
        store(window.targets, below, load(window.targets, below) + error * load(_TO_BELOW, 0))
    return carry
