"""The source's lines and edges, which dots should follow.

Least blurred error alone puts a dot anywhere within about a pixel, so text turns to mush. A light
dot is therefore drawn toward a pixel that is lighter than those around it, and a dark one toward a
darker. This is structure-aware halftoning (Pang and others, 2008); in the walk it shifts the
threshold (Eschbach and Knox, 1991). The blurred error is still lowered, so tones stay.
"""

from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy import float32, int32, uint64
from numpy.typing import NDArray

from anim_dither.edit.region import Region, Runs, run_at
from anim_dither.model.clip import Pixels, packed
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.runtime.simd import Vectors

Detail: TypeAlias = NDArray[np.int8]
"""For each pixel, how many levels lighter it is than those around it."""

_REACH, _BLUR = 2, 1.4  # Pixels. A wider blur would draw halos around things.
_NOISE = float32(1.5)  # Levels that are ignored, or dots would follow a video's noise.
_MOST = float32(127)


def detail_of(pixels: Pixels, tile: int, needed: Region) -> Detail:
    """It looks no further than a pixel's tile. Pixels outside `needed` get 0."""
    height, width = needed.shape
    detail, room = np.zeros(needed.shape, np.int8), np.zeros((2, width + 2 * _REACH), float32)
    _find(
        needed.pixels, packed(pixels), _weights(height, tile), _weights(width, tile), room, detail
    )
    return detail


@lru_cache(maxsize=2)
def _weights(length: int, tile: int) -> Vectors:
    """(offset, place): the blur along one side, which is 0 outside the place's tile."""
    places, offsets = np.arange(length), np.arange(-_REACH, _REACH + 1)[:, None]
    others, side = places + offsets, tile or length
    inside = (others // side == places // side) & (others < length)
    return np.asarray(np.exp(-(offsets**2) / (2 * _BLUR**2)) * inside, float32)


@kernel
def _find(
    runs: Runs,
    pixels: NDArray[np.uint32],
    downs: Vectors,
    acrosses: Vectors,
    room: Vectors,
    detail: Detail,
) -> None:
    """Each neighbour counts by its alpha. `room` has the column sums of lightness and of weight."""
    reach = uint64(_REACH)
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            room[0, x + reach] = room[1, x + reach] = 0
        for offset in range(2 * _REACH + 1):
            weight, near = downs[offset, y], y + uint64(offset) - reach
            if weight > 0:
                for x in columns:
                    share = float32(int32(pixels[near, x] >> 24)) * weight
                    room[0, x + reach] += _luma(pixels[near, x]) * share
                    room[1, x + reach] += share
        for x in columns:
            total, shares = float32(0), float32(1e-3)
            for offset in range(2 * _REACH + 1):
                total += room[0, x + uint64(offset)] * acrosses[offset, x]
                shares += room[1, x + uint64(offset)] * acrosses[offset, x]
            lighter = _luma(pixels[y, x]) - total / shares
            lighter -= min(max(lighter, -_NOISE), _NOISE)
            detail[y, x] = int32(min(max(lighter, -_MOST), _MOST))


@inlined
def _luma(rgba: int) -> float32:
    weighted = (rgba & 255) * 77 + (rgba >> 8 & 255) * 150 + (rgba >> 16 & 255) * 29
    return float32(int32(weighted)) * float32(1 / 256)
