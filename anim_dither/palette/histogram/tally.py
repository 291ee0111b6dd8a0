"""Counting a whole clip's colours, in memory that does not grow with its length."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from anim_dither.edit.changes import changed_tiles
from anim_dither.model.change import TILE
from anim_dither.model.clip import OPAQUE, Frame, Pixels, packed
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import few_or_many
from anim_dither.palette.histogram.marks import Marks
from anim_dither.palette.histogram.votes import (
    FLAT_SIDE,
    MOST_EXACT,
    RGB,
    SLOTS,
    Spans,
    Tables,
    find_flats,
    least_color,
    spans_of,
    vote,
)

_ROUGH, _ROUGH_MIDDLE = 0xF8F8F8F8, 0x04040404
_CUBES = 1 << 21  # Seven bits a channel: the table fits in the CPU's cache.
# A drawing has fewer colours, and each of its pixels is counted. Past that, a frame gives at least
# this many pixels, in a pattern that shifts from frame to frame, and at least one in so many.
_MOST_DRAWN = 4096
_SAMPLES = {"fast": 2**15, "normal": 2**16, "best": 2**19}
_WIDEST_STEP = {"fast": 29, "normal": 11, "best": 2}

_MOST_FLATS = 10_000  # The rarest are forgotten: only the commonest can get an entry.

# A pixel's votes, by how far it is from its neighbours: banding shows where the picture is smooth.
_SMOOTH_VOTES = 16
_HALF_VOTES_CONTRAST = (25, 8)  # For few colours, and for many.

_MOST_GLIMPSES = 16
_GLIMPSE_PIXELS = 3000
_PLACES = np.arange(_GLIMPSE_PIXELS) * (5**0.5 - 1) / 2 % 1  # Steps of the golden ratio lie evenly.


class Glimpses:
    """A few pixels of frames that are evenly spread over a clip of any length."""

    def __init__(self) -> None:
        self.frames: list[NDArray[np.uint8]] = []
        self._count, self._stride = 0, 1

    def add(self, pixels: Pixels) -> None:
        if self._count % self._stride == 0:
            colors = pixels.reshape(-1, 4)
            self.frames.append(colors.take((_PLACES * len(colors)).astype(np.intp), axis=0))
            if len(self.frames) == _MOST_GLIMPSES:
                self.frames, self._stride = self.frames[::2], 2 * self._stride
        self._count += 1


class Histogram:
    """Every colour seen so far, with its votes.

    Args:
        room: Once there are more colours than this, `on_overflow` is called.
        builds: False if the palette is given, which needs neither flats nor marks.

    Attributes:
        has_transparent: Whether any pixel was wholly transparent. Those get no votes.
        flats: How many pixels of each packed colour lay in squares of that colour alone.
        sharp_greys: By level, how many grey pixels stood out from their neighbours, as text does.
        glimpses: A few pixels of a few frames.
        marks: Thin lines and dots, however briefly they showed.
    """

    def __init__(
        self,
        room: int = MAX_COLORS,
        on_overflow: Callable[[], None] | None = None,
        effort: str = "normal",
        builds: bool = True,
    ) -> None:
        self.has_transparent = False
        self.pixels = 0
        self.flats: Counter[int] = Counter()
        self.sharp_greys = np.zeros(256, np.int64)
        self.glimpses, self.marks = Glimpses(), Marks()
        self._room, self._on_overflow = room, on_overflow
        self._frames = 0
        self._colors, self._votes = np.zeros((2, SLOTS), np.uint32)
        self._seen_count = 0
        self._cubes = np.zeros(_CUBES, np.uint32)
        self._translucent = np.empty(0, np.uint32), np.empty(0)
        self._is_rough = False
        self._effort, self._builds = effort, builds
        contrasts = np.arange(2 * 255 + 1) / few_or_many(room, *_HALF_VOTES_CONTRAST)
        self._by_contrast = np.ceil(_SMOOTH_VOTES / (1 + contrasts**2)).astype(np.uint8)
        self._previous: Frame | None = None
        self._ages = np.empty((0, 0), np.int64)

    def add(self, frame: Frame) -> None:
        colors = packed(frame.pixels)
        self.pixels += colors.size
        self._frames += 1
        self.glimpses.add(frame.pixels)
        counts, step = self._frames_to_count(frame), 1
        spans = spans_of(counts, colors.shape)
        if self._seen_count > _MOST_DRAWN:
            step = min(max(colors.size // _SAMPLES[self._effort], 1), _WIDEST_STEP[self._effort])
        tables = Tables(self._by_contrast, self._colors, self._votes, self._cubes, self.sharp_greys)
        self._seen_count = vote(colors, spans, step, self._frames, tables, self._seen_count)
        if (least := least_color(colors, spans)) < OPAQUE:
            self.has_transparent |= least <= RGB
            self._add_translucent(colors, counts)
        if self._builds:
            self._add_flats(colors, spans)
            self.marks.add(colors, spans)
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
        slots = np.flatnonzero(self._colors > 0)
        seen = slots[np.argsort(self._colors[slots])]
        cubes = np.flatnonzero(self._cubes > 0) if len(seen) == MOST_EXACT else slots[:0]
        corners = (cubes & 127) << 1 | (cubes >> 7 & 127) << 9 | (cubes >> 14) << 17
        # Near and far corners take turns, so that on average a cube stands for its middle.
        corners |= ((cubes ^ cubes >> 7 ^ cubes >> 14) & 1) * 0x010101
        opaque = np.concatenate([self._colors[seen], corners | OPAQUE])
        colors = np.concatenate([self._translucent[0], opaque]).astype("<u4")
        votes = np.concatenate([self._translucent[1], self._votes[seen], self._cubes[cubes]])
        return colors.view(np.uint8).reshape(-1, 4), votes

    def _count(self) -> int:
        return self._seen_count + len(self._translucent[0])

    def _add_translucent(self, picture: NDArray[np.uint32], counts: NDArray[np.int64]) -> None:
        y, x = np.divmod(np.flatnonzero((picture < OPAQUE) & (picture > RGB)), picture.shape[1])
        frames = counts[y // TILE, x // TILE]
        colors = np.concatenate([self._translucent[0], picture[y, x][frames > 0]])
        votes = np.concatenate([self._translucent[1], frames[frames > 0] * (_SMOOTH_VOTES / 2)])
        self._is_rough |= len(self._translucent[0]) > MOST_EXACT
        if self._is_rough:
            colors = colors & np.uint32(_ROUGH) | np.uint32(_ROUGH_MIDDLE)
        distinct, places = np.unique(colors, return_inverse=True)
        self._translucent = distinct, np.bincount(places, votes).astype(np.float64)

    def _frames_to_count(self, frame: Frame) -> NDArray[np.int64]:
        """For each tile, how many frames it stands for now.

        One that stays as it is counts only when its age doubles, for all the frames since. So a
        screen recording takes time only where it changes.
        """
        changed, self._previous = changed_tiles(self._previous, frame), frame
        ages = self._ages if self._ages.shape == changed.shape else 0
        self._ages = np.where(changed, 1, ages + 1)
        return np.where(np.bitwise_count(self._ages) == 1, (self._ages + 1) // 2, 0)

    def _add_flats(self, colors: NDArray[np.uint32], spans: Spans) -> None:
        found = np.empty((colors.size // FLAT_SIDE**2, 2), np.int64)
        squares, frames = found[: find_flats(colors, spans, found)].T
        flats, which = np.unique(squares, return_inverse=True)
        pixels = np.bincount(which, frames).astype(np.int64) * FLAT_SIDE**2
        self.flats.update(dict(zip(flats.tolist(), pixels.tolist(), strict=True)))
        if len(self.flats) > 2 * _MOST_FLATS:
            self.flats = Counter(dict(self.flats.most_common(_MOST_FLATS)))
