"""Seeing each frame together with its neighbours in time."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import numpy as np

from anim_dither.clip import Frame, Mask, Pixels, packed
from anim_dither.delta.cells import Cells


@dataclass(frozen=True, eq=False)
class Moment:
    """A source frame that differs from the one before it.

    Attributes:
        moved: Where it differs; everywhere in the first frame.
        before: The previous frame; itself for the first.
        cells: Its statistics, when a tolerance needs them.
    """

    pixels: Pixels
    duration: Fraction
    moved: Mask
    before: Pixels
    cells: Cells | None = None


@dataclass(frozen=True, eq=False)
class Outlook:
    """A moment and what follows it.

    Attributes:
        following: The next frame; after the last, the first, as in a loop.
        future: The cells of the next frames. Where the clip ends, its past stands in for them,
            so that the last frames are painted no better and no worse than the others.
    """

    now: Moment
    following: Pixels
    future: tuple[Cells, ...]


def distinct_moments(frames: Iterable[Frame]) -> Iterator[Moment]:
    """Identical frames merge and add their time."""
    held: Moment | None = None
    for frame in frames:
        if held is None:
            everywhere = np.ones(frame.pixels.shape[:2], np.bool_)
            held = Moment(frame.pixels, frame.duration, everywhere, frame.pixels)
        elif (moved := packed(frame.pixels) != packed(held.pixels)).any():
            yield held
            held = Moment(frame.pixels, frame.duration, moved, held.pixels)
        else:
            held = replace(held, duration=held.duration + frame.duration)
    if held:
        yield held


def look_ahead(moments: Iterator[Moment], depth: int) -> Iterator[Outlook]:
    window = deque(islice(moments, depth + 1))
    past: deque[Cells] = deque(maxlen=depth)
    first = window[0].pixels
    while window:
        now = window.popleft()
        future = [*(moment.cells for moment in window if moment.cells), *past]
        yield Outlook(now, window[0].pixels if window else first, tuple(future[:depth]))
        if now.cells:
            past.appendleft(now.cells)
        window.extend(islice(moments, 1))
