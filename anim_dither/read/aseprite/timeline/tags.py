"""Tags and pivots, which mean the same in a sprite file and in the JSON that Aseprite exports."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

from anim_dither.edit.passes import Size
from anim_dither.model.clip import Clip, Pivot
from anim_dither.runtime.report import Notify

T = TypeVar("T")

DIRECTIONS = ("forward", "reverse", "pingpong", "pingpong_reverse")
_MOST_WRITTEN_OUT = 10_000  # Frames. A longer ping-pong is a round trip that plays several times.
_LONGEST_TIMELINE = 100_000  # Frames. Repeats inside repeats multiply without bound.


class Tag(NamedTuple):
    """A named part of the timeline.

    Attributes:
        first: Counts frames from 0.
        last: Is included.
        repeat: How often it plays; 0 is endless. In a ping-pong, each direction counts as once.
    """

    name: str
    first: int
    last: int
    direction: str
    repeat: int

    @property
    def length(self) -> int:
        return self.last + 1 - self.first

    def played(self, frames: list[T]) -> tuple[list[T], int]:
        """The tag's frames in the order of play, and how often that list plays."""
        outward = frames[::-1] if self.direction.endswith("reverse") else frames
        if not self.direction.startswith("pingpong") or len(frames) < 2:
            return outward, self.repeat
        round_trip = outward + outward[-2:0:-1]
        steps = self.repeat * (len(frames) - 1)
        if not self.repeat or (self.repeat > 2 and steps > _MOST_WRITTEN_OUT):
            return round_trip, (self.repeat + 1) // 2
        return [round_trip[step % len(round_trip)] for step in range(steps + 1)], 1


@dataclass(frozen=True, eq=False)
class WholeSprite(Clip):
    """A sprite along its timeline. A reader lists it after the `parts` animations that it has."""

    parts: int = 0


def kept_apart(clips: list[Clip]) -> list[Clip]:
    """Each sprite as its animations."""
    return [clip for clip in clips if not (isinstance(clip, WholeSprite) and clip.parts)]


def played_whole(clips: list[Clip]) -> list[Clip]:
    """Each sprite as one animation."""
    played: list[Clip] = []
    for clip in clips:
        if isinstance(clip, WholeSprite):
            played[len(played) - clip.parts :] = [replace(clip, parts=0)]
        else:
            played.append(clip)
    return played


def along_timeline(frames: list[T], tags: list[Tag], notify: Notify) -> tuple[list[T], int] | None:
    """All frames in the order of play, and how often that plays. None if it would be too long."""
    last = len(frames) - 1
    tags = [tag._replace(last=min(tag.last, last)) for tag in tags]
    tags = sorted((tag for tag in tags if tag.length > 0), key=lambda tag: (tag.first, -tag.last))
    # A tag over everything is the animation itself, which can loop in place of being written out.
    outer = tags.pop(0) if tags and tags[0].length == len(frames) else None
    tags = [tag for tag in tags if tag.direction != DIRECTIONS[0] or tag.repeat > 1]
    try:
        played = _written_out(frames, 0, last, tags)
    except (OverflowError, RecursionError):
        notify(
            f"its tags repeat to over {_LONGEST_TIMELINE:,} frames, so in one animation they "
            "follow each other, once each"
        )
        return None
    return outer.played(played) if outer else (played, 0)


def _written_out(frames: list[T], first: int, last: int, tags: list[Tag]) -> list[T]:
    """A part of the timeline with the tags inside it. Two that overlap each play whole."""
    played: list[T] = []
    while tags:
        tag, *others = tags
        inner = [other for other in others if other.last <= tag.last]
        # Aseprite exports a tag without a count once, and a ping-pong once in each direction.
        counted = tag._replace(repeat=tag.repeat or 1 + tag.direction.startswith("pingpong"))
        own, plays = counted.played(_written_out(frames, tag.first, tag.last, inner))
        if len(played) + len(own) * plays > _LONGEST_TIMELINE:
            raise OverflowError
        played += frames[first : tag.first] + own * plays
        first, tags = tag.last + 1, [other for other in others if other.last > tag.last]
    return played + frames[first : last + 1]


def pivot_of_slices(
    name: str, points: set[tuple[int, int]], size: Size, notify: Notify
) -> Pivot | None:
    """The sprite's pivot, if all its slices' pivots are one point in every frame.

    Points that differ or move usually mark a hand or a weapon, so frames are not shifted to them.
    """
    if len(points) > 1:
        notify(f"{name}: its slices' pivots move or differ from each other, so none is kept")
    if len(points) != 1:
        return None
    ((x, y),) = points
    return Pivot(Fraction(x, size[0]), Fraction(y, size[1]))
