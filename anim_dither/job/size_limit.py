"""`--max-size`: the best encoding that fits, found in few attempts.

Quality gives way first. Below a floor the frame rate and the picture's size do, unless the user
fixed them. The logarithm of the size is nearly linear in all three, so each attempt aims straight
at the limit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from anim_dither.errors import AnimDitherError
from anim_dither.summary import Summary
from anim_dither.write import Staging

_CLOSE_ENOUGH = 0.9
_AIM = 0.955  # The middle of what is close enough.
_QUALITY_FLOOR = 25  # Below this, a smaller and cleaner picture looks better.
_QUALITY_AFTER_SHRINKING = 35  # Leaves room on both sides to land on the limit.
_LOWEST_FPS = 8  # Slower than this, motion turns into a slide show.
_SMALLEST_SIDE = 32  # Of the longer side. Below this nothing can be made out.
_MOST_ATTEMPTS = 12

# First guesses at how the logarithm of the size grows.
_PER_QUALITY = 0.02
_PER_LOG_FPS = 0.7  # Under 1, because frames further apart differ more.
_PER_LOG_SIDE = 1.7  # Under 2, because a smaller picture has more detail in each pixel.


@dataclass(frozen=True)
class Sacrifice:
    """How one attempt is encoded. None leaves the clip as it is."""

    quality: float
    fps: Fraction | None = None
    size: tuple[int, int] | None = None


@dataclass(frozen=True)
class Room:
    """What the clip starts with; None for what may not be lowered."""

    quality: float
    lowest_quality: float
    fps: Fraction | None
    size: tuple[int, int] | None


@dataclass(frozen=True)
class Attempt:
    sacrifice: Sacrifice
    staging: Staging
    summary: Summary

    @property
    def bytes(self) -> int:
        return self.summary["bytes"]


def fit(path: Path, limit: int, room: Room, attempt: Callable[[Sacrifice], Attempt]) -> Attempt:
    """The attempt to keep. All the others are discarded."""
    best: Attempt | None = None
    tried: list[Attempt] = []  # All with the latest rate and size.
    sacrifice: Sacrifice | None = Sacrifice(room.quality)
    attempts = 0
    while sacrifice and not (best and attempts >= _MOST_ATTEMPTS):
        latest = attempt(sacrifice)
        attempts += 1
        tried = [*(old for old in tried if _same_shape(old.sacrifice, sacrifice)), latest]
        loser: Attempt | None = latest
        if latest.bytes <= limit and (best is None or latest.bytes > best.bytes):
            best, loser = latest, best
        if loser:
            loser.staging.discard()
        if best and best.bytes >= _CLOSE_ENOUGH * limit:
            break
        sacrifice = _next(tried, limit, room)
    if best is None:
        raise AnimDitherError(
            f"{path}: it cannot fit in {limit} bytes; the smallest was {latest.bytes} "
            f"({describe(latest.sacrifice, room) or 'with nothing to lower'}), so allow that, "
            "or use a shorter, smaller clip or fewer colours"
        )
    return best


def describe(sacrifice: Sacrifice, room: Room) -> str:
    """What was given up, in words; empty if nothing was."""
    parts = []
    if sacrifice.quality < room.quality:
        parts.append(f"quality {room.quality:.0f} -> {math.floor(sacrifice.quality)}")
    if sacrifice.fps and room.fps:
        parts.append(f"{float(room.fps):.3g} -> {float(sacrifice.fps):.3g} frames a second")
    if sacrifice.size and room.size:
        parts.append("{}x{} -> {}x{}".format(*room.size, *sacrifice.size))
    return ", ".join(parts)


def _same_shape(one: Sacrifice, other: Sacrifice) -> bool:
    return (one.fps, one.size) == (other.fps, other.size)


def _next(tried: list[Attempt], limit: int, room: Room) -> Sacrifice | None:
    """What to try now; None when nothing is left."""
    latest = tried[-1].sacrifice
    excess = math.log(tried[-1].bytes / (_AIM * limit))
    quality = latest.quality - excess / _slope(tried)
    over = [old.sacrifice.quality for old in tried if old.bytes > limit]
    under = [old.sacrifice.quality for old in tried if old.bytes <= limit]
    if over and under:
        quality = _between(max(under), min(over), quality)
    elif over and quality < max(_QUALITY_FLOOR, room.lowest_quality):
        # A guess across the whole dial is rough, so near the floor, the floor is tried first.
        if min(over) > _quality_after_shrinking(room) and quality > 0:
            quality = _QUALITY_FLOOR
        elif smaller := _smaller(tried, excess, room):
            return smaller
    elif under and max(under) >= room.quality:
        return _larger(latest, excess, room)
    quality = round(min(max(quality, room.lowest_quality), room.quality), 1)
    return None if quality in over + under else replace(latest, quality=quality)


def _between(low: float, high: float, guess: float) -> float:
    return guess if low < guess < high else (low + high) / 2


def _quality_after_shrinking(room: Room) -> float:
    return min(max(_QUALITY_AFTER_SHRINKING, room.lowest_quality), room.quality)


def _smaller(tried: list[Attempt], excess: float, room: Room) -> Sacrifice | None:
    """A lower rate or size, which buys some quality back; None when neither can drop."""
    latest, quality = tried[-1].sacrifice, _quality_after_shrinking(room)
    smaller = _shrunk(latest, excess + (quality - latest.quality) * _slope(tried), room)
    return None if _same_shape(smaller, latest) else replace(smaller, quality=quality)


def _larger(latest: Sacrifice, excess: float, room: Room) -> Sacrifice | None:
    """Some size back, when it shrank too far for quality to make up the rest."""
    if not (latest.size and room.size):
        return None
    factor = latest.size[0] / room.size[0] * math.exp(-excess / _PER_LOG_SIDE)
    larger = replace(latest, size=_scaled(room.size, factor))
    return None if larger == latest else larger


def _slope(tried: list[Attempt]) -> float:
    """The growth of the size's logarithm for one step of quality, by the last two attempts."""
    if len(tried) < 2:
        return _PER_QUALITY
    one, other = tried[-2:]
    slope = math.log(one.bytes / other.bytes) / (one.sacrifice.quality - other.sacrifice.quality)
    return max(slope, _PER_QUALITY / 20)


def _shrunk(sacrifice: Sacrifice, excess: float, room: Room) -> Sacrifice:
    """Fewer frames and pixels, for a size whose logarithm is `excess` lower."""
    fps, size = sacrifice.fps, sacrifice.size
    can_shrink = room.size and max(size or room.size) > _SMALLEST_SIDE
    if room.fps:
        # Whole divisors keep motion even. The rate takes half the cut while the size can help.
        step = round(room.fps / (fps or room.fps))
        wanted = step * math.exp(excess / _PER_LOG_FPS / (2 if can_shrink else 1))
        divisor = round(wanted) if can_shrink else math.ceil(wanted)
        divisor = min(divisor, math.floor(room.fps / (_LOWEST_FPS if can_shrink else 1)))
        if divisor > step:
            fps = room.fps / divisor
            excess -= _PER_LOG_FPS * math.log(divisor / step)
    if room.size and can_shrink and (excess > 0 or fps == sacrifice.fps):
        longest = max(size or room.size)
        shorter = min(longest * math.exp(-excess / _PER_LOG_SIDE), longest * _AIM)
        size = _scaled(room.size, max(shorter, _SMALLEST_SIDE) / max(room.size))
    return replace(sacrifice, fps=fps, size=size)


def _scaled(size: tuple[int, int], factor: float) -> tuple[int, int] | None:
    if factor >= 1:
        return None
    return max(round(size[0] * factor), 1), max(round(size[1] * factor), 1)
