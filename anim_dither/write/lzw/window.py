"""The pixels that the lossy search is working on: what each aims at, and what errors there cost.

Error is carried right and down, as in error diffusion. So a string pays for its blurred error, and
one that makes up for its neighbours is cheaper than one that adds to them.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from anim_dither.color.xyb import perceive
from anim_dither.mixing.mixture import Mixtures, aim_of
from anim_dither.model.clip import Indices, Mask, Rect, packed
from anim_dither.model.delta import CELL, Delta, ErrorBudget
from anim_dither.runtime.kernel import inlined, noinline, signed
from anim_dither.runtime.simd import Vec4, Vectors, lane, load, splat, store, vec4
from anim_dither.write.lzw.codes import NO_KEEP
from anim_dither.write.lzw.dictionary import UNIT
from anim_dither.write.lzw.tuning import FIXED_RATE, TO_BELOW, TO_BELOW_LEFT, TO_RIGHT, Tuning

HORIZON = 448  # The most pixels that one search looks ahead. Few strings are longer.
_CHUNK = 32  # Pixels are prepared so many at a time, and only where a search comes.
_STRIDE = 32  # Idle pixels that one instruction can look at.
_RING = 512  # Holds the horizon and a chunk.

# A pixel in the window is four vectors, in `UNIT`s: what it aims at, what errors there are worth,
# the canvas's colour, and the dither's. The last lane has to do with the pixel's own lightness,
# except in the canvas's, where it is the rate: the bits that the pixel would take in a later code.
TARGET, WEIGHT, CANVAS, DITHERED, _PIXEL = range(5)
OWN_LIGHTNESS = RATE = 3
_EXACT = 1e6  # As a weight, it allows no other colour.

_OPENED, _CARRIED = range(2)  # A window's counters: how far pixels are ready, and errors reach.


class Band(NamedTuple):
    """Rows of a delta. Indices and masks are flat, in the order that LZW takes the pixels.

    Attributes:
        target, canvas_colors, weights, pattern, mixtures: For the whole frame, as in `ErrorBudget`.
        canvas: What keeping a pixel would show; the keep index where the palette lacks that.
        idle: Pixels that can only stay as they are.
    """

    rect: Rect
    keep: int
    target: NDArray[np.uint32]
    canvas_colors: NDArray[np.uint32]
    weights: Vectors
    pattern: NDArray[float32]
    mixtures: Mixtures
    dithered: Indices
    canvas: Indices
    free: Mask
    idle: Mask


class Window(NamedTuple):
    """Two rings, indexed by the low bits of a position in the band.

    Attributes:
        errors: What each pixel is handed from the row above.
    """

    pixels: Vectors
    errors: Vectors
    tuning: Tuning
    counters: NDArray[np.int64]


def cut_band(delta: Delta, budget: ErrorBudget, rect: Rect, keep: int | None) -> Band:
    dithered, free = delta.picture[rect.slices].ravel(), budget.free[rect.slices].ravel()
    if delta.canvas is None:
        canvas = np.full_like(dithered, keep or 0)
    else:
        canvas = delta.canvas[rect.slices].ravel()
    idle = (canvas == dithered) > free if keep is not None else np.zeros_like(free)
    colors = np.empty((0, 0, 4), np.uint8) if budget.canvas_colors is None else budget.canvas_colors
    frame = packed(budget.target), packed(colors), budget.weights, budget.pattern.ravel()
    flat = dithered, canvas, free, idle
    return Band(rect, NO_KEEP if keep is None else keep, *frame, budget.mixtures, *flat)


@inlined
def idle_run(band: Band, at: int, most: int) -> int:
    """How many pixels from here on are idle. A screen recording's are counted in strides."""
    run = signed(0)
    while run < min(most, _STRIDE) and band.idle[uint64(at + run)]:
        run += 1
    is_idle = run == _STRIDE
    while is_idle and run + _STRIDE <= most:
        for step in range(_STRIDE):
            is_idle &= band.idle[uint64(at + run + step)]
        run += _STRIDE * is_idle
    while run < most and band.idle[uint64(at + run)]:
        run += 1
    return run


def make_window(width: int, tuning: Tuning) -> Window:
    pixels = np.zeros((_RING, _PIXEL, 4), float32)
    errors = np.zeros((1 << (width + _RING).bit_length(), 4), float32)
    return Window(pixels, errors, tuning, np.zeros(2, np.int64))


@inlined
def slot_of(at: int) -> int:
    """The number of a pixel's first vector."""
    return (at & _RING - 1) * _PIXEL


@inlined
def wanted_at(window: Window, at: int) -> Vec4:
    """A pixel's target, with the error from above."""
    above = load(window.errors, at & len(window.errors) - 1)
    return load(window.pixels, slot_of(at) + TARGET) + above


@inlined
def prepare(window: Window, band: Band, points: Vectors, at: int) -> None:
    """Make sure that this pixel is in the window."""
    if window.counters[_OPENED] <= at < len(band.free):
        window.counters[_OPENED] = _open_chunk(window, band, points, at)


@noinline
def _open_chunk(window: Window, band: Band, points: Vectors, start: int) -> int:
    """Returns where it ends. A pixel that is not free aims at what it shows, exactly."""
    row = uint64(start) // uint64(band.rect.width)
    column = start - signed(row) * band.rect.width
    count = min(_CHUNK, band.rect.width - column)
    y, left = uint64(band.rect.top + signed(row)), band.rect.left + column
    first_cell = y // uint64(CELL) * uint64(band.weights.shape[1])
    for step in range(count):
        at, x, slot = uint64(start + step), uint64(left + step), slot_of(start + step)
        dithered, canvas = load(points, band.dithered[at]), load(points, band.canvas[at])
        target, weight, rate = dithered, vec4(0, 0, 0, _EXACT), float32(FIXED_RATE)
        if band.free[at]:
            if band.canvas[at] == band.keep and len(band.canvas_colors):
                color = band.canvas_colors[y, x]
                canvas = perceive(color) * UNIT if color else canvas  # Of an earlier palette.
            cell = first_cell + x // uint64(CELL)
            mixture = band.mixtures[y, x] if len(band.mixtures) else 0
            target = aim_of(band.target[y, x], mixture, dithered, band.pattern[cell], points, UNIT)
            target = _ending_with(target, lane(target, 0))
            weight, rate = load(band.weights, cell) * (1 / UNIT**2), window.tuning.search.rate
        store(window.pixels, slot + TARGET, target)
        store(window.pixels, slot + WEIGHT, weight)
        store(window.pixels, slot + CANVAS, _ending_with(canvas, rate))
        store(window.pixels, slot + DITHERED, dithered)
    return start + count


@inlined
def _ending_with(vector: Vec4, last: float | float32) -> Vec4:
    return vec4(lane(vector, 0), lane(vector, 1), lane(vector, 2), last)


@inlined
def pass_over(window: Window, start: int, end: int) -> None:
    """Kept pixels drop the errors that they were handed."""
    for at in range(start, min(end, window.counters[_CARRIED])):
        store(window.errors, at & len(window.errors) - 1, 0)


@inlined
def diffuse(
    window: Window, band: Band, points: Vectors, written: Indices, start: int, end: int, carry: Vec4
) -> Vec4:
    """Hand the errors of these written pixels down, and return what goes right."""
    ring, width, shares = len(window.errors) - 1, band.rect.width, window.tuning.shares
    for at in range(start, end):
        index = written[uint64(at)]
        painted, kept = load(points, index), load(window.pixels, slot_of(at) + CANVAS)
        error = wanted_at(window, at) + carry - (kept if index == band.keep else painted)
        store(window.errors, at & ring, splat(0))
        carry, below_left = error * load(shares, TO_RIGHT), at + max(width - 1, 1) & ring
        handed = load(window.errors, below_left) + error * load(shares, TO_BELOW_LEFT)
        store(window.errors, below_left, handed)
        store(window.errors, at + width & ring, error * load(shares, TO_BELOW))
    if end > start:
        window.counters[_CARRIED] = end + width
    return carry
