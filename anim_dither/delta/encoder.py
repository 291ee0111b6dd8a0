"""Deciding which pixels of a frame to repaint, against the canvas that the viewer has."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from anim_dither.delta.cells import Cells, Plane
from anim_dither.delta.lookahead import DistinctFrame, Lookahead, distinct_frames, look_ahead
from anim_dither.delta.screen import Screen
from anim_dither.delta.sensitivity import weigh
from anim_dither.delta.skip import SkipDecision
from anim_dither.delta.surfaces import surface_pixels
from anim_dither.model.clip import Frame, Indices, Mask, Pixels, Rect, choose, packed
from anim_dither.model.delta import LARGE_FRAME, Delta, ErrorBudget, to_pixels
from anim_dither.model.palette import Palette
from anim_dither.options.settings import EXACT_QUALITY
from anim_dither.runtime.simd import Vectors
from anim_dither.runtime.workers import Workers

_LOOKAHEAD = 10  # Frames. Further ones cost memory and change little.
_LARGE_LOOKAHEAD = 5  # For large frames: about 1% more bytes.


@dataclass(frozen=True, eq=False)
class _Tolerance:
    cells: Cells
    weights: Vectors
    fresh_distortion: Plane
    surfaces: Mask


@dataclass(frozen=True, eq=False)
class DitheredFrame:
    """All that can be known about a frame before the one before it is written."""

    now: DistinctFrame
    dithered: Indices
    vanishing: Rect
    tolerance: _Tolerance | None


class DeltaEncoder:
    """`lookaheads`, then `dithered` for each in any order, then `delta` for each in turn.

    Args:
        hold: False repaints every pixel, still or not.
        redither: Whether a writer may aim at the source. If not, it aims at the dither's pattern.
    """

    def __init__(self, palette: Palette, quality: float, hold: bool, redither: bool) -> None:
        self._palette = palette
        self._quality = quality
        self._keep_still = hold
        self._redither = redither
        self._skip = SkipDecision(palette)

    def lookaheads(self, frames: Iterable[Frame], workers: Workers) -> Iterator[Lookahead]:
        moments = distinct_frames(frames)
        if self._quality >= EXACT_QUALITY:
            return look_ahead(moments, 1)
        first = next(moments)
        depth = _LARGE_LOOKAHEAD if first.moved.size >= LARGE_FRAME else _LOOKAHEAD
        return look_ahead(workers.ahead(DistinctFrame.measured, chain([first], moments)), depth)

    def dithered(
        self, lookahead: Lookahead, dither: Callable[[Pixels, Mask | None], Indices]
    ) -> DitheredFrame:
        now, cells = lookahead.now, lookahead.now.cells
        needed = to_pixels(cells.moved > 0, now.moved.shape) if cells else now.moved
        dithered = dither(now.pixels, needed if self._keep_still else None)
        vanishing, tolerance = Rect(), None
        if self._palette.transparent_index is not None:
            vanishing = Rect.around((packed(lookahead.following) == 0) & (packed(now.pixels) != 0))
        if cells:
            weights = weigh(cells, lookahead.future, self._quality)
            fresh = self._skip.distortion(now.pixels, cells, dithered, weights)
            surfaces = surface_pixels(now.pixels, cells, self._palette)
            tolerance = _Tolerance(cells, weights, fresh, surfaces)
        return DitheredFrame(now, dithered, vanishing, tolerance)

    def delta(self, frame: DitheredFrame, screen: Screen) -> Delta:
        now, picture = frame.now, frame.dithered
        moved = repaint = changed = np.ones(picture.shape, np.bool_)
        if self._keep_still and screen.shown is not None:
            moved, repaint = now.moved, self._repainted(frame, screen.shown)
            picture = choose(repaint, picture, screen.shown)
        if frame.tolerance:
            self._skip.note_painted(now.pixels, repaint)
        if screen.canvas is not None:
            changed = picture != screen.canvas
        return Delta(
            picture=picture,
            changed=changed,
            rect=Rect.around(changed),
            duration=now.duration,
            source_frames=now.frames,
            canvas=screen.canvas,
            vanishing=frame.vanishing,
            freedom=self._freedom(frame, picture, moved, repaint),
        )

    def _repainted(self, frame: DitheredFrame, shown: Indices) -> Mask:
        """Never a still pixel. With a tolerance, only those that are worth their bytes."""
        now, tolerance, transparent = frame.now, frame.tolerance, self._palette.transparent_index
        if not tolerance:
            return now.moved
        cells = self._skip.worth_repainting(
            now.pixels, tolerance.cells, shown, tolerance.fresh_distortion, tolerance.weights
        )
        wanted = to_pixels(cells, shown.shape)
        if transparent is not None:  # An outline is never held back.
            wanted = wanted | (frame.dithered == transparent) | (shown == transparent)
        return now.moved & (wanted | tolerance.surfaces)

    def _freedom(
        self, frame: DitheredFrame, picture: Indices, moved: Mask, repaint: Mask
    ) -> ErrorBudget | None:
        tolerance, transparent = frame.tolerance, self._palette.transparent_index
        if not tolerance:
            return None
        free = repaint & ~tolerance.surfaces
        if transparent is not None:
            free &= picture != transparent
        target, distortion = frame.now.pixels, tolerance.fresh_distortion
        if not self._redither:
            target, distortion = (
                self._palette.colors.take(picture, axis=0),
                np.zeros_like(distortion),
            )
        return ErrorBudget(target, free, moved, tolerance.weights, distortion)
