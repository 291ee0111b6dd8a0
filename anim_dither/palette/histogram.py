"""Counting a whole clip's colours, in memory that does not grow with its length."""

from collections import Counter

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from anim_dither.clip import Pixels, packed
from anim_dither.kernel import kernel
from anim_dither.limits import MAX_COLORS
from anim_dither.perceptual import OPAQUE

_RGB = 0xFFFFFF
_FULL = 2**32 - 1
_MOST_TRANSLUCENT = 1 << 17  # Past this many, translucent colours are counted at 5 bits a channel.
_COARSE, _COARSE_MIDDLE = 0xF8F8F8F8, 0x04040404
_FLAT_SIDE = 8  # A square of one colour this wide is a designed surface, not chance.
# Once the colours do not fit, frames this large are counted on a chequerboard, which flips with
# each frame. That halves the time, and misses no mark of two pixels.
_LARGE_FRAME = 2**18

# A pixel's votes, by how far it is from its neighbours: banding shows where the picture is smooth.
_SMOOTH_VOTES = 16
_HALF_VOTES_CONTRAST = 12
_VOTES = np.ceil(_SMOOTH_VOTES / (1 + (np.arange(511) / _HALF_VOTES_CONTRAST) ** 2)).astype(
    np.uint8
)


class Histogram:
    """Every colour seen so far, with its votes.

    Attributes:
        has_clear: Whether any pixel was wholly transparent. Those get no votes.
        flats: How many pixels of each packed colour lay in squares of that colour alone.
    """

    def __init__(self) -> None:
        self.has_clear = False
        self.pixels = 0
        self.flats: Counter[int] = Counter()
        # Large, but the system lends memory only for the pages that are touched.
        self._votes = np.zeros(_RGB + 1, np.uint32)
        self._seen = np.empty(_RGB + 1, np.uint32)
        self._seen_count = self._frames = 0
        self._translucent = np.empty(0, np.uint32), np.empty(0)
        self._is_coarse = False

    def add(self, pixels: Pixels) -> None:
        colors = packed(pixels)
        self.pixels += colors.size
        self._frames += 1
        step = 2 if colors.size >= _LARGE_FRAME and self._seen_count > MAX_COLORS else 1
        tables = _VOTES * np.uint8(step), self._votes, self._seen
        self._seen_count = _vote(colors, step, self._frames, *tables, self._seen_count)
        if colors.min() < OPAQUE:
            self.has_clear |= bool(colors.min() <= _RGB)
            self._add_translucent(colors[(colors < OPAQUE) & (colors > _RGB)])
        squares = np.empty(colors.size // _FLAT_SIDE**2, np.uint32)
        flats, counts = np.unique(squares[: _find_flats(colors, squares)], return_counts=True)
        self.flats.update(dict(zip(flats.tolist(), (counts * _FLAT_SIDE**2).tolist(), strict=True)))

    @property
    def has_translucent(self) -> bool:
        return len(self._translucent[0]) > 0

    def count(self) -> int:
        """How many visible colours there are."""
        return self._seen_count + len(self._translucent[0])

    def lies_within(self, colors: NDArray[np.uint8]) -> bool:
        """Whether every visible colour is one of these."""
        return self.count() <= len(colors) and bool(
            np.isin(packed(self.tally()[0]), packed(colors)).all()
        )

    def tally(self) -> tuple[NDArray[np.uint8], NDArray[np.float64]]:
        """The visible colours as (count, 4) RGBA, and their votes."""
        seen = np.sort(self._seen[: self._seen_count])
        colors = np.concatenate([self._translucent[0], seen | np.uint32(OPAQUE)])
        votes = np.concatenate([self._translucent[1], self._votes[seen]])
        return colors.astype("<u4").view(np.uint8).reshape(-1, 4), votes

    def _add_translucent(self, new: NDArray[np.uint32]) -> None:
        colors = np.concatenate([self._translucent[0], new])
        votes = np.concatenate([self._translucent[1], np.full(len(new), _SMOOTH_VOTES / 2)])
        self._is_coarse |= len(self._translucent[0]) > _MOST_TRANSLUCENT
        if self._is_coarse:
            colors = colors & np.uint32(_COARSE) | np.uint32(_COARSE_MIDDLE)
        distinct, places = np.unique(colors, return_inverse=True)
        self._translucent = distinct, np.bincount(places, votes).astype(np.float64)


@kernel
def _vote(
    colors: NDArray[np.uint32],
    step: int,
    phase: int,
    by_contrast: NDArray[np.uint8],
    votes: NDArray[np.uint32],
    seen: NDArray[np.uint32],
    seen_count: int,
) -> int:
    """Count every `step`-th opaque pixel, and return how many colours have now been seen."""
    for y in range(len(colors)):
        row, above = colors[y], colors[max(y - 1, 0)]
        for x in range((y + phase) % step, len(row), step):
            color, left, up = row[uint32(x)], row[uint32(max(x - 1, 0))], above[uint32(x)]
            if color >= OPAQUE:
                rgb, green = uint32(color & _RGB), color >> 8 & 255
                contrast = abs(green - (left >> 8 & 255)) + abs(green - (up >> 8 & 255))
                if not votes[rgb]:
                    seen[seen_count] = rgb
                    seen_count += 1
                votes[rgb] = min(np.int64(votes[rgb]) + by_contrast[uint32(contrast)], _FULL)
    return seen_count


@kernel
def _find_flats(colors: NDArray[np.uint32], flats: NDArray[np.uint32]) -> int:
    count = 0
    for top in range(0, colors.shape[0] - _FLAT_SIDE + 1, _FLAT_SIDE):
        for left in range(0, colors.shape[1] - _FLAT_SIDE + 1, _FLAT_SIDE):
            color, differences = colors[top, left], 0
            for y in range(top, top + _FLAT_SIDE):
                for x in range(_FLAT_SIDE):
                    differences |= colors[y, np.uint32(left + x)] ^ color
                if differences:
                    break
            if not differences and color > _RGB:
                flats[count] = color
                count += 1
    return count
