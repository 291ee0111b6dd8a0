"""The writer that keeps an animation's steadied frames, to be packed once all are known."""

from fractions import Fraction

from anim_dither.changes import Delta, Patch
from anim_dither.clip import Indices, Rect
from anim_dither.write import Format, Plan, Written


class Collector:
    """`pictures` has one picture for each run of equal source frames."""

    def __init__(self, plan: Plan) -> None:
        self.pictures: list[Indices] = []
        self._whole = Rect(0, 0, plan.width, plan.height)
        self._duration = Fraction(0)

    def write(self, delta: Delta) -> Patch:
        self.pictures.append(delta.picture)
        self._duration += delta.duration
        return Patch(self._whole, delta.picture)

    def finish(self) -> Written:
        return Written(len(self.pictures), self._duration)


ATLAS = Format("atlas", Collector, alpha="soft")
