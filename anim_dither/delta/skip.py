"""The skip decision: which cells stay as they are, since repainting is not worth its bytes.

This is conditional replenishment. A cell is compared with what it shows, never with the frame
before, so no error piles up. With few colours the dither's own noise would drown a real change,
so there a cell is compared with the source that it was painted from.

Rates and gains are in bits a pixel.
"""

import numpy as np
from numpy import float32

from anim_dither.delta.lookahead import DistinctFrame
from anim_dither.delta.preparation import Preparer, WeighedFrame
from anim_dither.delta.rules import Rules
from anim_dither.delta.screen import Screen
from anim_dither.model.clip import Mask, Pixels, packed
from anim_dither.model.delta import Plane
from anim_dither.model.palette import Palette

# Of repainting, with many colours and with few. Both are under the real rate, since the writer's
# own search weighs the close calls.
_RATE, _FEW_COLORS_RATE = 1.1, 0.6
_LUCK = 1.06  # Two dithers of one colour differ by chance, which is no reason to repaint.
# With a palette of its own, a frame can improve on the canvas. These go from no refining to full.
_LOCAL_LUCKS, _LOCAL_RATES = (1.0, 0.6), (_RATE, 0.3)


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

    def note_painted(self, frame: WeighedFrame, repainted: Mask) -> None:
        source, region = frame.now.pixels, frame.now.region
        if self._painted_from is not None:
            for painted in repainted, frame.returning:
                if painted is not None:
                    region.copy(packed(self._painted_from), packed(source), painted)
        elif self.by_drift:
            self._painted_from = source.copy()
