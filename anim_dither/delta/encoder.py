"""Deciding which pixels of a frame to repaint, against the canvas that the viewer has."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.changes import Delta, Freedom
from anim_dither.clip import Frame, Indices, Mask, Pixels, Rect, choose, packed
from anim_dither.color import Palette
from anim_dither.delta.cells import measure_cells, to_pixels
from anim_dither.delta.surfaces import surface_pixels
from anim_dither.delta.hold import flaws, worth_repainting
from anim_dither.delta.lookahead import Moment, Outlook, distinct_moments, look_ahead
from anim_dither.delta.screen import Screen
from anim_dither.delta.sensitivity import weigh
from anim_dither.dither import Ditherer
from anim_dither.vector import Vectors
from anim_dither.workers import Workers


@dataclass(frozen=True, eq=False)
class Tolerance:
    aim: Pixels
    weights: Vectors
    prices: NDArray[np.float32]
    fresh_flaws: NDArray[np.float32]
    pliable: Mask


@dataclass(frozen=True, eq=False)
class Draft:
    """All that can be known about a frame before the one before it is written."""

    now: Moment
    dithered: Indices
    vanishing: Rect
    tolerance: Tolerance | None


class DeltaEncoder:
    def __init__(self, palette: Palette, quality: float, hold: bool, diffuses: bool) -> None:
        self._palette = palette
        self._levels = palette.colors.astype(np.float32)
        self._worth = None if quality >= 100 else error_worth(quality)
        self._hold = hold
        self._diffuses = diffuses

    def outlooks(self, frames: Iterable[Frame], workers: Workers) -> Iterator[Outlook]:
        moments = distinct_moments(frames)
        if self._worth is None:
            return look_ahead(moments, 1)
        return look_ahead(workers.ahead(_measured, moments), int(tuning.T.depth))

    def draft(self, outlook: Outlook, dither: Ditherer) -> Draft:
        now, tolerance, vanishing = outlook.now, None, Rect()
        # Whole cells are judged, so every tile that touches a moved cell is needed.
        dithered = dither(now.pixels, now.moved if self._hold else None)
        if self._palette.clear_index is not None:
            vanishing = Rect.around((packed(outlook.following) == 0) & (packed(now.pixels) != 0))
        if self._worth and now.cells:
            weights = weigh(now.cells, outlook.future, self._worth)
            T = tuning.T
            prices = np.float32(T.price) + np.float32(T.ptex) * np.sqrt(np.abs(now.cells.texture) * weights[..., 3])
            fresh = flaws(now.pixels, now.cells, dithered, self._levels, weights)
            prices += np.float32(T.pflaw) * fresh
            pliable = to_pixels(fresh < T.coarsebits, dithered.shape)
            surface = surface_pixels(now.pixels, now.cells, self._palette) if T.surf else None
            if surface is not None:
                pliable &= ~surface
            aim = now.pixels if self._diffuses else self._palette.colors[dithered]
            tolerance = Tolerance(aim, weights, prices, fresh, pliable)
        return Draft(now, dithered, vanishing, tolerance)

    def delta(self, draft: Draft, screen: Screen) -> Delta:
        now, picture, tolerance = draft.now, draft.dithered, draft.tolerance
        repaint = changed = np.ones(picture.shape, np.bool_)
        clear = self._palette.clear_index
        if screen.shown is not None and self._hold:
            repaint = now.moved
            if tolerance and now.cells:
                kept = flaws(now.pixels, now.cells, screen.shown, self._levels, tolerance.weights)
                wanted = worth_repainting(kept, tolerance.fresh_flaws * np.float32(1 + tuning.T.hprice), picture.shape)
                if clear is not None:  # An outline is never held back.
                    wanted = wanted | (picture == clear) | (screen.shown == clear)
                repaint = repaint & wanted
            picture = choose(repaint, picture, screen.shown)
        if screen.canvas is not None:
            changed = picture != screen.canvas
        freedom = None
        if tolerance:
            free = repaint if clear is None else repaint & (picture != clear)
            freedom = Freedom(tolerance.aim, free & tolerance.pliable, tolerance.weights, tolerance.prices)
        return Delta(picture, changed, Rect.around(changed), now.duration, draft.vanishing, freedom, screen.canvas)


def error_worth(quality: float) -> float:
    return 1 / float(np.exp(np.interp(quality, (1, 10, 30, 50, 70, 90, 100), np.log((230, 165, 85, 44, 21, 6, 1)))))


def _measured(moment: Moment) -> Moment:
    return replace(moment, cells=measure_cells(moment.pixels, moment.before, float(moment.duration)))
