"""Blending tuning numbers by the size of the palette, and of the picture."""

import math

_FEW_COLORS, _MANY_COLORS = 32, 200
_SMALL_SIDE, _LARGE_SIDE = 200, 280


def few_or_many(colors: int, few: float, many: float) -> float:
    """One value for a few dozen colours or fewer, another for a full palette, and a blend between.

    With few colours the palette's own error dominates, and with many the encoder's.
    """
    return _blend(few, many, math.log(colors / _FEW_COLORS, _MANY_COLORS / _FEW_COLORS))


def small_or_large(shape: tuple[int, ...], small: float, large: float) -> float:
    """The same by the shorter side of a (height, width).

    A small picture is usually seen enlarged, so that even single specks of a wrong hue show.
    """
    return _blend(small, large, (min(shape[:2]) - _SMALL_SIDE) / (_LARGE_SIDE - _SMALL_SIDE))


def _blend(one: float, other: float, share: float) -> float:
    """Always a float: a kernel that was given an int at either end would be compiled twice."""
    return one + (other - one) * min(max(share, 0.0), 1.0)
