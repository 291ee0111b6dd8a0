"""Frames and clips: what the read stage hands to every other stage."""

from collections import Counter
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.change import Change

Pixels: TypeAlias = NDArray[np.uint8]
"""(height, width, 4) upright sRGB with straight alpha, C-contiguous. Transparent is all zeros."""

Indices: TypeAlias = NDArray[np.uint8]
"""(height, width) positions in a palette."""

Table: TypeAlias = NDArray[np.uint8]
"""(count, 4) RGBA colours in order."""

Mask: TypeAlias = NDArray[np.bool_]

Seam: TypeAlias = NDArray[np.uint8]
"""(height, width): how alike a clip's last and first frames are. See `delta/loop.py`."""


OPAQUE = 0xFF000000
"""A packed pixel is opaque when it is at least this."""


class Rect(NamedTuple):
    """A rectangle of pixels; false when it is empty."""

    left: int = 0
    top: int = 0
    width: int = 0
    height: int = 0

    @classmethod
    def around(cls, mask: Mask) -> "Rect":
        """The smallest rectangle that covers every true pixel."""
        rows = np.flatnonzero(mask.any(axis=1))
        if not rows.size:
            return cls()
        top, bottom = int(rows[0]), int(rows[-1]) + 1
        columns = np.flatnonzero(mask[top:bottom].any(axis=0))
        left, right = int(columns[0]), int(columns[-1]) + 1
        return cls(left, top, right - left, bottom - top)

    def __bool__(self) -> bool:
        return self.width > 0 and self.height > 0

    @property
    def slices(self) -> tuple[slice, slice]:
        """Rows and columns, for `picture[rect.slices]`."""
        return slice(self.top, self.top + self.height), slice(self.left, self.left + self.width)

    def union(self, other: "Rect") -> "Rect":
        """The smallest rectangle that covers both."""
        if not (self and other):
            return self or other
        left, top = min(self.left, other.left), min(self.top, other.top)
        right = max(self.left + self.width, other.left + other.width)
        bottom = max(self.top + self.height, other.top + other.height)
        return Rect(left, top, right - left, bottom - top)


class Pivot(NamedTuple):
    """The point by which a game places a sprite, as shares of its width and height."""

    x: Fraction
    y: Fraction

    def after_crop(self, size: tuple[int, int], kept: Rect) -> "Pivot":
        """The same point, in the part that is kept of a picture of this (width, height)."""
        return Pivot(
            (self.x * size[0] - kept.left) / kept.width, (self.y * size[1] - kept.top) / kept.height
        )


class Sound(NamedTuple):
    """Where a clip's sound is. Times are the file's own timestamps.

    Attributes:
        tracks: How many the file has; 0 once the pictures no longer keep their time.
        longest_gap: Seconds. The pictures skip a longer one, as a joint between recordings.
        remark: What the user of a video must know about it.
    """

    path: Path
    tracks: int
    longest_gap: int
    start: Fraction
    end: Fraction | None = None
    remark: str = ""

    def between(self, start: Fraction, end: Fraction | None) -> "Sound":
        """A part of it, by times that count from its start."""
        ends = [time for time in (self.end, end and self.start + end) if time is not None]
        return self._replace(start=self.start + start, end=min(ends, default=None))

    def left_out(self, why: str) -> "Sound":
        return self._replace(tracks=0, remark=f"the sound is left out, since {why}")


@dataclass(frozen=True, eq=False)
class Frame:
    """One picture and the seconds for which it shows. Nobody writes to `pixels`.

    Attributes:
        name: What the atlas that it came from calls it, if it came from one.
        change: Saves `changed_tiles` from comparing it with the frame that it followed.
    """

    pixels: Pixels
    duration: Fraction
    name: str = ""
    change: Change | None = field(default=None, repr=False, kw_only=True)


@dataclass(frozen=True, eq=False)
class Clip:
    """At least one frame, all of one size. Every iteration starts again from the first.

    Attributes:
        name: The input as the user named it, for messages.
        frames: Starts one pass. Closing the generator frees whatever the pass holds.
        plays: How often the input says that it plays; 0 is endless.
        opaque: True when the input cannot hold transparency, which saves looking for any.
        expected_frames: A guess for progress bars, never for timing.
        files: Every file that a pass reads, so that no output replaces one.
        title: The animation's own name, if its file holds several.
        timed: False when the file gives no durations, so that `--fps` is its rate.
        pivot: That of all its frames, if the input gives one.
        texture_scale: An atlas's `meta.scale`: its pixels for each unit of the game's screen.
        stream_copy: The temporary file that holds the input, if that came as one stream.
        table: With `--keep-indices`, an indexed input's colour table. Where that repeats a colour,
            the frames show the repeats a few levels off, which tells their indices apart.
        sound: What plays with it, if it is a video that has any.
    """

    name: str
    frames: Callable[[], Generator[Frame, None, None]]
    plays: int = 0
    opaque: bool = False
    expected_frames: int | None = None
    files: tuple[Path, ...] = ()
    title: str = ""
    timed: bool = True
    pivot: Pivot | None = None
    texture_scale: float = 1
    table: Table | None = None
    stream_copy: Path | None = None
    sound: Sound | None = None

    def __iter__(self) -> Generator[Frame, None, None]:
        return self.frames()


def packed(colors: NDArray[np.uint8]) -> NDArray[np.uint32]:
    """RGBA values as one number each, without a copy, to compare whole colours at once."""
    return colors.view("<u4")[..., 0]


def differing(one: Pixels, other: Pixels) -> Mask:
    changed: Mask = packed(one) != packed(other)
    return changed


def choose(mask: Mask, where_true: Indices | np.uint8, otherwise: Indices) -> Indices:
    """`np.where` for bytes. It has no branches, which makes it ten times as fast on noise."""
    chosen: Indices = otherwise ^ ((otherwise ^ where_true) * mask.view(np.uint8))
    return chosen


@dataclass(frozen=True)
class ClipStats:
    """What the first pass learns. `durations` counts how many frames last how long."""

    width: int
    height: int
    durations: Counter[Fraction]
    seam: Seam


class ScannedClip(NamedTuple):
    """A clip that has had its first pass."""

    clip: Clip
    stats: ClipStats


def distinct(colors: Table) -> Table:
    """Each colour once, in the order in which they first come."""
    return colors[np.sort(np.unique(packed(colors), return_index=True)[1])]
