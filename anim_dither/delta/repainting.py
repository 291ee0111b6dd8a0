"""From what repainting each cell would gain, to the pixels that are repainted."""

import math

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from anim_dither.delta.guards import Guards
from anim_dither.delta.preparation import WeighedFrame
from anim_dither.edit.region import Runs, run_at
from anim_dither.model.clip import Indices, Mask, Rect
from anim_dither.model.delta import CELL, Plane
from anim_dither.runtime.kernel import inlined, kernel

# A cell is cheap to repaint among others and dear alone, so it takes these shares of the gains
# of its neighbours in the row and the column, within these bounds.
_ROW_SHARE, _COLUMN_SHARE = float32(0.6), float32(0.1)
_LEAST_SHARED, _MOST_SHARED = float32(-2.5), float32(2.0)
# A larger rectangle costs bits even where it is transparent: this many times the root of its area.
_RECTANGLE_BITS = 20
_FAINT = 4  # A cell that gains less may be left out for that. It is about a level on a flat area.


def unskipped_cells(
    frame: WeighedFrame, gain: Plane, moved: Mask, guards: Guards, canvas: Indices, lost: int | None
) -> Mask:
    """Pixels where the canvas has the index `lost` join the `forced` ones."""
    region, bits = frame.now.region, frame.weighing.cells.moved
    urgent, shared = region.scratch(), np.zeros(gain.shape, float32)
    lost = -1 if lost is None else lost
    _force(region.pixels, moved, frame.indices, canvas, lost, guards.forced, urgent)
    _share(region.cells, gain, bits, shared)
    wanted: Mask = shared > 0

    core = Rect.around(shared > _FAINT).union(_in_cells(region.bounds(urgent)))
    whole = Rect.around(wanted).union(core)
    if core != whole:
        outlying = wanted.copy()
        outlying[core.slices] = False
        won = shared[outlying] @ np.bitwise_count(bits[outlying])
        if won < _rectangle_bits(whole) - _rectangle_bits(core):
            wanted ^= outlying
    return wanted


def select_pixels(
    frame: WeighedFrame, moved: Mask, cells: Mask, guards: Guards
) -> tuple[Mask, Mask]:
    """Those that are repainted, inside the frame's region; and those of them that are free."""
    region = frame.now.region
    repainted, free = region.scratch(), np.zeros(moved.shape, np.bool_)
    _select(region.pixels, moved, cells, guards, repainted, free)
    return repainted, free


def _in_cells(rect: Rect) -> Rect:
    left, top = rect.left // CELL, rect.top // CELL
    right, bottom = -(-(rect.left + rect.width) // CELL), -(-(rect.top + rect.height) // CELL)
    return Rect(left, top, right - left, bottom - top)


def _rectangle_bits(cells: Rect) -> float:
    return _RECTANGLE_BITS * CELL * math.sqrt(cells.width * cells.height)


@kernel
def _force(
    runs: Runs,
    moved: Mask,
    dithered: Indices,
    canvas: Indices,
    lost: int,
    forced: Mask,
    urgent: Mask,
) -> None:
    """`urgent` pixels will be in the frame's rectangle whatever is skipped."""
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            forced[y, x] |= np.int16(canvas[y, x]) == np.int16(lost)
        for x in columns:
            urgent[y, x] = moved[y, x] & forced[y, x] & (dithered[y, x] != canvas[y, x])


@kernel
def _share(runs: Runs, gain: Plane, moved: NDArray[np.uint16], shared: Plane) -> None:
    rows, columns = gain.shape
    for number in range(len(runs)):
        row = runs[number, 0]
        for column in range(runs[number, 1], runs[number, 2]):
            if not moved[uint64(row), uint64(column)]:
                continue
            beside = _offered(gain, moved, row, min(column + 1, columns - 1))
            beside += _offered(gain, moved, row, max(column - 1, 0))
            upright = _offered(gain, moved, row + 1, column) if row + 1 < rows else _LEAST_SHARED
            upright += _offered(gain, moved, row - 1, column) if row else _LEAST_SHARED
            own = gain[uint64(row), uint64(column)]
            shared[uint64(row), uint64(column)] = (
                own + _ROW_SHARE * beside + _COLUMN_SHARE * upright
            )


@inlined
def _offered(gain: Plane, moved: NDArray[np.uint16], row: int, column: int) -> float32:
    offer: float32 = min(max(gain[uint64(row), uint64(column)], _LEAST_SHARED), _MOST_SHARED)
    return offer if moved[uint64(row), uint64(column)] else _LEAST_SHARED


@kernel
def _select(
    runs: Runs, moved: Mask, cells: Mask, guards: Guards, repainted: Mask, free: Mask
) -> None:
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            repainted[y, x] = cells[y // uint64(CELL), x // uint64(CELL)]
        for x in columns:
            repainted[y, x] = moved[y, x] & (repainted[y, x] | guards.forced[y, x])
        for x in columns:
            free[y, x] = repainted[y, x] > guards.exact[y, x]
