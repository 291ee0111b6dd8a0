"""Counting a whole clip's colours, in memory that does not grow with its length."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.model.clip import OPAQUE, Pixels, packed
from anim_dither.model.limits import MAX_COLORS
from anim_dither.runtime.kernel import inlined, kernel, signed

_RGB = 0xFFFFFF
_MOST_EXACT = 1 << 16  # Past this many colours, each channel loses a bit, or if translucent, three.
_ROUGH, _ROUGH_MIDDLE = 0xF8F8F8F8, 0x04040404
_CUBES = 1 << 21  # Seven bits a channel: the table fits in the CPU's cache.
_FULL = 2**32 - 1
# Once colours are no longer exact, frames this large are counted on a chequerboard that flips with
# each frame. That halves the time, and misses no mark of two pixels.
_CHEQUERBOARD_PIXELS = 2**18

_FLAT_SIDE = 8  # A square of one colour this wide is a designed surface, not chance.
_MOST_FLATS = 10_000  # The rarest are forgotten: only the commonest can get an entry.

# A pixel's votes, by how far it is from its neighbours: banding shows where the picture is smooth.
_SMOOTH_VOTES = 16
_HALF_VOTES_CONTRAST = 12
_VOTES = np.ceil(_SMOOTH_VOTES / (1 + (np.arange(511) / _HALF_VOTES_CONTRAST) ** 2)).astype("u1")


class Histogram:
    """Every colour seen so far, with its votes.

    Args:
        room: Once there are more colours than this, `on_overflow` is called.

    Attributes:
        has_transparent: Whether any pixel was wholly transparent. Those get no votes.
        flats: How many pixels of each packed colour lay in squares of that colour alone.
    """

    def __init__(
        self, room: int = MAX_COLORS, on_overflow: Callable[[], None] | None = None
    ) -> None:
        self.has_transparent = False
        self.pixels = 0
        self.flats: Counter[int] = Counter()
        self._room, self._on_overflow = room, on_overflow
        self._frames = 0
        # Large, but the system lends memory only for the pages that are touched.
        self._votes = np.zeros(_RGB + 1, np.uint32)
        self._seen = np.empty(_MOST_EXACT, np.uint32)
        self._seen_count = 0
        self._cubes = np.zeros(_CUBES, np.uint32)
        self._translucent = np.empty(0, np.uint32), np.empty(0)
        self._is_rough = False

    def add(self, pixels: Pixels) -> None:
        colors = packed(pixels)
        self.pixels += colors.size
        self._frames += 1
        step = 2 if colors.size >= _CHEQUERBOARD_PIXELS and self._seen_count == _MOST_EXACT else 1
        tables = _VOTES * np.uint8(step), self._votes, self._cubes, self._seen
        self._seen_count = _vote(colors, step, self._frames, *tables, self._seen_count)
        if colors.min() < OPAQUE:
            self.has_transparent |= bool(colors.min() <= _RGB)
            self._add_translucent(colors[(colors < OPAQUE) & (colors > _RGB)])
        self._add_flats(colors)
        if self._on_overflow and not self.fits():
            self._on_overflow()
            self._on_overflow = None

    def fits(self) -> bool:
        """Whether the colours seen so far, transparent included, need no more than the room."""
        return self._count() + self.has_transparent <= self._room

    def lies_within(self, colors: NDArray[np.uint8]) -> bool:
        """Whether every visible colour is one of these."""
        if self._count() > len(colors):
            return False
        return bool(np.isin(packed(self.tally()[0]), packed(colors)).all())

    def tally(self) -> tuple[NDArray[np.uint8], NDArray[np.float64]]:
        """The visible colours as (count, 4) RGBA, and their votes. A colour may come twice."""
        seen = np.sort(self._seen[: self._seen_count])
        cubes = np.flatnonzero(self._cubes) if len(seen) == _MOST_EXACT else np.empty(0, np.intp)
        corners = (cubes & 127) << 1 | (cubes >> 7 & 127) << 9 | (cubes >> 14) << 17
        # Near and far corners take turns, so that on average a cube stands for its middle.
        corners |= ((cubes ^ cubes >> 7 ^ cubes >> 14) & 1) * 0x010101
        opaque = np.concatenate([seen, corners]) | OPAQUE
        colors = np.concatenate([self._translucent[0], opaque]).astype("<u4")
        votes = np.concatenate([self._translucent[1], self._votes[seen], self._cubes[cubes]])
        return colors.view(np.uint8).reshape(-1, 4), votes

    def _count(self) -> int:
        return self._seen_count + len(self._translucent[0])

    def _add_translucent(self, new: NDArray[np.uint32]) -> None:
        colors = np.concatenate([self._translucent[0], new])
        votes = np.concatenate([self._translucent[1], np.full(len(new), _SMOOTH_VOTES / 2)])
        self._is_rough |= len(self._translucent[0]) > _MOST_EXACT
        if self._is_rough:
            colors = colors & np.uint32(_ROUGH) | np.uint32(_ROUGH_MIDDLE)
        distinct, places = np.unique(colors, return_inverse=True)
        self._translucent = distinct, np.bincount(places, votes).astype(np.float64)

    def _add_flats(self, colors: NDArray[np.uint32]) -> None:
        squares = np.empty(colors.size // _FLAT_SIDE**2, np.uint32)
        flats, counts = np.unique(squares[: _find_flats(colors, squares)], return_counts=True)
        self.flats.update(dict(zip(flats.tolist(), (counts * _FLAT_SIDE**2).tolist(), strict=True)))
        if len(self.flats) > 2 * _MOST_FLATS:
            self.flats = Counter(dict(self.flats.most_common(_MOST_FLATS)))


@kernel
def _vote(
    colors: NDArray[np.uint32],
    step: int,
    phase: int,
    by_contrast: NDArray[np.uint8],
    votes: NDArray[np.uint32],
    cubes: NDArray[np.uint32],
    seen: NDArray[np.uint32],
    seen_count: int,
) -> int:
    """Count every `step`-th opaque pixel, and return how many exact colours have been seen."""
    for y in range(len(colors)):
        row, above = colors[y], colors[max(y - 1, 0)]
        for x in range((y + phase) % step, len(row), step):
            color, left, up = row[uint64(x)], row[uint64(max(x - 1, 0))], above[uint64(x)]
            if color < OPAQUE:
                continue
            green = color >> 8 & 255
            contrast = abs(green - (left >> 8 & 255)) + abs(green - (up >> 8 & 255))
            if seen_count < _MOST_EXACT:
                seen[seen_count] = color & _RGB
                seen_count += _add_votes(votes, color & _RGB, by_contrast[uint64(contrast)]) == 0
            else:
                cube = (color >> 1 & 127) | (color >> 9 & 127) << 7 | (color >> 17 & 127) << 14
                _add_votes(cubes, cube, by_contrast[uint64(contrast)])
    return seen_count


@inlined
def _add_votes(table: NDArray[np.uint32], place: int, votes: int) -> int:
    """Returns the votes that were there before."""
    before = signed(table[uint64(place)])
    table[uint64(place)] = min(before + votes, _FULL)
    return before


@kernel
def _find_flats(colors: NDArray[np.uint32], flats: NDArray[np.uint32]) -> int:
    count = 0
    for top in range(0, colors.shape[0] - _FLAT_SIDE + 1, _FLAT_SIDE):
        for left in range(0, colors.shape[1] - _FLAT_SIDE + 1, _FLAT_SIDE):
            color, differences = colors[top, left], 0
            for y in range(top, top + _FLAT_SIDE):
                for x in range(_FLAT_SIDE):
                    differences |= colors[y, uint64(left + x)] ^ color
                if differences:
                    break
            if not differences and color > _RGB:
                flats[count] = color
                count += 1
    return count
