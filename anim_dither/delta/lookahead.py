"""Seeing each frame together with its neighbours in time."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from anim_dither.delta.cells import Cells, CellTracker
from anim_dither.delta.measuring import measure
from anim_dither.edit.changes import changed_tiles
from anim_dither.edit.region import Region
from anim_dither.model.clip import Frame, Mask, Pixels, packed


@dataclass(frozen=True, eq=False)
class DistinctFrame:
    """A run of identical source frames.

    Attributes:
        number: Among the distinct frames, from 0.
        region: The tiles that differ from the distinct frame before; all, in the first. Every stage
            works inside it, so that a frame costs what changes in it.
        moved: The pixels that differ.
        cells: Its statistics, if they are needed.
    """

    number: int
    pixels: Pixels
    before: Pixels | None
    region: Region
    moved: Mask
    duration: Fraction
    frames: int = 1
    cells: Cells | None = None


@dataclass(frozen=True, eq=False)
class Lookahead:
    """A distinct frame and what follows it.

    Attributes:
        following: The next frame; after the last, the first, as in a loop.
        farthest: Likewise, the last frame that is known.
        future: The cells of the next frames. Where the clip ends, its past stands in for them,
            so that the last frames are painted no better and no worse than the others.
        surfaces: As in `Cells`, of this frame and the next ones. A pixel that ends a fade before
            its neighbours then stays still, so it cannot be mended once they arrive.
    """

    now: DistinctFrame
    first: Pixels
    following: DistinctFrame
    farthest: Pixels
    future: tuple[Cells, ...]
    surfaces: NDArray[np.uint32]


def distinct_frames(frames: Iterable[Frame], keep_still: bool = True) -> Iterator[DistinctFrame]:
    """Identical frames merge and add their time. Without `keep_still`, all of any other moves."""
    run: DistinctFrame | None = None
    previous = None
    for frame in frames:
        tiles, shape = changed_tiles(previous, frame), frame.pixels.shape[:2]
        previous = frame
        if run and not tiles.any():
            run = replace(run, duration=run.duration + frame.duration, frames=run.frames + 1)
            continue
        if run:
            yield run
        if run and keep_still:
            region = Region(tiles, shape)
            moved = region.differing(packed(frame.pixels), packed(run.pixels))
        else:
            region, moved = Region.whole(shape), np.ones(shape, np.bool_)
        number, before = (run.number + 1, run.pixels) if run else (0, None)
        run = DistinctFrame(number, frame.pixels, before, region, moved, frame.duration)
    if run:
        yield run


def with_cells(frames: Iterable[DistinctFrame]) -> Iterator[DistinctFrame]:
    tracker = None
    for frame in frames:
        found = measure(frame.pixels, frame.before, frame.region)
        tracker = tracker or CellTracker(found.moved.shape)
        cells = tracker.advance(frame.pixels, frame.region, found, float(frame.duration))
        yield replace(frame, cells=cells)


def look_ahead(frames: Iterator[DistinctFrame], depth: int) -> Iterator[Lookahead]:
    window = deque(islice(frames, depth + 1))
    past: deque[Cells] = deque(maxlen=depth)
    first = replace(window[0], cells=None)
    while window:
        now = window.popleft()
        known = [frame.cells for frame in (now, *window) if frame.cells]
        surfaces = np.array(
            sorted({color for one in known for color in one.surfaces.tolist()}), np.uint32
        )
        future = (*known[1:], *past)[:depth]
        following, farthest = (window[0], window[-1]) if window else (first, first)
        yield Lookahead(now, first.pixels, following, farthest.pixels, future, surfaces)
        if now.cells and now.before is not None:
            past.appendleft(now.cells)
        window.extend(islice(frames, 1))
