"""Checked access to decoded JSON. Each `what` names the value in the `ValueError` it may cause."""

import math
from fractions import Fraction
from typing import Any

from anim_dither.model.limits import MAX_SECONDS

_LARGEST_NUMBER = MAX_SECONDS * 1000
_FINEST = 10**6  # Decimals as they were typed, not their nearest binary fraction.


class JsonObject(dict[str, Any]):
    """Keeps repeated keys too: Aseprite repeats a frame's name if its pattern has no number."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


def as_object(value: object, what: str) -> JsonObject:
    if value is not None and not isinstance(value, JsonObject):
        raise ValueError(f"{what} is not an object")
    return value or JsonObject([])


def as_list(value: object, what: str) -> list[object]:
    if value is not None and not isinstance(value, list):
        raise ValueError(f"{what} is not a list")
    return value or []


def as_objects(value: object, what: str) -> list[JsonObject]:
    return [as_object(item, f"an item of {what}") for item in as_list(value, what)]


def as_number(value: object, what: str, least: int = 0) -> Fraction:
    """Exporters write some numbers as text."""
    try:
        number = float(value) if isinstance(value, str) else value
    except ValueError:
        number = None
    if isinstance(number, bool) or not isinstance(number, int | float):
        raise ValueError(f"{what} is missing or not a number")
    if not least <= number <= _LARGEST_NUMBER:
        raise ValueError(f"{what} is negative or too large")
    return Fraction(number).limit_denominator(_FINEST)


def whole_numbers(value: object, keys: str | tuple[str, ...], what: str) -> list[int]:
    """Pixels, rounded down as engines do."""
    fields = value if isinstance(value, dict) else {}
    return [math.floor(as_number(fields.get(key), f"'{key}' of {what}")) for key in keys]


def as_point(value: object, what: str) -> tuple[Fraction, Fraction]:
    """It may lie left of or above the picture."""
    fields = as_object(value, what)
    x, y = (as_number(fields.get(key), f"'{key}' of {what}", -_LARGEST_NUMBER) for key in "xy")
    return x, y
