"""All that can be known about a frame before the one before it is written, so threads can do it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.delta.cells import Cells
from anim_dither.delta.distortion import Distortion, Gauge
from anim_dither.delta.erasing import vanishing_part
from anim_dither.delta.lookahead import (
    DistinctFrame,
    Lookahead,
    distinct_frames,
    look_ahead,
    with_cells,
)
from anim_dither.delta.loop import returning_pixels
from anim_dither.delta.rules import Rules
from anim_dither.delta.sensitivity import weigh
from anim_dither.edit.region import Region
from anim_dither.mixing.rearranging import Draft
from anim_dither.model.clip import Frame, Indices, Mask, Pixels, Rect
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.simd import Vectors
from anim_dither.runtime.workers import Workers
from anim_dither.treatment import Treatment, treatment_of

Dither: TypeAlias = Callable[[Pixels, Region, bool], Draft]

_LOOKAHEAD = 10  # Frames. Further ones change little.
_LOOKAHEAD_PIXELS = 5_000_000  # In all of them together, which bounds the memory,
_SHORTEST_LOOKAHEAD = 3  # unless frames are huge.
_PALETTES_IN_USE = 4  # The clip's, and the local ones that compete with it.


@dataclass(frozen=True, eq=False)
class DitheredFrame:
    """`indices` are right only where the frame moved. `returning` is as in `loop`."""

    now: DistinctFrame
    following: Pixels
    vanishing: Rect
    returning: Mask | None
    palette: Palette
    treatment: Treatment
    draft: Draft

    @property
    def indices(self) -> Indices:
        return self.draft.indices


class Weighing(NamedTuple):
    """What errors are worth in one frame. `surfaces` are as in `Lookahead`."""

    cells: Cells
    weights: Vectors
    surfaces: NDArray[np.uint32]


@dataclass(frozen=True, eq=False)
class WeighedFrame(DitheredFrame):
    """A frame of a lossy encoding, or of one with local palettes. `distortion` is its dither's."""

    weighing: Weighing
    distortion: Distortion


class Preparer:
    """`lookaheads`, and then `dithered` for each in any order."""

    def __init__(
        self,
        palette: Palette,
        settings: Settings,
        make_dither: Callable[[Palette, Treatment], Dither],
        rules: Rules,
        workers: Workers,
    ) -> None:
        self._palette, self._rules, self._workers = palette, rules, workers
        remembered = lru_cache(_PALETTES_IN_USE)
        self._treatment = remembered(partial(treatment_of, settings=settings))
        self._dither = remembered(lambda one: make_dither(one, self._treatment(one)))
        self._gauge = remembered(Gauge)
        self.treatment = self._treatment(palette)
        self._dither(palette)  # Before threads could each make one.

    def lookaheads(self, frames: Iterable[Frame]) -> Iterator[Lookahead]:
        distinct = distinct_frames(frames, self._rules.keep_still)
        if not self._rules.is_lossy and self._rules.palette_changes == "none":
            return look_ahead(distinct, 1)
        first = next(distinct)
        affordable = max(_LOOKAHEAD_PIXELS // first.moved.size, _SHORTEST_LOOKAHEAD)
        frames_with_cells = with_cells(chain([first], distinct))
        return look_ahead(frames_with_cells, min(_LOOKAHEAD, affordable))

    def dithered(self, lookahead: Lookahead) -> DitheredFrame:
        """With the clip's palette."""
        now, palette, rules = lookahead.now, self._palette, self._rules
        vanishing, returning = Rect(), None
        if palette.transparent_index is not None:
            vanishing = vanishing_part(lookahead, rules.holes)
        if rules.seam is not None and rules.keep_still and (rules.is_lossy or not palette.exact):
            returning = returning_pixels(lookahead, rules.seam)
        draft = self._draft(now, palette)
        following = lookahead.following.pixels
        frame = DitheredFrame(now, following, vanishing, returning, palette, self.treatment, draft)
        if not (cells := now.cells):
            return frame
        quality, treatment = rules.weighed_quality, self.treatment
        weights = weigh(now.region, cells, lookahead.future, quality, len(palette), treatment)
        distortion = self._gauge(palette).measure(
            now.pixels, now.region, cells, weights, draft.indices
        )
        weighing = Weighing(cells, weights, lookahead.surfaces)
        return WeighedFrame(**vars(frame), weighing=weighing, distortion=distortion)

    def redithered(self, frame: WeighedFrame, palette: Palette) -> WeighedFrame:
        if palette is frame.palette:
            return frame
        (cells, weights, _), now = frame.weighing, frame.now
        draft = self._draft(now, palette)
        distortion = self._gauge(palette).measure(
            now.pixels, now.region, cells, weights, draft.indices
        )
        treatment = self._treatment(palette)
        return replace(
            frame, palette=palette, treatment=treatment, draft=draft, distortion=distortion
        )

    def distortion_of(self, shown: Pixels, frame: WeighedFrame) -> Distortion:
        """Of these colours, if they stood for the frame."""
        (cells, weights, _), gauge = frame.weighing, self._gauge(frame.palette)
        source = frame.now.pixels, frame.now.region
        return gauge.measure(*source, cells, weights, frame.indices, shown, self._workers)

    def _draft(self, now: DistinctFrame, palette: Palette) -> Draft:
        keeps = self._rules.keep_still
        # With no tolerance and no canvas to fit it to, the dither is shown just as it is.
        finish = not (self._rules.is_lossy or (keeps and now.before is not None))
        return self._dither(palette)(now.pixels, now.region, finish)
