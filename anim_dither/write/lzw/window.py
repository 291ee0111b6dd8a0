"""The stretch of a band that the lossy matcher is working on, and what each pixel there aims at.

Error is carried right and down, as in error diffusion. So a string pays for its blurred error,
and one that makes up for its neighbours is cheaper than one that adds to them.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from anim_dither.color.xyb import perceive_many
from anim_dither.model.clip import Indices, Mask, Rect, packed
from anim_dither.model.delta import CELL, Delta, ErrorBudget
from anim_dither.runtime.kernel import inlined
from anim_dither.runtime.simd import Vec4, Vectors, lane, load, store, vec4
from anim_dither.write.lzw.codes import NO_KEEP
from anim_dither.write.lzw.dictionary import UNIT

HORIZON = 512  # The most pixels that one search looks ahead. Few strings are longer.

# A pixel in the window is three vectors, in `UNIT`s: what it aims at, what errors there are worth,
# and the canvas's colour. The first two end with its own lightness, the last with its price.
TARGET, WEIGHT, UNDER, PIXEL = range(4)
OWN_LIGHTNESS = PRICE = 3

# The bits that a string earns by covering a pixel. A free one adds the error of its own dither.
_FREE_PRICE, _HELD_PRICE = 3.5, 0.7
_EXACT = 1e6  # As a weight, it allows no other colour.

# The share of an error that each neighbour takes, by axis. The sum stays under 1, or a colour that
# the palette cannot mix would pile up. Blue-yellow passes on less: it turns into coloured speckle.
TO_RIGHT = (0.5, 0.5, 0.43)
_TO_BELOW = (0.2, 0.2, 0.17)
_TO_BELOW_LEFT = (0.15, 0.15, 0.13)


class Band(NamedTuple):
    """Rows of a delta. Indices and masks are flat, in the order that LZW takes the pixels.

    Attributes:
        target, weights, distortion: For the whole frame, as in `ErrorBudget`.
        under: What keeping a pixel would show; the keep index itself where that is a hole.
        idle: Pixels that can only stay as they are.
    """

    rect: Rect
    keep: int
    target: NDArray[np.uint32]
    weights: Vectors
    distortion: NDArray[np.float32]
    dithered: Indices
    under: Indices
    free: Mask
    idle: Mask


class Window(NamedTuple):
    """A ring of pixels, indexed by the low bits of a position in the band; and room for a row."""

    pixels: Vectors
    columns: NDArray[np.uint32]
    colors: NDArray[np.uint32]
    points: Vectors


def cut_band(delta: Delta, freedom: ErrorBudget, rect: Rect, keep: int | None) -> Band:
    dithered, free = delta.picture[rect.slices].ravel(), freedom.free[rect.slices].ravel()
    under = (
        np.full_like(dithered, keep or 0)
        if delta.canvas is None
        else delta.canvas[rect.slices].ravel()
    )
    idle = (under == dithered) & ~free & (keep is not None)
    frame = packed(freedom.target), freedom.weights, freedom.distortion.ravel()
    return Band(rect, NO_KEEP if keep is None else keep, *frame, dithered, under, free, idle)


def make_window(width: int) -> Window:
    size = 1 << (HORIZON + 2 * width + 2).bit_length()
    columns, colors = np.empty((2, width), np.uint32)
    pixels, points = np.zeros((size, PIXEL, 4), np.float32), np.empty((width, 4), np.float32)
    return Window(pixels, columns, colors, points)


@inlined
def slot_of(window: Window, at: int) -> int:
    """The number of a pixel's first vector."""
    return (at & (len(window.pixels) - 1)) * PIXEL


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
    left, top, width, _ = band.rect
    start, free = row * width, 0
    dithered, under, is_free = band.dithered[start:], band.under[start:], band.free[start:]
    colors = band.target[top + row, left:]
    for column in range(width):
        slot, canvas = slot_of(window, start + column), load(points, under[column])
        store(window.pixels, slot + TARGET, load(points, dithered[column]))
        store(window.pixels, slot + WEIGHT, vec4(0, 0, 0, _EXACT))
        store(window.pixels, slot + UNDER, _ending_with(canvas, _HELD_PRICE))
        window.columns[uint64(free)], window.colors[uint64(free)] = column, colors[column]
        free += is_free[column]

    perceive_many(window.colors, free, window.points)
    first_cell = (top + row) // CELL * band.weights.shape[1]
    for number in range(free):
        column, point = window.columns[number], load(window.points, number) * UNIT
        slot, cell = slot_of(window, start + column), first_cell + (left + column) // CELL
        canvas, price = (
            load(window.pixels, slot + UNDER),
            band.distortion[uint64(cell)] + float32(_FREE_PRICE),
        )
        store(window.pixels, slot + TARGET, _ending_with(point, lane(point, 0)))
        store(window.pixels, slot + WEIGHT, load(band.weights, cell) * (1 / UNIT**2))
        store(window.pixels, slot + UNDER, _ending_with(canvas, price))


@inlined
def _ending_with(vector: Vec4, last: float) -> Vec4:
    return vec4(lane(vector, 0), lane(vector, 1), lane(vector, 2), last)


@inlined
def carry_errors(
    window: Window, band: Band, start: int, written: Indices, carry: Vec4, points: Vectors
) -> Vec4:
    """Hand the errors of the pixels written from `start` down, and return what goes right."""
    for step in range(len(written)):
        at, index = start + step, int(written[step])
        shown = index + (band.under[uint64(at)] - index) * (index == band.keep)
        error = load(window.pixels, slot_of(window, at) + TARGET) - load(points, shown) + carry
        carry = _share(error, TO_RIGHT)
        for reach, shares in ((-1, _TO_BELOW_LEFT), (0, _TO_BELOW)):
            below = slot_of(window, at + band.rect.width + reach) + TARGET
            store(window.pixels, below, load(window.pixels, below) + _share(error, shares))
    return carry


@inlined
def _share(error: Vec4, shares: tuple[float, float, float]) -> Vec4:
    return error * vec4(shares[0], shares[1], shares[2], 0)
