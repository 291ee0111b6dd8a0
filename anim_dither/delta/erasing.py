"""Which part of a frame a GIF must erase, since it cannot paint a hole.

stb_image, which many games use, erases a frame to what was under it and not to nothing. So a pixel
that will ever turn transparent may be painted only by frames that are erased.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.delta.lookahead import Lookahead, distinct_frames
from anim_dither.edit.region import Runs, run_at
from anim_dither.model.clip import Frame, Rect, packed
from anim_dither.runtime.kernel import kernel


class Holes(NamedTuple):
    """Where and when a clip is transparent.

    Attributes:
        last: For each pixel, the number of the last distinct frame in which it vanishes, or 0.
        erased: The highest of those.
        frames: How many distinct frames there are.
    """

    last: NDArray[np.int32]
    erased: int
    frames: int


def survey_holes(frames: Iterable[Frame]) -> Holes:
    """It takes a pass of its own."""
    erased = 0
    for frame in distinct_frames(frames):
        if frame.before is None:
            last = np.zeros(frame.moved.shape, np.int32)
        elif _note_holes(
            frame.region.pixels, packed(frame.before), packed(frame.pixels), frame.number, last
        ):
            erased = frame.number
    return Holes(last, erased, frame.number + 1)


def vanishing_part(lookahead: Lookahead, holes: Holes | None) -> Rect:
    """The bounds of the pixels that turn transparent next, or with `holes`, in any later frame."""
    now, following = lookahead.now, lookahead.following
    if holes and now.number < holes.erased:
        return Rect.around((holes.last > now.number) & (packed(now.pixels) != 0))
    last = np.zeros(now.moved.shape, np.int32)
    found = _note_holes(
        following.region.pixels, packed(now.pixels), packed(following.pixels), 1, last
    )
    return Rect.around(last > 0) if found else Rect()


@kernel
def _note_holes(
    runs: Runs,
    before: NDArray[np.uint32],
    after: NDArray[np.uint32],
    number: int,
    last: NDArray[np.int32],
) -> int:
    """Put the number where a pixel turns transparent, and return whether any does."""
    found = False
    for run in range(len(runs)):
        y, columns = run_at(runs, run)
        for x in columns:
            if before[y, x] and not after[y, x]:
                last[y, x], found = number, True
    return int(found)
