"""Counting a whole clip's colours, in memory that does not grow with its length."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.model.clip import OPAQUE, Pixels, packed
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.tuning import few_or_many
from anim_dither.palette.variety import Glimpses
from anim_dither.runtime.kernel import inlined, kernel, signed

_RGB = 0xFFFFFF
_MOST_EXACT = 1 << 16  # Past this many colours, each channel loses a bit, or if translucent, three.
_ROUGH, _ROUGH_MIDDLE = 0xF8F8F8F8, 0x04040404
_CUBES = 1 << 21  # Seven bits a channel: the table fits in the CPU's cache.
_FULL = 2**32 - 1
# Once colours are no longer exact, a frame gives at least this many pixels, in a pattern that
# shifts from frame to frame, and at least one in so many.
_SAMPLES = {"fast": 2**15, "normal": 2**16, "best": 2**19}
_WIDEST_STEP = {"fast": 11, "normal": 5, "best": 2}
# Frames are counted in blocks. One that stays as it is counts only when its age doubles, for all
# the frames since, so a screen recording takes time only where it changes.
_BLOCK_WIDTH = 64

_FLAT_SIDE = 8  # A square of one colour this wide is a designed surface, not chance.
_MOST_FLATS = 10_000  # The rarest are forgotten: only the commonest can get an entry.

# A pixel's votes, by how far it is from its neighbours: banding shows where the picture is smooth.
_SMOOTH_VOTES = 16
# For a pixel with just the colour of its neighbours, since a tint shows most on a plain area.
_PLAIN_FACTOR = 5
_HALF_VOTES_CONTRAST = (25, 8)  # For few colours, and for many.


class _Tables(NamedTuple):
    """`votes` are by exact colour, and `cubes` by rough colour once `seen` is full."""

    by_contrast: NDArray[np.uint8]
    votes: NDArray[np.uint32]
    cubes: NDArray[np.uint32]
    seen: NDArray[np.uint32]


class Histogram:
    """Every colour seen so far, with its votes.

    Args:
        room: Once there are more colours than this, `on_overflow` is called.

    Attributes:
        has_transparent: Whether any pixel was wholly transparent. Those get no votes.
        flats: How many pixels of each packed colour lay in squares of that colour alone.
        glimpses: A few pixels of a few frames.
    """

    def __init__(
        self,
        room: int = MAX_COLORS,
        on_overflow: Callable[[], None] | None = None,
        effort: str = "normal",
    ) -> None:
        self.has_transparent = False
        self.pixels = 0
        self.flats: Counter[int] = Counter()
        self.glimpses = Glimpses()
        self._room, self._on_overflow = room, on_overflow
        self._frames = 0
        # Large, but the system lends memory only for the pages that are touched.
        self._votes = np.zeros(_RGB + 1, np.uint32)
        self._seen = np.empty(_MOST_EXACT, np.uint32)
        self._seen_count = 0
        self._cubes = np.zeros(_CUBES, np.uint32)
        self._translucent = np.empty(0, np.uint32), np.empty(0)
        self._is_rough = False
        self._effort = effort
        contrasts = np.arange(2 * 255 + 1) / few_or_many(room, *_HALF_VOTES_CONTRAST)
        self._by_contrast = np.ceil(_SMOOTH_VOTES / (1 + contrasts**2)).astype(np.uint8)
        self._before = np.empty((0, 0), np.uint32)
        self._ages = np.empty((0, 0), np.int64)

    def add(self, pixels: Pixels) -> None:
        colors = packed(pixels)
        self.pixels += colors.size
        self._frames += 1
        self.glimpses.add(pixels)
        counts, step = self._frames_to_count(colors), 1
        if self._seen_count == _MOST_EXACT:
            step = min(max(colors.size // _SAMPLES[self._effort], 1), _WIDEST_STEP[self._effort])
        tables = _Tables(self._by_contrast, self._votes, self._cubes, self._seen)
        self._seen_count = _vote(colors, counts, step, self._frames, tables, self._seen_count)
        if colors.min() < OPAQUE:
            self.has_transparent |= bool(colors.min() <= _RGB)
            self._add_translucent(colors[(colors < OPAQUE) & (colors > _RGB)])
        self._add_flats(colors, counts)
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

    def _frames_to_count(self, colors: NDArray[np.uint32]) -> NDArray[np.int64]:
        """For each block, how many frames it stands for now; mostly 1 or 0."""
        height, width = colors.shape
        if colors.shape != self._before.shape:
            self._ages = np.zeros((-(-height // _FLAT_SIDE), -(-width // _BLOCK_WIDTH)), np.int64)
        else:
            _reset_changed(colors, self._before, self._ages)
        self._before, self._ages = colors, self._ages + 1
        return np.where(np.bitwise_count(self._ages) == 1, (self._ages + 1) // 2, 0)

    def _add_flats(self, colors: NDArray[np.uint32], counts: NDArray[np.int64]) -> None:
        found = np.empty((colors.size // _FLAT_SIDE**2, 2), np.int64)
        squares, frames = found[: _find_flats(colors, counts, found)].T
        flats, which = np.unique(squares, return_inverse=True)
        pixels = np.bincount(which, frames).astype(np.int64) * _FLAT_SIDE**2
        self.flats.update(dict(zip(flats.tolist(), pixels.tolist(), strict=True)))
        if len(self.flats) > 2 * _MOST_FLATS:
            self.flats = Counter(dict(self.flats.most_common(_MOST_FLATS)))


@kernel
def _reset_changed(
    colors: NDArray[np.uint32], before: NDArray[np.uint32], ages: NDArray[np.int64]
) -> None:
    height, width = colors.shape
    for y in range(height):
        for block in range(ages.shape[1]):
            if ages[y // _FLAT_SIDE, block]:
                differences = np.uint32(0)
                for x in range(block * _BLOCK_WIDTH, min((block + 1) * _BLOCK_WIDTH, width)):
                    differences |= colors[y, uint64(x)] ^ before[y, uint64(x)]
                ages[y // _FLAT_SIDE, block] *= differences == 0


@kernel
def _vote(
    colors: NDArray[np.uint32],
    counts: NDArray[np.int64],
    step: int,
    phase: int,
    tables: _Tables,
    seen_count: int,
) -> int:
    """Count every `step`-th opaque pixel, and return how many exact colours have been seen."""
    height, width = colors.shape
    for y in range(height):
        row, above, x = colors[y], colors[max(y - 1, 0)], (y + phase) % step
        while x < width:
            frames = counts[y // _FLAT_SIDE, uint64(x // _BLOCK_WIDTH)]
            if not frames:
                x += (_BLOCK_WIDTH - x % _BLOCK_WIDTH + step - 1) // step * step
                continue
            color, left, up = row[uint64(x)], row[uint64(max(x - 1, 0))], above[uint64(x)]
            x += step
            if color < OPAQUE:
                continue
            green = color >> 8 & 255
            contrast = abs(green - (left >> 8 & 255)) + abs(green - (up >> 8 & 255))
            votes = tables.by_contrast[uint64(contrast)] * step * frames
            votes *= _PLAIN_FACTOR if (color == left) & (color == up) else 1
            if seen_count < _MOST_EXACT:
                tables.seen[seen_count] = color & _RGB
                seen_count += _add_votes(tables.votes, color & _RGB, votes) == 0
            else:
                cube = (color >> 1 & 127) | (color >> 9 & 127) << 7 | (color >> 17 & 127) << 14
                _add_votes(tables.cubes, cube, votes)
    return seen_count


@inlined
def _add_votes(table: NDArray[np.uint32], place: int, votes: int) -> int:
    """Returns the votes that were there before."""
    before = signed(table[uint64(place)])
    table[uint64(place)] = min(before + votes, _FULL)
    return before


@kernel
def _find_flats(
    colors: NDArray[np.uint32], counts: NDArray[np.int64], flats: NDArray[np.int64]
) -> int:
    """Each flat square's colour, and the frames that it stands for."""
    count = 0
    for top in range(0, colors.shape[0] - _FLAT_SIDE + 1, _FLAT_SIDE):
        for left in range(0, colors.shape[1] - _FLAT_SIDE + 1, _FLAT_SIDE):
            frames = counts[top // _FLAT_SIDE, left // _BLOCK_WIDTH]
            if not frames:
                continue
            color, differences = colors[top, left], 0
            for y in range(top, top + _FLAT_SIDE):
                for x in range(_FLAT_SIDE):
                    differences |= colors[y, uint64(left + x)] ^ color
                if differences:
                    break
            if not differences and color > _RGB:
                flats[count, 0], flats[count, 1] = color, frames
                count += 1
    return count
