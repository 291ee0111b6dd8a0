"""What every output format provides."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Literal, Protocol, TypeAlias

from anim_dither.changes import Delta, Patch
from anim_dither.color import Palette
from anim_dither.report import Notify
from anim_dither.workers import Workers
from anim_dither.write.staging import Staging

AlphaSupport: TypeAlias = Literal["none", "hard", "soft"]


@dataclass(frozen=True)
class Plan:
    """What a writer knows before the first delta.

    Attributes:
        path: The output as the user named it. Open it, and any file beside it, through `staging`.
        durations: How many frames of the source last how long, known from the first pass.
        plays: 0 is endless.
    """

    path: Path
    staging: Staging
    width: int
    height: int
    palette: Palette
    durations: dict[Fraction, int]
    plays: int
    workers: Workers
    notify: Notify


@dataclass(frozen=True)
class Written:
    """A finished file, as its own frame count and rounded delays describe it."""

    frames: int
    duration: Fraction


class Writer(Protocol):
    def write(self, delta: Delta) -> Patch | None:
        """Encode one frame and say what it draws; None if it only adds time to the one before."""

    def finish(self) -> Written:
        """Write whatever is still held back."""


@dataclass(frozen=True)
class Format:
    """An output format and its limits.

    Attributes:
        shortest_delay: Faster frames are dropped before the delta stage; 0 keeps them all.
        color_bits: Bits for each of red, green and blue.
        counts_plays: Whether the file can say how often it plays.
    """

    name: str
    writer: Callable[[Plan], Writer]
    alpha: AlphaSupport
    shortest_delay: Fraction = Fraction(0)
    color_bits: int = 8
    counts_plays: bool = True
