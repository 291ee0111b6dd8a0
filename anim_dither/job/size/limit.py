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
from anim_dither.model.summary import Summary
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
class EncodeParams:
    """How one attempt is encoded. None leaves the clip as it is."""

    quality: float
    fps: Fraction | None = None
    size: tuple[int, int] | None = None


@dataclass(frozen=True)
class SearchBounds:
    """What the clip starts with; None for what may not be lowered."""

    quality: float
    lowest_quality: float
    fps: Fraction | None
    size: tuple[int, int] | None


@dataclass(frozen=True)
class Attempt:
    """One encoding of an output. Its `notices` are given only if it is the one that is kept."""

    params: EncodeParams
    staging: Staging
    summary: Summary
    notices: tuple[str, ...] = ()

    @property
    def bytes(self) -> int:
        return self.summary["bytes"]


def fit(
    path: Path, limit: int, bounds: SearchBounds, attempt: Callable[[EncodeParams], Attempt]
) -> Attempt:
    """The attempt to keep. All the others are discarded."""
    best: Attempt | None = None
    tried: list[Attempt] = []  # All with the latest rate and size.
    params: EncodeParams | None = EncodeParams(bounds.quality)
    attempts = 0
    while params and not (best and attempts >= _MOST_ATTEMPTS):
        latest = attempt(params)
        attempts += 1
        tried = [*(old for old in tried if _same_shape(old.params, params)), latest]
        loser: Attempt | None = latest
        if latest.bytes <= limit and (best is None or latest.bytes > best.bytes):
            best, loser = latest, best
        if loser:
            loser.staging.discard()
        if best and best.bytes >= _CLOSE_ENOUGH * limit:
            break
        params = _next(tried, limit, bounds)
    if best is None:
        raise AnimDitherError(
            f"{path}: it cannot fit in {limit} bytes; the smallest was {latest.bytes} "
            f"({describe(latest.params, bounds) or 'with nothing to lower'}), so allow that, "
            "or use a shorter, smaller clip or fewer colours"
        )
    return best


def describe(params: EncodeParams, bounds: SearchBounds) -> str:
    """What was given up, in words; empty if nothing was."""
    parts = []
    if params.quality < bounds.quality:
        parts.append(f"quality {bounds.quality:.0f} -> {math.floor(params.quality)}")
    if params.fps and bounds.fps:
        parts.append(f"{float(bounds.fps):.3g} -> {float(params.fps):.3g} frames a second")
    if params.size and bounds.size:
        parts.append("{}x{} -> {}x{}".format(*bounds.size, *params.size))
    return ", ".join(parts)


def _same_shape(one: EncodeParams, other: EncodeParams) -> bool:
    return (one.fps, one.size) == (other.fps, other.size)


def _next(tried: list[Attempt], limit: int, bounds: SearchBounds) -> EncodeParams | None:
    """What to try now; None when nothing is left."""
    latest = tried[-1].params
    excess = math.log(tried[-1].bytes / (_AIM * limit))
    quality = latest.quality - excess / _slope(tried)
    over = [old.params.quality for old in tried if old.bytes > limit]
    under = [old.params.quality for old in tried if old.bytes <= limit]
    if over and under:
        quality = _between(max(under), min(over), quality)
    elif over and quality < max(_QUALITY_FLOOR, bounds.lowest_quality):
        # A guess from so far above is rough, so near the floor, the floor is tried first.
        if min(over) > _quality_after_shrinking(bounds) and quality > 0:
            quality = _QUALITY_FLOOR
        elif smaller := _smaller(tried, excess, bounds):
            return smaller
    elif under and max(under) >= bounds.quality:
        return _larger(latest, excess, bounds)
    quality = round(min(max(quality, bounds.lowest_quality), bounds.quality), 1)
    return None if quality in over + under else replace(latest, quality=quality)


def _between(low: float, high: float, guess: float) -> float:
    return guess if low < guess < high else (low + high) / 2


def _quality_after_shrinking(bounds: SearchBounds) -> float:
    return min(max(_QUALITY_AFTER_SHRINKING, bounds.lowest_quality), bounds.quality)


def _smaller(tried: list[Attempt], excess: float, bounds: SearchBounds) -> EncodeParams | None:
    """A lower rate or size, which buys some quality back; None when neither can drop."""
    latest, quality = tried[-1].params, _quality_after_shrinking(bounds)
    smaller = _shrunk(latest, excess + (quality - latest.quality) * _slope(tried), bounds)
    return None if _same_shape(smaller, latest) else replace(smaller, quality=quality)


def _larger(latest: EncodeParams, excess: float, bounds: SearchBounds) -> EncodeParams | None:
    """Some size back, when it shrank too far for quality to make up the rest."""
    if not (latest.size and bounds.size):
        return None
    factor = latest.size[0] / bounds.size[0] * math.exp(-excess / _PER_LOG_SIDE)
    larger = replace(latest, size=_scaled(bounds.size, factor))
    return None if larger == latest else larger


def _slope(tried: list[Attempt]) -> float:
    """The growth of the size's logarithm for one step of quality, by the last two attempts."""
    if len(tried) < 2:
        return _PER_QUALITY
    one, other = tried[-2:]
    slope = math.log(one.bytes / other.bytes) / (one.params.quality - other.params.quality)
    return max(slope, _PER_QUALITY / 20)


def _shrunk(params: EncodeParams, excess: float, bounds: SearchBounds) -> EncodeParams:
    """Fewer frames and pixels, for a size whose logarithm is `excess` lower."""
    fps, size = params.fps, params.size
    can_shrink = bounds.size and max(size or bounds.size) > _SMALLEST_SIDE
    if bounds.fps:
        # Whole divisors keep motion even. The rate takes half the cut while the size can help.
        step = round(bounds.fps / (fps or bounds.fps))
        wanted = step * math.exp(excess / _PER_LOG_FPS / (2 if can_shrink else 1))
        divisor = round(wanted) if can_shrink else math.ceil(wanted)
        divisor = min(divisor, math.floor(bounds.fps / (_LOWEST_FPS if can_shrink else 1)))
        if divisor > step:
            fps = bounds.fps / divisor
            excess -= _PER_LOG_FPS * math.log(divisor / step)
    if bounds.size and can_shrink and (excess > 0 or fps == params.fps):
        longest = max(size or bounds.size)
        shorter = min(longest * math.exp(-excess / _PER_LOG_SIDE), longest * _AIM)
        size = _scaled(bounds.size, max(shorter, _SMALLEST_SIDE) / max(bounds.size))
    return replace(params, fps=fps, size=size)


def _scaled(size: tuple[int, int], factor: float) -> tuple[int, int] | None:
    if factor >= 1:
        return None
    return max(round(size[0] * factor), 1), max(round(size[1] * factor), 1)
