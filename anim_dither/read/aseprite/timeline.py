"""Tags and pivots, which mean the same in a sprite file and in the JSON that Aseprite exports."""

from fractions import Fraction
from typing import NamedTuple, TypeVar

from anim_dither.edit.passes import Size
from anim_dither.model.clip import Pivot
from anim_dither.runtime.report import Notify

T = TypeVar("T")

DIRECTIONS = ("forward", "reverse", "pingpong", "pingpong_reverse")
_MOST_WRITTEN_OUT = 10_000  # Frames. A longer ping-pong is a round trip that plays several times.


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
