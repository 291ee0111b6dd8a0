"""The algorithm as published: T. Riemersma, "A Balanced Dithering Technique" (1998).

Whole numbers, sRGB levels, one queue for each channel as the article suggests, and one Hilbert
curve over the enclosing power-of-two square.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from anim_dither.dither.method import Ditherer, Method
from anim_dither.edit.region import Region
from anim_dither.model.clip import Indices, Pixels
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import kernel

_QUEUE = 16
_RATIO = 16


def article(palette: Palette, settings: Settings) -> Ditherer:
    length = _QUEUE if settings.queue is None else settings.queue
    forgets = length > 0  # Otherwise it is the article's first method: one unlimited sum.
    weights = article_weights(length or 1, float(settings.ratio or _RATIO))
    colors = palette.colors.astype(np.int64)
    colors[colors[:, 3] == 0] = 0
    path = lru_cache(maxsize=1)(_clipped_hilbert)

    def dither(pixels: Pixels, needed: Region | None = None) -> Indices:
        indices = np.empty(pixels.shape[:2], np.uint8)
        queue, adjusted = np.zeros((len(weights), 4), np.int64), np.empty(4, np.int64)
        flat, order = pixels.reshape(-1, 4), path(*indices.shape)
        _walk(flat, order, colors, weights, forgets, queue, adjusted, indices.ravel())
        return indices

    return dither


def article_weights(queue: int, ratio: float) -> NDArray[np.int64]:
    """Rounded powers from 1 up to the ratio, oldest first. The last is also the divisor."""
    return np.floor(np.geomspace(ratio, 1, queue)[::-1] + 0.5).astype(np.int64)


def _clipped_hilbert(height: int, width: int) -> NDArray[np.intp]:
    """The picture's pixels, sorted by their place on the enclosing square's curve."""
    y, x = (axis.ravel() for axis in np.indices((height, width), np.int32))
    place = np.zeros(height * width, np.int64)
    for level in reversed(range((max(width, height) - 1).bit_length())):
        side = 1 << level
        right, low = x >= side, y >= side
        place = 4 * place + (3 * right ^ low)
        x, y = x & side - 1, y & side - 1
        # The upper quadrants hold the curve mirrored, each about one diagonal.
        flipped_x, flipped_y = (np.where(right, side - 1 - axis, axis) for axis in (y, x))
        x, y = np.where(low, x, flipped_x), np.where(low, y, flipped_y)
    return np.argsort(place)


@kernel
def _walk(
    pixels: NDArray[np.uint8],
    path: NDArray[np.intp],
    colors: NDArray[np.int64],
    weights: NDArray[np.int64],
    forgets: bool,
    queue: NDArray[np.int64],
    adjusted: NDArray[np.int64],
    indices: Indices,
) -> None:
    length = len(weights)
    for at in path:
        for channel in range(3):
            carried = 0
            for rank in range(length):
                carried += weights[rank] * queue[rank, channel]
            # As in C, the division rounds toward zero.
            adjusted[channel] = pixels[at, channel] + int(carried / weights[length - 1])
        entry, least = 0, 1 << 62
        for candidate in range(len(colors)):
            # The article knows no alpha, so matching it comes before any colour.
            distance = abs(pixels[at, 3] - colors[candidate, 3]) << 50
            for channel in range(3):
                # The squared difference less adjusted², which an unlimited sum would overflow.
                level = colors[candidate, channel]
                distance += level * (level - 2 * adjusted[channel])
            if distance < least:
                entry, least = candidate, distance
        indices[at] = entry
        for channel in range(3):
            for rank in range(length - 1):
                queue[rank, channel] = queue[rank + 1, channel]
            kept = 0 if forgets else queue[length - 1, channel]
            queue[length - 1, channel] = kept + pixels[at, channel] - colors[entry, channel]


ARTICLE = Method(article, ("queue", "ratio"))
