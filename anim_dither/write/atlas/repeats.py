"""One picture for each distinct source frame, so that a pose that comes back needs no new cell.

Still pixels keep the colour that they had in the frame before, so a frame that returns comes out a
little different. It takes its first picture instead, and its neighbours adopt that picture's
colours wherever their source is the same.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from anim_dither.model.clip import Frame, Indices, Mask, Pixels, packed
from anim_dither.write.atlas.sprites import IndexedFrame

_Key: TypeAlias = tuple[tuple[int, ...], bytes]


class Album:
    """The pictures of all animations. Adding one may repaint those that were returned before."""

    def __init__(self, hold: bool) -> None:
        self._hold = hold
        self._pictures: dict[_Key, Indices] = {}
        # For two frames that follow each other somewhere: the pixels that are still between them.
        self._still: dict[_Key, dict[_Key, Mask]] = defaultdict(dict)

    def add(self, frames: Iterable[Frame], dithered: Iterable[Indices]) -> list[IndexedFrame]:
        """Every frame, given a picture for each run of equal frames."""
        fresh = iter(dithered)
        shown = []
        before: tuple[_Key, Pixels] | None = None
        for frame in frames:
            key = frame.pixels.shape, hashlib.sha256(frame.pixels.data).digest()
            if before is None or key != before[0]:
                picture = self._pictures.setdefault(key, next(fresh))
                if before and self._hold:
                    still = packed(frame.pixels) == packed(before[1])
                    self._repaint(before[0], still, picture)
                    self._still[key][before[0]] = self._still[before[0]][key] = still
            shown.append(IndexedFrame(picture, frame.duration, frame.name))
            before = key, frame.pixels
        return shown

    def _repaint(self, start: _Key, where: Mask, model: Indices) -> None:
        """Copy these pixels to a frame, and onward to every frame in which they stay still."""
        pending = [(start, where)]
        while pending:
            key, where = pending.pop()
            wrong = where & (self._pictures[key] != model)
            if wrong.any():
                np.copyto(self._pictures[key], model, where=wrong)
                pending += [(other, wrong & still) for other, still in self._still[key].items()]
