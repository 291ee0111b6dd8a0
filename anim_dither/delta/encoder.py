"""Deciding which pixels of a frame to repaint, against the canvas that the viewer has."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from anim_dither.changes import LARGE_FRAME, Delta, Freedom, to_pixels
from anim_dither.clip import Frame, Indices, Mask, Pixels, Rect, choose, packed
from anim_dither.color import Palette
from anim_dither.delta.cells import Cells, Plane
from anim_dither.delta.hold import Hold
from anim_dither.delta.lookahead import Moment, Outlook, distinct_moments, look_ahead
from anim_dither.delta.screen import Screen
from anim_dither.delta.sensitivity import weigh
from anim_dither.delta.surfaces import surface_pixels
from anim_dither.settings import EXACT_QUALITY
from anim_dither.vector import Vectors
from anim_dither.workers import Workers

_LOOKAHEAD = 10  # Frames. Further ones cost memory and change little.
_LARGE_LOOKAHEAD = 5  # For large frames: about 1% more bytes.


@dataclass(frozen=True, eq=False)
class _Tolerance:
    cells: Cells
    weights: Vectors
    fresh_flaws: Plane
    surfaces: Mask


@dataclass(frozen=True, eq=False)
class Draft:
    """All that can be known about a frame before the one before it is written."""

    now: Moment
    dithered: Indices
    vanishing: Rect
    tolerance: _Tolerance | None


class DeltaEncoder:
    """`outlooks`, then `draft` for each in any order, then `delta` for each in turn.

    Args:
        hold: False repaints every pixel, still or not.
        redither: Whether a writer may aim at the source. If not, it aims at the dither's pattern.
    """

    def __init__(self, palette: Palette, quality: float, hold: bool, redither: bool) -> None:
        self._palette = palette
        self._quality = quality
        self._holds = hold
        self._redither = redither
        self._hold = Hold(palette)

    def outlooks(self, frames: Iterable[Frame], workers: Workers) -> Iterator[Outlook]:
        moments = distinct_moments(frames)
        if self._quality >= EXACT_QUALITY:
            return look_ahead(moments, 1)
        first = next(moments)
        depth = _LARGE_LOOKAHEAD if first.moved.size >= LARGE_FRAME else _LOOKAHEAD
        return look_ahead(workers.ahead(Moment.measured, chain([first], moments)), depth)

    def draft(self, outlook: Outlook, dither: Callable[[Pixels, Mask | None], Indices]) -> Draft:
        now, cells = outlook.now, outlook.now.cells
        needed = to_pixels(cells.moved > 0, now.moved.shape) if cells else now.moved
        dithered = dither(now.pixels, needed if self._holds else None)
        vanishing, tolerance = Rect(), None
        if self._palette.clear_index is not None:
            vanishing = Rect.around((packed(outlook.following) == 0) & (packed(now.pixels) != 0))
        if cells:
            weights = weigh(cells, outlook.future, self._quality)
            fresh = self._hold.flaws(now.pixels, cells, dithered, weights)
            surfaces = surface_pixels(now.pixels, cells, self._palette)
            tolerance = _Tolerance(cells, weights, fresh, surfaces)
        return Draft(now, dithered, vanishing, tolerance)

    def delta(self, draft: Draft, screen: Screen) -> Delta:
        now, picture = draft.now, draft.dithered
        moved = repaint = changed = np.ones(picture.shape, np.bool_)
        if self._holds and screen.shown is not None:
            moved, repaint = now.moved, self._repainted(draft, screen.shown)
            picture = choose(repaint, picture, screen.shown)
        if draft.tolerance:
            self._hold.note_painted(now.pixels, repaint)
        if screen.canvas is not None:
            changed = picture != screen.canvas
        return Delta(
            picture=picture,
            changed=changed,
            rect=Rect.around(changed),
            duration=now.duration,
            source_frames=now.frames,
            canvas=screen.canvas,
            vanishing=draft.vanishing,
            freedom=self._freedom(draft, picture, moved, repaint),
        )

    def _repainted(self, draft: Draft, shown: Indices) -> Mask:
        """Never a still pixel. With a tolerance, only those that are worth their bytes."""
        now, tolerance, clear = draft.now, draft.tolerance, self._palette.clear_index
        if not tolerance:
            return now.moved
        cells = self._hold.worth_repainting(
            now.pixels, tolerance.cells, shown, tolerance.fresh_flaws, tolerance.weights
        )
        wanted = to_pixels(cells, shown.shape)
        if clear is not None:  # An outline is never held back.
            wanted = wanted | (draft.dithered == clear) | (shown == clear)
        return now.moved & (wanted | tolerance.surfaces)

    def _freedom(
        self, draft: Draft, picture: Indices, moved: Mask, repaint: Mask
    ) -> Freedom | None:
        tolerance, clear = draft.tolerance, self._palette.clear_index
        if not tolerance:
            return None
        free = repaint & ~tolerance.surfaces
        if clear is not None:
            free &= picture != clear
        aim, flaws = draft.now.pixels, tolerance.fresh_flaws
        if not self._redither:
            aim, flaws = self._palette.colors.take(picture, axis=0), np.zeros_like(flaws)
        return Freedom(aim, free, moved, tolerance.weights, flaws)
