"""A small sample of single frames, which tells how much their colours differ."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.clip import Pixels

_MOST_GLIMPSES = 16
_GLIMPSE_PIXELS = 3000


class Glimpses:
    """A few pixels of frames that are evenly spread over a clip of any length."""

    def __init__(self) -> None:
        self.frames: list[NDArray[np.uint8]] = []
        self._count, self._stride = 0, 1

    def add(self, pixels: Pixels) -> None:
        if self._count % self._stride == 0:
            colors = pixels.reshape(-1, 4)
            places = np.random.default_rng(0).integers(len(colors), size=_GLIMPSE_PIXELS)
            self.frames.append(colors[places])
            if len(self.frames) == _MOST_GLIMPSES:
                self.frames, self._stride = self.frames[::2], 2 * self._stride
        self._count += 1
