"""Choosing each frame's palette: the clip's, the latest local one, or a new one.

Each is tried by really dithering the frame with it. The one wins whose distortion and colour table
cost the fewest bits together.
"""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.delta.preparation import Preparer, WeighedFrame
from anim_dither.delta.rules import Rules
from anim_dither.delta.screen import Screen
from anim_dither.delta.skip import SkipDecision
from anim_dither.model.clip import Mask, Pixels, Rect, packed
from anim_dither.model.delta import Plane
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette

Packed: TypeAlias = NDArray[np.uint32]

_ENTRY_BITS = 24
# Entries that lie closer together compress worse, by so many bits a pixel at these qualities. At a
# low one, the writer's own errors also hide most of what a palette gains.
_QUALITIES, _LOCAL_RATES = (30, 50, 75, 85), (0.5, 0.15, 0.15, 0.03)
_FORCED_RATE = 3  # Bits a pixel, for repainting a cell that would rather be skipped.
# Fitting a palette takes as long as encoding a few frames, so it waits until so many pixels have
# moved; fewer when refining.
_WAITING_PIXELS = (500_000, 150_000)
_MOST_PATIENCE = 8  # Each palette that loses doubles the wait, up to this.
_SURPRISE = 1.6  # When the dither's error jumps by this factor, as at a cut, there is no waiting.
_HOPE = 0.6  # The share of a cell's distortion that a fitting palette might take away.
_EMPHASIS = 0.7  # A cell's squared error, to this power, weighs it in the next palette.
_LEAST_SQUARE = 2  # So that cells which are served well now are not forgotten.
# If this share of what moved returns to the first frame, that frame's colours are needed again.
_RETURNING = 0.05


class PaletteMaker(Protocol):
    """As `palette.local.LocalPalettes`."""

    def exact(self, colors: Packed, base: Palette, pinned: Mask, most: int) -> Palette | None: ...

    def fitted(
        self, pixels: Pixels, importance: Plane, surfaces: Packed, base: Palette, pinned: Mask
    ) -> Palette | None: ...


class PaletteSwitch:
    def __init__(
        self,
        palette: Palette,
        preparer: Preparer,
        skip: SkipDecision,
        rules: Rules,
        maker: PaletteMaker,
    ) -> None:
        self._palette, self._preparer, self._skip, self._maker = palette, preparer, skip, maker
        self._rules = rules
        # A still pixel's entry must stay if a change recolours the screen, and if erasing a hole
        # can make the next frame paint that pixel again.
        self._pins = rules.palette_changes == "screen" or palette.transparent_index is not None
        self._wait = float(np.interp(rules.refining, (0, 1), _WAITING_PIXELS))
        self._local_rate = float(np.interp(rules.quality, _QUALITIES, _LOCAL_RATES))
        self._local = palette
        self._moved, self._patience, self._usual_error = 0, 1, 0.0

    def best(self, frame: WeighedFrame, screen: Screen, first: Palette | None) -> WeighedFrame:
        """The frame, dithered with the palette that it is to have. `first` is the first frame's."""
        base, pinned = screen.palette, self._pinned(frame, screen)
        if first and not first.exact and _closes_loop(frame) and _has(first, base, pinned):
            return self._preparer.redithered(frame, first)
        if not self._rules.is_lossy and (exact := self._exact(frame, screen, pinned)):
            return self._preparer.redithered(frame, exact)

        known = dict.fromkeys([self._palette, self._local, *[base] * self._pins])
        trials = [self._preparer.redithered(frame, one) for one in known if _has(one, base, pinned)]
        best = min(trials, key=lambda trial: self._cost(trial, screen))
        self._moved += int(np.count_nonzero(frame.now.moved))
        is_surprise = _mean_square(best) > _SURPRISE * self._usual_error
        if is_surprise or self._moved >= self._wait * self._patience:
            best = self._challenged(best, screen, pinned)
            self._moved, self._usual_error = 0, max(_mean_square(best), _LEAST_SQUARE)
        return best

    def _challenged(self, best: WeighedFrame, screen: Screen, pinned: Mask) -> WeighedFrame:
        """The better of this dither and that with a new palette."""
        importance, surfaces = self._importance(best, screen), best.weighing.cells.surfaces
        new = self._maker.fitted(best.now.pixels, importance, surfaces, screen.palette, pinned)
        trial = self._preparer.redithered(best, new or best.palette)
        if self._cost(trial, screen) < self._cost(best, screen):
            self._local, self._patience = trial.palette, 1
            return trial
        self._patience = min(2 * self._patience, _MOST_PATIENCE)
        return best

    def _pinned(self, frame: WeighedFrame, screen: Screen) -> Mask:
        """The entries of the screen's palette that must stay."""
        pinned: Mask = screen.palette.colors[:, 3] == 0
        if self._pins and screen.shown:
            pinned[screen.shown.indices[~frame.now.moved]] = True
        return pinned

    def _exact(self, frame: WeighedFrame, screen: Screen, pinned: Mask) -> Palette | None:
        """A palette with every colour that is painted, if there are few enough."""
        pixels, moved, base = packed(frame.now.pixels), frame.now.moved, screen.palette
        if self._pins:
            return self._maker.exact(pixels[moved], base, pinned, MAX_COLORS)
        if spared := self._maker.exact(pixels[moved], base, pinned, MAX_COLORS - 1):
            return spared
        # A 256th entry leaves no index for "unchanged", so it must serve the whole rectangle.
        whole = np.where(moved, pixels, packed(screen.shown.colors)) if screen.shown else pixels
        return self._maker.exact(whole[Rect.around(moved).slices].ravel(), base, pinned, MAX_COLORS)

    def _cost(self, trial: WeighedFrame, screen: Screen) -> float:
        """In bits."""
        is_switch = trial.palette is not screen.palette
        bits, gain = trial.distortion.bits, self._skip.gain(trial, screen, as_local=True)
        if gain is not None and self._skip.by_drift:  # Its gains are the same for any palette.
            bits = np.where(gain > 0, bits, 0)
        elif gain is not None:
            bits = -np.maximum(gain, 0)
        if gain is not None and self._pins and is_switch:  # Skipped cells may lose their entries.
            bits = bits + _FORCED_RATE * (gain <= 0)
        is_local = trial.palette is not self._palette
        bits = bits + self._local_rate * is_local * (1 if gain is None else gain > 0)
        has_table = is_local if self._rules.palette_changes == "frame" else is_switch
        distortion = float((bits * np.bitwise_count(trial.weighing.cells.moved)).sum())
        return distortion + _ENTRY_BITS * len(trial.palette) * has_table

    def _importance(self, frame: WeighedFrame, screen: Screen) -> Plane:
        """Cells that a better palette would repaint, and more so those that this one serves ill."""
        (bits, squares), cells = frame.distortion, frame.weighing.cells
        importance: Plane = np.bitwise_count(cells.moved) * frame.weighing.weights[..., 0]
        if (gain := self._skip.gain(frame, screen, as_local=True)) is not None:
            importance *= gain + _HOPE * bits > 0
        importance *= (squares + _LEAST_SQUARE) ** _EMPHASIS
        return importance


def _closes_loop(frame: WeighedFrame) -> bool:
    if frame.returning is None:
        return False
    moved = frame.now.moved
    return bool(np.count_nonzero(frame.returning & moved) > _RETURNING * np.count_nonzero(moved))


def _has(palette: Palette, base: Palette, pinned: Mask) -> bool:
    """Whether the palette has the pinned entries of the base, in their places."""
    places = np.flatnonzero(pinned)
    fits = places.max(initial=0) < len(palette)
    return bool(fits and np.array_equal(palette.colors[places], base.colors[places]))


def _mean_square(frame: WeighedFrame) -> float:
    return float(frame.distortion.squares.sum() / np.count_nonzero(frame.weighing.cells.moved))
