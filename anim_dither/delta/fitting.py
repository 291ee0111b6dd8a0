"""Fitting a coarse dither's dots to the canvas: to the kept pixels around them, and to those under.

Some pixels of one dither among those of another make coarse noise, so the dots that are repainted
are rearranged with the others in view. That also mends the seams between tiles. And two dithers of
nearly one picture differ in many dots, though either would do, so below the top quality each dot
that differs from the canvas's has a price.
"""

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from anim_dither.delta.preparation import DitheredFrame, WeighedFrame
from anim_dither.delta.screen import Picture
from anim_dither.edit.changes import moved_over
from anim_dither.edit.region import Runs, run_at
from anim_dither.mixing.mixture import has_member, is_sparse
from anim_dither.mixing.rearranging import REACH, Dots, Holding, rearrange
from anim_dither.model.clip import OPAQUE, Indices, Mask, packed
from anim_dither.model.delta import CELL, Plane, to_pixels
from anim_dither.runtime.kernel import inlined, kernel, signed
from anim_dither.runtime.workers import Workers

_SIDE = 64  # Of the areas that are worked on, which then fit the CPU's cache.
_CONTEXT = -(-REACH // CELL) * CELL  # Rows around a band, in whole cells.
# A new dot's price in a cell of this weight, which is a usual one at the default quality. It goes
# with the inverse root of the weight.
_PRICE, _USUAL_WEIGHT = 0.035, 0.02
_CROWDED = 2  # A pixel this near to a still one has too few partners to find a new pattern with.
_FAINT_DETAIL = 12  # Levels. With more, the walk has put the dot where a line wants it.
_SMALL_STEP = 10  # Levels. After a larger change the canvas's tone is too far off to start from.


def fit_exactly(
    frame: DitheredFrame, picture: Indices, moved: Mask, shown: Picture | None, workers: Workers
) -> Indices:
    """`picture` has the frame's dither where it `moved`."""
    if not (dots := _unfinished(frame, picture)):
        return picture
    if shown:
        _resume(*_sources(frame), dots, moved, shown.indices, False)
    return _in_bands(frame, dots, moved, None, workers)


def fit_lossily(
    frame: WeighedFrame,
    picture: Indices,
    repainted: Mask,
    pattern: Plane,
    shown: Picture | None,
    workers: Workers,
) -> Indices:
    """Likewise, but only where the dots are a pattern: elsewhere the writer lays them anew."""
    if not (dots := _unfinished(frame, picture)):
        return picture
    movable, holding = repainted & to_pixels(pattern > 0, picture.shape), None
    if shown:
        _resume(*_sources(frame), dots, movable, shown.indices, True)
        weights = np.maximum(frame.weighing.weights[..., 0], float32(1e-6))
        holding = Holding(shown.indices, np.sqrt(float32(_USUAL_WEIGHT * _PRICE**2) / weights))
    return _in_bands(frame, dots, movable, holding, workers)


def _unfinished(frame: DitheredFrame, picture: Indices) -> Dots | None:
    _, dots, is_finished = frame.draft
    if is_finished or not (dots and frame.treatment.passes):
        return None
    if picture.max() >= len(frame.palette):  # The colours of earlier palettes are not known here.
        dots = dots._replace(mixtures=dots.mixtures * (picture < len(frame.palette)))
    return dots._replace(indices=picture)


def _sources(frame: DitheredFrame) -> tuple[Runs, NDArray[np.uint32], NDArray[np.uint32]]:
    now = frame.now
    return (
        now.region.pixels,
        packed(now.pixels if now.before is None else now.before),
        packed(now.pixels),
    )


@kernel
def _resume(
    runs: Runs,
    before: NDArray[np.uint32],
    now: NDArray[np.uint32],
    dots: Dots,
    moved: Mask,
    shown: Indices,
    everywhere: bool,
) -> None:
    """Pixels start from the canvas where its dot would do: `everywhere`, or among still ones."""
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        if everywhere:
            for x in columns:
                is_near = not moved_over(before[y, x], now[y, x], _SMALL_STEP)
                resumes = moved[y, x] & is_near & _would_do(dots, shown[y, x], y, x)
                kept, own = shown[y, x], dots.indices[y, x]
                dots.indices[y, x] = kept if resumes else own
        else:
            for x in columns:
                if moved[y, x] and _would_do(dots, shown[y, x], y, x) and _is_crowded(moved, y, x):
                    dots.indices[y, x] = shown[y, x]


@inlined
def _would_do(dots: Dots, entry: int, y: uint64, x: uint64) -> bool:
    mixture, is_faint = dots.mixtures[y, x], abs(dots.detail[y, x]) < _FAINT_DETAIL
    return bool(has_member(mixture, entry) & (not is_sparse(mixture)) & is_faint)


@inlined
def _is_crowded(moved: Mask, row: uint64, column: uint64) -> bool:
    (height, width), y, x, is_clear = moved.shape, signed(row), signed(column), True
    for near_y in range(max(y - _CROWDED, 0), min(y + _CROWDED + 1, height)):
        for near_x in range(max(x - _CROWDED, 0), min(x + _CROWDED + 1, width)):
            is_clear &= moved[uint64(near_y), uint64(near_x)]
    return not is_clear


def _in_bands(
    frame: DitheredFrame, dots: Dots, movable: Mask, holding: Holding | None, workers: Workers
) -> Indices:
    """Threads take bands of rows. Each sees its neighbours as they were, whichever comes first."""
    height, width = movable.shape
    result, passes = dots.indices.copy(), frame.treatment.passes
    if holding:  # The canvas has been through the passes already.
        passes //= 2

    def fit(top: int) -> None:
        first, end = max(top - _CONTEXT, 0), min(top + _SIDE, height)
        rows = slice(first, end + _CONTEXT)
        band = Dots(dots.indices[rows].copy(), dots.mixtures[rows], dots.detail[rows], dots.points)
        held = holding and Holding(holding.canvas[rows], holding.prices[first // CELL :])
        columns = np.flatnonzero(movable[top:end].any(axis=0))
        lefts = (np.flatnonzero(np.bincount(columns // _SIDE)) * _SIDE).tolist()
        areas = [(left, top - first, min(_SIDE, width - left), end - top) for left in lefts]
        opaque = packed(frame.now.pixels)[rows] >= OPAQUE
        rearrange(band, movable[rows] & opaque, np.array(areas, np.int64), passes, REACH, held)
        result[top:end] = band.indices[top - first : end - first]

    tops = [top for top in range(0, height, _SIDE) if movable[top:][:_SIDE].any()]
    workers.each(fit, tops, is_last=False)
    return result
