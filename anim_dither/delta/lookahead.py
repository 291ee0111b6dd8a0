"""Seeing each frame together with its neighbours in time."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import numpy as np

from anim_dither.delta.cells import Cells, measure_cells
from anim_dither.model.clip import Frame, Mask, Pixels, packed


@dataclass(frozen=True, eq=False)
class DistinctFrame:
    """A run of identical source frames.

    Attributes:
        moved: Where it differs from the moment before; everywhere in the first.
        cells: Its statistics, once they are measured.
    """

    pixels: Pixels
    before: Pixels | None
    moved: Mask
    duration: Fraction
    frames: int = 1
    cells: Cells | None = None

    def measured(self) -> "DistinctFrame":
        return replace(self, cells=measure_cells(self.pixels, self.before, float(self.duration)))


@dataclass(frozen=True, eq=False)
class Lookahead:
    """A moment and what follows it.

    Attributes:
        following: The next frame; after the last, the first, as in a loop.
        future: The cells of the next frames. Where the clip ends, its past stands in for them,
            so that the last frames are painted no better and no worse than the others.
    """

    now: DistinctFrame
    following: Pixels
    future: tuple[Cells, ...]


def distinct_frames(frames: Iterable[Frame]) -> Iterator[DistinctFrame]:
    """Identical frames merge and add their time."""
    held: DistinctFrame | None = None
    for frame in frames:
        if held is None:
            everywhere = np.ones(frame.pixels.shape[:2], np.bool_)
            held = DistinctFrame(frame.pixels, None, everywhere, frame.duration)
        elif (moved := packed(frame.pixels) != packed(held.pixels)).any():
            yield held
            held = DistinctFrame(frame.pixels, held.pixels, moved, frame.duration)
        else:
            held = replace(held, duration=held.duration + frame.duration, frames=held.frames + 1)
    if held:
        yield held


def look_ahead(moments: Iterator[DistinctFrame], depth: int) -> Iterator[Lookahead]:
    window = deque(islice(moments, depth + 1))
    past: deque[Cells] = deque(maxlen=depth)
    first = window[0].pixels
    while window:
        now = window.popleft()
        future = [*(moment.cells for moment in window if moment.cells), *past]
        yield Lookahead(now, window[0].pixels if window else first, tuple(future[:depth]))
        if now.cells and now.before is not None:
            past.appendleft(now.cells)
        window.extend(islice(moments, 1))
