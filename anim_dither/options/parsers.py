"""Parsers for option values. Each takes text or a Python value and raises ValueError."""

import numbers
import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

import numpy as np
from PIL import ImageColor

from anim_dither.model.clip import Rect
from anim_dither.model.limits import MAX_COLORS, MAX_SECONDS, MAX_SIDE
from anim_dither.model.palette import Palette

T = TypeVar("T")
ValueParser: TypeAlias = Callable[[Any], T]
Color: TypeAlias = tuple[int, int, int]

# No exponents, and few digits: Fraction("1e999999999") would never return.
_DECIMAL = r"(?:\d{1,18}(?:\.\d{0,18})?|\.\d{1,18})"
_FLOAT_DENOMINATOR = 10**6  # Turns 0.1 into 1/10, and 30000 / 1001 back into that ratio.
_MOST_PERCENT = 10_000
_BYTE_UNITS = {
    "": 1,
    "k": 10**3,
    "m": 10**6,
    "g": 10**9,
    "ki": 2**10,
    "mi": 2**20,
    "gi": 2**30,
}


@dataclass(frozen=True)
class Percent:
    """A width or a height, as a share of the input's."""

    amount: Fraction

    def __str__(self) -> str:
        return f"{float(self.amount):g}%"


Side: TypeAlias = int | Percent


def _exact(value: object) -> Fraction | None:
    """A number or its text as a fraction; None for anything else."""
    if isinstance(value, str):
        match = re.fullmatch(rf"({_DECIMAL})(?:/({_DECIMAL}))?", value.strip())
        if match and (divisor := Fraction(match[2] or 1)):
            return Fraction(match[1]) / divisor
    elif isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, float | np.floating) and np.isfinite(value):
        return Fraction(float(value)).limit_denominator(_FLOAT_DENOMINATOR)
    return None


def whole(low: int, high: int) -> ValueParser[int]:
    def parse(value: object) -> int:
        exact = _exact(value)
        if exact is None or exact.denominator != 1 or not low <= exact <= high:
            raise ValueError(f"use a whole number from {low} to {high}")
        return int(exact)

    return parse


def number(low: float, high: float) -> ValueParser[Fraction]:
    def parse(value: object) -> Fraction:
        exact = _exact(value)
        if exact is None or not Fraction(str(low)) <= exact <= Fraction(str(high)):
            raise ValueError(f"use a number from {low:g} to {high:g}")
        return exact

    return parse


def side(value: object) -> Side:
    """`240`, `240px` or `50%`."""
    if isinstance(value, Percent):
        return value
    if isinstance(value, str):
        value = value.strip().lower()
        if value.endswith("%") and 0 < (amount := _exact(value[:-1]) or 0) <= _MOST_PERCENT:
            return Percent(Fraction(amount))
        value = value.removesuffix("px")
    try:
        return whole(1, MAX_SIDE)(value)
    except ValueError as error:
        raise ValueError(f"{error}, or a share such as 50%") from None


def seconds(value: object) -> Fraction:
    """`1.5`, `1.5s`, `1500ms`, `0:01.5` or `1:02:03`."""
    exact = _exact(value)
    if exact is None and isinstance(value, str):
        text = value.strip().lower()
        if match := re.fullmatch(rf"({_DECIMAL}) ?(m?s)", text):
            exact = Fraction(match[1]) / (1000 if match[2] == "ms" else 1)
        elif match := re.fullmatch(rf"(?:(\d{{1,9}}):)?(\d{{1,9}}):({_DECIMAL})", text):
            exact = int(match[1] or 0) * 3600 + int(match[2]) * 60 + Fraction(match[3])
    if exact is None or not 0 <= exact <= MAX_SECONDS:
        raise ValueError(f"use a time such as 1.5, 1500ms or 0:01.5, up to {MAX_SECONDS} seconds")
    return exact


def milliseconds(value: object) -> tuple[Fraction, ...]:
    """`100,100,500`, or a sequence of numbers."""
    items = value.split(",") if isinstance(value, str) else value
    delays = [_exact(item) for item in (items if isinstance(items, Iterable) else [items])]
    usable = tuple(delay for delay in delays if delay and 1 <= delay <= MAX_SECONDS * 1000)
    if not usable or len(usable) < len(delays):
        raise ValueError("use milliseconds of 1 or more, such as 100,100,500")
    return usable


def byte_count(value: object) -> int:
    """`8MB`, `500kB`, `2MiB` or plain bytes."""
    match = re.fullmatch(rf"({_DECIMAL}) ?([kmg]i?)?b?", str(value).strip().lower())
    count = int(Fraction(match[1]) * _BYTE_UNITS[match[2] or ""]) if match else 0
    if count < 1:
        raise ValueError("use a size such as 8MB, 500kB, 2MiB or a number of bytes")
    return count


def color(value: object) -> Color:
    """A CSS colour, six hex digits, or three numbers from 0 to 255."""
    try:
        if isinstance(value, str):
            text = value.strip()
            value = ImageColor.getrgb(f"#{text}" if re.fullmatch("[0-9a-fA-F]{6}", text) else text)
        if isinstance(value, Iterable):
            red, green, blue = map(whole(0, 255), value)
            return red, green, blue
    except ValueError:
        pass
    raise ValueError("use an opaque colour such as '#ff8800', ff8800 or white")


def colors(value: object) -> tuple[Color, ...]:
    """One colour or several."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return (color(value),)
    items = list(value)
    if items and isinstance(items[0], numbers.Real):
        return (color(items),)
    return tuple(map(color, items))


class _PaletteValue(Palette):
    """A copy that compares by value, as `Settings` do."""

    def _value(self) -> tuple[object, ...]:
        return self.colors.tobytes(), self.fitted, self.recolor

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _PaletteValue) and self._value() == other._value()

    def __hash__(self) -> int:
        return hash(self.colors.tobytes())


def palette_source(value: object) -> str | Palette | tuple[tuple[int, ...], ...]:
    """A name or a path as text, a `Palette`, or else the colours as RGBA."""
    if isinstance(value, Palette):  # What was found of its own clip need not hold for another.
        recolor = None if value.keeps_indices else value.recolor
        return _PaletteValue(value.colors, recolor=recolor, fitted=value.fitted)
    if isinstance(value, str | os.PathLike):
        return os.path.expanduser(os.fsdecode(value))  # noqa: PTH111  # Path would drop a "./".
    entries = list(value) if isinstance(value, Iterable) else []
    if not 1 <= len(entries) <= MAX_COLORS:
        raise ValueError(f"use a file, a built-in name, or a list of 1 to {MAX_COLORS} colours")
    return tuple(
        tuple(map(whole(0, 255), entry))
        if isinstance(entry, Sequence | np.ndarray)
        and not isinstance(entry, str)
        and len(entry) == 4
        else (*color(entry), 255)
        for entry in entries
    )


def _integers(value: object, pattern: str, count: int) -> list[int]:
    """The numbers in text that matches, or in a sequence; none if they cannot be pixels."""
    if isinstance(value, str):
        match = re.fullmatch(pattern, value.strip().lower())
        value = match.groups("0") if match else ()
    try:
        found = list(map(whole(0, MAX_SIDE), value)) if isinstance(value, Iterable) else []
    except ValueError:
        return []
    return found if len(found) == count else []


def grid(value: object) -> tuple[int, ...]:
    """`WxH+MARGIN+SPACING` or such a tuple. It is (width, height) alone if the rest are 0."""
    pattern = r"(\d+)x(\d+)(?:\+(\d+)(?:\+(\d+))?)?"
    found = _integers(value, pattern, 4) or _integers(value, pattern, 2)
    if not found or 0 in found[:2]:
        raise ValueError(
            f"use WxH, such as 32x32, with sides from 1 to {MAX_SIDE}; "
            "32x32+1+2 has a margin of 1 and a spacing of 2"
        )
    return tuple(found if any(found[2:]) else found[:2])


def bit_depths(value: object) -> tuple[int, int, int]:
    """`5:6:5`, three numbers, or one for all three channels."""
    items = value.split(":") if isinstance(value, str) else value
    try:
        bits = list(map(whole(1, 8), items if isinstance(items, Iterable) else [items]))
        red, green, blue = bits * 3 if len(bits) == 1 else bits
    except ValueError:
        raise ValueError("use bits from 1 to 8 for red, green and blue, such as 5:5:5") from None
    return red, green, blue


def names(value: object) -> tuple[str, ...]:
    """One name or several."""
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not all(isinstance(item, str) and item for item in items):
        raise ValueError("use a name, or a list of names")
    return tuple(dict.fromkeys(map(str, items)))


def name_or_names(value: object) -> str | tuple[str, ...]:
    """As `names`, but a single one stays text."""
    found = names(value)
    if not found:
        raise ValueError("use at least one name")
    return found if len(found) > 1 else found[0]


def rectangle(value: object) -> Rect:
    """`WxH+X+Y`, or (left, top, width, height)."""
    found = _integers(value, r"(\d+)x(\d+)(?:\+(\d+)\+(\d+))?", 4)
    rect = Rect(*found[2:], *found[:2]) if isinstance(value, str) else Rect(*found)
    if not rect:
        raise ValueError(f"use WxH+X+Y, such as 320x200+16+0, with sides from 1 to {MAX_SIDE}")
    return rect


def switch(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError("use True or False")
    return bool(value)


class OneOf:
    """One of the names, or whatever `otherwise` makes of a value that is not text."""

    def __init__(self, *names: str, otherwise: ValueParser[Any] | None = None) -> None:
        self.names = names
        self._otherwise = otherwise

    def __call__(self, value: object) -> Any:
        if self._otherwise and not isinstance(value, str):
            return self._otherwise(value)
        if str(value).lower() not in self.names:
            raise ValueError(f"use one of {', '.join(self.names)}")
        return str(value).lower()


def function(value: object) -> object:
    if not callable(value):
        raise ValueError("use a name or a function")
    return value


def weights(value: object) -> tuple[float, ...]:
    found = [_exact(item) for item in value] if isinstance(value, Iterable) else []
    usable = tuple(float(weight) for weight in found if weight is not None)
    if not usable or len(usable) < len(found):
        raise ValueError("use a name, or a list of finite weights with the oldest first")
    return usable
