"""A sprite's pivot, from those of its slices."""

from fractions import Fraction

from anim_dither.edit.passes import Size
from anim_dither.model.clip import Pivot
from anim_dither.runtime.report import Notify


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
