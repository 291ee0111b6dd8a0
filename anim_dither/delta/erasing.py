"""Which part of a frame a GIF must erase, since it cannot paint a hole.

stb_image, which many games use, erases a frame to what was under it and not to nothing. So a pixel
that will ever turn transparent may be painted only by frames that are erased.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.delta.lookahead import Lookahead, distinct_frames
from anim_dither.model.clip import Frame, Rect, packed


class Holes(NamedTuple):
    """Where and when a clip is transparent.

    Attributes:
        last: For each pixel, the number of the last distinct frame with a hole there, or 0.
        erased_share: Of the frames, those before the last in which something vanishes.
    """

    last: NDArray[np.int32]
    erased_share: float


def survey_holes(frames: Iterable[Frame]) -> Holes:
    """It takes a pass of its own."""
    erased = 0
    for frame in distinct_frames(frames):
        holes = packed(frame.pixels) == 0
        if not frame.number:
            last = np.zeros(holes.shape, np.int32)
        elif (holes & frame.moved).any():
            erased = frame.number
        np.putmask(last, holes, frame.number)
    return Holes(last, erased / (frame.number + 1))


def vanishing_part(lookahead: Lookahead, holes: Holes | None) -> Rect:
    """The bounds of the pixels that turn transparent next, or with `holes`, in any later frame."""
    vanishing = packed(lookahead.following) == 0
    if holes is not None:
        vanishing |= holes.last > lookahead.now.number
    return Rect.around(vanishing & (packed(lookahead.now.pixels) != 0))
