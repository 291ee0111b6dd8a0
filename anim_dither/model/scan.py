"""What the first pass learns of a clip, besides its colours."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from anim_dither.model.clip import Clip


@dataclass(frozen=True)
class ClipStats:
    """`durations` counts how many frames last how long."""

    width: int
    height: int
    durations: Counter[Fraction]


class ScannedClip(NamedTuple):
    """A clip that has had its first pass."""

    clip: Clip
    stats: ClipStats
