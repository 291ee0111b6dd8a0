"""The skip decision: which cells stay as they are, since repainting is not worth its bytes.

This is conditional replenishment. A cell is compared with what it shows, never with the frame
before, so no error piles up. With few colours the dither's own noise would drown a real change,
so there a cell is compared with the source that it was painted from.

Rates and gains are in bits a pixel.
"""

import math

import numpy as np
from numpy import float32

from anim_dither.delta.lookahead import DistinctFrame
from anim_dither.delta.preparation import Preparer, WeighedFrame
from anim_dither.delta.rules import Rules
from anim_dither.delta.screen import Screen
from anim_dither.model.clip import Mask, Pixels, Rect, packed
from anim_dither.model.delta import CELL, Plane
from anim_dither.model.palette import Palette

# Of repainting, with many colours and with few. Both are under the real rate, since the writer's
# own search weighs the close calls.
_RATE, _FEW_COLORS_RATE = 1.1, 0.6
_LUCK = 1.06  # Two dithers of one colour differ by chance, which is no reason to repaint.
# With a palette of its own, a frame can improve on the canvas. These go from no refining to full.
_LOCAL_LUCKS, _LOCAL_RATES = (1.0, 0.6), (_RATE, 0.3)

# A cell is cheap to repaint among others and dear alone, so it takes these shares of the gains
# of its neighbours in the row and the column, within these bounds.
_ROW_SHARE, _COLUMN_SHARE = 0.6, 0.1
_LEAST_SHARED, _MOST_SHARED = -2.5, 2.0
# A larger rectangle costs bits even where it is transparent: this many times the root of its area.
_RECTANGLE_BITS = 13
_FAINT = 4  # A cell that gains less may be left out for that. It is about a level on a flat area.


class SkipDecision:
    def __init__(self, palette: Palette, preparer: Preparer, rules: Rules) -> None:
        self._palette, self._preparer, self._rules = palette, preparer, rules
        self.by_drift = preparer.treatment.skips_by_drift
        self._painted_from: Pixels | None = None
        self._latest: tuple[DistinctFrame, Plane] | None = None

    def gain(self, frame: WeighedFrame, screen: Screen, as_local: bool = False) -> Plane | None:
        """What repainting each cell wins; None if no cell may be skipped.

        `as_local` judges the clip's palette as a local one, to compare the two.
        """
        skipped = self.skipped_distortion(frame, screen)
        if skipped is None:
            return None
        if self.by_drift:
            return skipped - float32(_FEW_COLORS_RATE)
        luck, rate = _LUCK, _RATE
        if as_local or frame.palette is not self._palette:
            luck = float(np.interp(self._rules.refining, (0, 1), _LOCAL_LUCKS))
            rate = float(np.interp(self._rules.refining, (0, 1), _LOCAL_RATES))
        return skipped - frame.distortion.bits * float32(luck) - float32(rate)

    def skipped_distortion(self, frame: WeighedFrame, screen: Screen) -> Plane | None:
        if not (self._rules.is_lossy and self._rules.keep_still and screen.shown):
            return None
        if not (self._latest and self._latest[0] is frame.now):
            shown = screen.shown.colors if self._painted_from is None else self._painted_from
            self._latest = frame.now, self._preparer.distortion_of(shown, frame).bits
        return self._latest[1]

    def note_painted(self, source: Pixels, repainted: Mask) -> None:
        if self._painted_from is not None:
            np.copyto(packed(self._painted_from), packed(source), where=repainted)
        elif self.by_drift:
            self._painted_from = source.copy()


def worth_repainting(gain: Plane, moved: np.ndarray, anyway: Rect) -> Mask:
    """By cell. `moved` is as in `Cells`, and pixels inside `anyway` are repainted regardless."""
    shared = np.full((gain.shape[0] + 2, gain.shape[1] + 2), _LEAST_SHARED, float32)
    np.copyto(shared[1:-1, 1:-1], gain.clip(_LEAST_SHARED, _MOST_SHARED), where=moved > 0)
    shared[:, [0, -1]] = shared[:, [1, -2]]
    gain = gain + float32(_ROW_SHARE) * (shared[1:-1, 2:] + shared[1:-1, :-2])
    gain += float32(_COLUMN_SHARE) * (shared[2:, 1:-1] + shared[:-2, 1:-1])
    wanted: Mask = (gain > 0) & (moved > 0)

    core = Rect.around(wanted & (gain > _FAINT)).union(_in_cells(anyway))
    whole = Rect.around(wanted).union(core)
    if core != whole:
        inside = np.zeros_like(wanted)
        inside[core.slices] = True
        outlying = wanted & ~inside
        won = gain[outlying] @ np.bitwise_count(moved[outlying])
        if won < _rectangle_bits(whole) - _rectangle_bits(core):
            wanted &= inside
    return wanted


def _in_cells(rect: Rect) -> Rect:
    left, top = rect.left // CELL, rect.top // CELL
    right, bottom = -(-(rect.left + rect.width) // CELL), -(-(rect.top + rect.height) // CELL)
    return Rect(left, top, right - left, bottom - top)


def _rectangle_bits(cells: Rect) -> float:
    return _RECTANGLE_BITS * CELL * math.sqrt(cells.width * cells.height)
