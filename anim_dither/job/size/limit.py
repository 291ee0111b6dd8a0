"""`--max-size`: the best encoding that fits, found in few attempts.

Quality gives way first. Below a floor the frame rate and the picture's size do, unless the user
fixed them. The logarithm of the size is nearly linear in all three, so each attempt aims straight
at the limit. A long clip's first attempt is aimed by estimates from a sample.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from anim_dither.errors import AnimDitherError
from anim_dither.model.palette import Palette
from anim_dither.model.summary import Summary
from anim_dither.write import Staging

_CLOSE_ENOUGH = 0.9
_AIM = 0.955  # The middle of what is close enough.
_QUALITY_FLOOR = 25  # Below this, a smaller and cleaner picture looks better.
_QUALITY_AFTER_SHRINKING = 35  # Leaves room on both sides to land on the limit.
_LOWEST_FPS = 8  # Slower than this, motion turns into a slide show.
_SMALLEST_SIDE = 32  # Of the longer side. Below this nothing can be made out.
_MOST_ATTEMPTS, _MOST_ESTIMATES = 12, 5
_SHORT_STEP = 0.2  # In the size's logarithm. So far, a slope is as good as another estimate.
_SLOPE_ERROR = 0.03  # Likewise: how far off the slope may be over such a step.

# First guesses at how the logarithm of the size grows.
_PER_QUALITY = 0.02
_PER_LOG_FPS = 0.7  # Under 1, because frames further apart differ more.
_PER_LOG_SIDE = 1.7  # Under 2, because a smaller picture has more detail in each pixel.


@dataclass(frozen=True)
class EncodeParams:
    """How one attempt is encoded. None leaves the clip as it is."""

    quality: int
    fps: Fraction | None = None
    size: tuple[int, int] | None = None


@dataclass(frozen=True)
class SearchBounds:
    """What the clip starts with; None for what may not be lowered."""

    quality: int
    lowest_quality: int
    fps: Fraction | None
    size: tuple[int, int] | None


@dataclass(frozen=True)
class Attempt:
    """One encoding of an output. Its `notices` are given only if it is the one that is kept."""

    params: EncodeParams
    staging: Staging
    summary: Summary
    palette: Palette
    notices: tuple[str, ...] = ()
    has_sound: bool = False

    @property
    def bytes(self) -> int:
        return self.summary["bytes"]


class _Trial(NamedTuple):
    params: EncodeParams
    bytes: int


class _Search:
    """Where to aim next.

    Attributes:
        slope: The growth of the size's logarithm for one step of quality, by the last two trials.
    """

    def __init__(self, limit: int, bounds: SearchBounds, slope: float = _PER_QUALITY) -> None:
        self._limit, self._bounds, self.slope = limit, bounds, slope
        self._tried: list[_Trial] = []  # All with the latest rate and size.

    def next_after(self, latest: EncodeParams, size: int) -> EncodeParams | None:
        """None when nothing is left to try."""
        aim, bounds = _AIM * self._limit, self._bounds
        tried = [old for old in self._tried if _same_shape(old.params, latest)]
        if tried:
            slope = math.log(size / tried[-1].bytes) / (latest.quality - tried[-1].params.quality)
            self.slope = max(slope, _PER_QUALITY / 20)
        self._tried = [*tried, _Trial(latest, size)]
        over = [old.params.quality for old in self._tried if old.bytes > aim]
        under = [old.params.quality for old in self._tried if old.bytes <= aim]

        excess = math.log(size / aim)
        quality = latest.quality - excess / self.slope
        if over and under:
            quality = _between(max(under), min(over), quality)
        elif over and quality < max(_QUALITY_FLOOR, bounds.lowest_quality):
            regained = min(max(_QUALITY_AFTER_SHRINKING, bounds.lowest_quality), bounds.quality)
            smaller = _shrunk(latest, excess + (regained - latest.quality) * self.slope, bounds)
            # A guess from so far above is rough, so near the floor, the floor is tried first.
            if min(over) > regained and quality > 0:
                quality = _QUALITY_FLOOR
            elif not _same_shape(smaller, latest):
                return replace(smaller, quality=regained)
        elif under and max(under) >= bounds.quality:
            return _larger(latest, excess, bounds)
        whole = min(max(round(quality), bounds.lowest_quality), bounds.quality)
        return None if whole in over + under else replace(latest, quality=whole)

    def may_fit_unchanged(self) -> bool:
        """Whether the quality that was asked for is untried, and may fit at the full size."""
        (latest, size), top = self._tried[-1], EncodeParams(self._bounds.quality)
        growth = (top.quality - latest.quality) * self.slope
        is_open = all(old.params != top and old.bytes <= self._limit for old in self._tried)
        is_near = math.log(size / self._limit) + growth < _SLOPE_ERROR
        return _same_shape(latest, top) and is_open and is_near


def _aimed(
    limit: int, bounds: SearchBounds, estimate: Callable[[EncodeParams], int]
) -> tuple[EncodeParams, float]:
    """The first attempt, and the slope there."""
    search, params = _Search(limit, bounds), EncodeParams(bounds.quality)
    for _ in range(_MOST_ESTIMATES):
        size = estimate(params)
        if size <= limit and params == EncodeParams(bounds.quality):
            return params, search.slope
        following = search.next_after(params, size) or params
        is_near = abs(math.log(size / (_AIM * limit))) < _SHORT_STEP
        if following == params or (is_near and _same_shape(following, params)):
            break
        params = following
    return following, search.slope


def fit(
    path: Path,
    limit: int,
    bounds: SearchBounds,
    attempt: Callable[[EncodeParams], Attempt],
    estimate: Callable[[EncodeParams], int] | None,
) -> Attempt:
    """The attempt to keep. All the others are discarded."""
    top = EncodeParams(bounds.quality)
    params: EncodeParams | None
    params, slope = _aimed(limit, bounds, estimate) if estimate else (top, _PER_QUALITY)
    search, attempts = _Search(limit, bounds, slope), 0
    best: Attempt | None = None
    while params and not (best and attempts >= _MOST_ATTEMPTS):
        latest = attempt(params)
        attempts += 1
        loser: Attempt | None = latest
        if latest.bytes <= limit and (best is None or params == top or latest.bytes > best.bytes):
            best, loser = latest, best
        if loser:
            loser.staging.discard()
        params = search.next_after(params, latest.bytes)
        if best and (best.params == top or best.bytes >= _CLOSE_ENOUGH * limit):
            params = top if search.may_fit_unchanged() else None
    if estimate and best and not _same_shape(best.params, top) and _has_room(best, limit, bounds):
        best.staging.discard()  # The sample misled, so frames or pixels may have gone needlessly.
        return fit(path, limit, bounds, attempt, None)
    if best is None:
        cure = "--mute" if latest.has_sound else "fewer colours"
        raise AnimDitherError(
            f"{path}: it cannot fit in {limit} bytes; the smallest was {latest.bytes} "
            f"({describe(latest.params, bounds) or 'with nothing to lower'}), so allow that, "
            f"or use a shorter, smaller clip or {cure}"
        )
    return best


def _has_room(attempt: Attempt, limit: int, bounds: SearchBounds) -> bool:
    return attempt.params.quality == bounds.quality or attempt.bytes < _CLOSE_ENOUGH * limit


def describe(params: EncodeParams, bounds: SearchBounds) -> str:
    """What was given up, in words; empty if nothing was."""
    parts = []
    if params.quality < bounds.quality:
        parts.append(f"quality {bounds.quality} -> {params.quality}")
    if params.fps and bounds.fps:
        parts.append(f"{float(bounds.fps):.3g} -> {float(params.fps):.3g} frames a second")
    if params.size and bounds.size:
        parts.append("{}x{} -> {}x{}".format(*bounds.size, *params.size))
    return ", ".join(parts)


def _same_shape(one: EncodeParams, other: EncodeParams) -> bool:
    return (one.fps, one.size) == (other.fps, other.size)


def _between(low: int, high: int, guess: float) -> float:
    return min(max(guess, low + 1), high - 1) if low < guess < high else (low + high) / 2


def _larger(latest: EncodeParams, excess: float, bounds: SearchBounds) -> EncodeParams | None:
    """Some size back, when it shrank too far for quality to make up the rest."""
    if not (latest.size and bounds.size):
        return None
    factor = latest.size[0] / bounds.size[0] * math.exp(-excess / _PER_LOG_SIDE)
    larger = replace(latest, size=_scaled(bounds.size, factor))
    return None if larger == latest else larger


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
