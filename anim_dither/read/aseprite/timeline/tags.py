"""Tags, and the order in which they make frames play."""

from typing import NamedTuple, TypeVar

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

    def played(self, frames: list[T], backward: list[T] | None = None) -> tuple[list[T], int]:
        """The tag's frames in the order of play, and how often that list plays.

        `backward` is how the frames play in reverse, if tags among them have a say in that.
        """
        outward, homeward = frames, backward or frames[::-1]
        if self.direction.endswith("reverse"):
            outward, homeward = homeward, outward
        if not self.direction.startswith("pingpong") or len(frames) < 2:
            return outward, self.repeat
        # The frame at a turn is shown once.
        ends_at_start = homeward[-1] is outward[0]
        round_trip = outward + homeward[homeward[0] is outward[-1] : len(homeward) - ends_at_start]
        steps = self.repeat * (len(frames) - 1)
        if not self.repeat or (self.repeat > 2 and steps > _MOST_WRITTEN_OUT):
            return round_trip, (self.repeat + 1) // 2
        trips, is_odd = divmod(self.repeat, 2)
        return round_trip * trips + (outward if is_odd else outward[:ends_at_start]), 1

    def flipped(self) -> "Tag":
        """As it plays inside a tag that runs backward."""
        return self._replace(direction=DIRECTIONS[DIRECTIONS.index(self.direction) ^ 1])


def along_timeline(frames: list[T], tags: list[Tag], notify: Notify) -> tuple[list[T], int] | None:
    """All frames in the order of play, and how often that plays. None if it would be too long."""
    last = len(frames) - 1
    tags = [tag._replace(last=min(tag.last, last)) for tag in tags]
    tags = sorted((tag for tag in tags if tag.length > 0), key=lambda tag: (tag.first, -tag.last))
    # A tag over everything is the animation itself, which can loop in place of being written out.
    outer = tags.pop(0) if tags and tags[0].length == len(frames) else None
    tags = [tag for tag in tags if tag.direction != DIRECTIONS[0] or tag.repeat > 1]
    try:
        played, backward = _written_out(frames, 0, last, tags)
    except (OverflowError, RecursionError):
        notify(
            f"its tags repeat to over {_LONGEST_TIMELINE:,} frames, so in one animation they "
            "follow each other, once each"
        )
        return None
    return outer.played(played, backward) if outer else (played, 0)


def _written_out(
    frames: list[T], first: int, last: int, tags: list[Tag]
) -> tuple[list[T], list[T]]:
    """A part of the timeline with its tags, forward and backward. Two that overlap play whole."""
    played: list[T] = []
    backward: list[T] = []
    while tags:
        tag, *others = tags
        inner = [other for other in others if other.last <= tag.last]
        # Aseprite exports a tag without a count once, and a ping-pong once in each direction.
        counted = tag._replace(repeat=tag.repeat or 1 + tag.direction.startswith("pingpong"))
        ways = _written_out(frames, tag.first, tag.last, inner)
        own, plays = counted.played(*ways)
        if len(played) + len(own) * plays > _LONGEST_TIMELINE:
            raise OverflowError
        played += frames[first : tag.first] + own * plays
        backward[:0] = counted.flipped().played(*ways)[0] * plays + frames[first : tag.first][::-1]
        first, tags = tag.last + 1, [other for other in others if other.last > tag.last]
    rest = frames[first : last + 1]
    return played + rest, rest[::-1] + backward
