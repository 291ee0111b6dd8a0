"""Seeing each frame together with its neighbours in time."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from anim_dither.delta.cells import Cells, Measured, complete, measure
from anim_dither.model.clip import Frame, Mask, Pixels, differing
from anim_dither.runtime.workers import Workers


@dataclass(frozen=True, eq=False)
class DistinctFrame:
    """A run of identical source frames.

    Attributes:
        number: Among the distinct frames, from 0.
        moved: Where it differs from the distinct frame before; everywhere in the first.
        cells: Its statistics, if they are needed.
    """

    number: int
    pixels: Pixels
    before: Pixels | None
    moved: Mask
    duration: Fraction
    frames: int = 1
    cells: Cells | None = None


@dataclass(frozen=True, eq=False)
class Lookahead:
    """A distinct frame and what follows it.

    Attributes:
        following: The next frame; after the last, the first, as in a loop.
        farthest: Likewise, the last that is known.
        future: The cells of the next frames. Where the clip ends, its past stands in for them,
            so that the last frames are painted no better and no worse than the others.
        surfaces: As in `Cells`, of this frame and the next ones. A pixel that ends a fade before
            its neighbours then stays still, so it cannot be mended once they arrive.
    """

    now: DistinctFrame
    first: Pixels
    following: Pixels
    farthest: Pixels
    future: tuple[Cells, ...]
    surfaces: NDArray[np.uint32]


def distinct_frames(frames: Iterable[Frame]) -> Iterator[DistinctFrame]:
    """Identical frames merge and add their time."""
    run: DistinctFrame | None = None
    for frame in frames:
        if run is None:
            everywhere = np.ones(frame.pixels.shape[:2], np.bool_)
            run = DistinctFrame(0, frame.pixels, None, everywhere, frame.duration)
        elif (
            frame.pixels is not run.pixels and (moved := differing(frame.pixels, run.pixels)).any()
        ):
            yield run
            run = DistinctFrame(run.number + 1, frame.pixels, run.pixels, moved, frame.duration)
        else:
            run = replace(run, duration=run.duration + frame.duration, frames=run.frames + 1)
    if run:
        yield run


def with_cells(frames: Iterable[DistinctFrame], workers: Workers) -> Iterator[DistinctFrame]:
    def measured(frame: DistinctFrame) -> tuple[DistinctFrame, Measured]:
        return frame, measure(frame.pixels, frame.before)

    cells = None
    for frame, found in workers.ahead(measured, frames):
        cells = complete(frame.pixels, found, cells, float(frame.duration))
        yield replace(frame, cells=cells)


def look_ahead(frames: Iterator[DistinctFrame], depth: int) -> Iterator[Lookahead]:
    window = deque(islice(frames, depth + 1))
    past: deque[Cells] = deque(maxlen=depth)
    first = window[0].pixels
    while window:
        now = window.popleft()
        known = [frame.cells for frame in (now, *window) if frame.cells]
        surfaces = np.array(sorted({color for one in known for color in one.surfaces}), np.uint32)
        future = (*known[1:], *past)[:depth]
        following, farthest = (window[0].pixels, window[-1].pixels) if window else (first, first)
        yield Lookahead(now, first, following, farthest, future, surfaces)
        if now.cells and now.before is not None:
            past.appendleft(now.cells)
        window.extend(islice(frames, 1))
