"""Making sure that a lower quality never gives a larger file.

Where a lossy encoding has little to gain, as with two colours, drawn pictures or a tiny clip,
chance can make it larger than a better one. There the qualities above are encoded too, in steps of
ten, and the smallest file is kept. It is at least as good as was asked for.
"""

from collections.abc import Callable
from dataclasses import replace

from anim_dither.job.size.limit import Attempt, EncodeParams
from anim_dither.model.palette import Palette
from anim_dither.options.settings import DITHERS, EXACT_QUALITY, Settings

_STEP = 10
_CLEARLY_LARGER = 1.08  # Past a step that costs so much, those above cost more still.
_CLEARLY_SMALLER = 0.97  # A quality between two steps must gain so much over the one above.
_COARSE_COLORS = 8
# How many pixels may be encoded for this alone: about three seconds' worth where the size is known
# to fall slowly, and too few to notice elsewhere. In larger clips, chance evens out.
_DOUBTFUL_PIXELS, _USUAL_PIXELS = 60_000_000, 2_000_000


def is_doubtful(palette: Palette, settings: Settings) -> bool:
    """Whether the size may fall only slowly with the quality."""
    is_given = settings.palette is not None or settings.color_depth is not None
    return (
        palette.exact or is_given or len(palette) <= _COARSE_COLORS or settings.dither != DITHERS[0]
    )


def smallest_from(
    quality: float, attempt: Callable[[EncodeParams], Attempt], pixels: int, doubtful: bool
) -> Attempt:
    """`pixels` are those of one encoding. All other attempts are discarded."""
    asked = best = attempt(EncodeParams(quality))
    steps = list(range(int(quality) // _STEP * _STEP + _STEP, EXACT_QUALITY + 1, _STEP))
    affordable = (_DOUBTFUL_PIXELS if doubtful else _USUAL_PIXELS) // pixels
    # The top is always worth a try where it may win outright, and is the quickest to encode.
    last = steps[-1:] if doubtful or affordable else []
    climb = steps[:-1][:affordable]
    while climb or last:
        other = attempt(EncodeParams((climb or last).pop(0)))
        is_between = best is asked and quality % _STEP != 0
        if other.bytes > best.bytes * _CLEARLY_LARGER:
            climb = []
        if other.bytes * (_CLEARLY_SMALLER if is_between else 1) < best.bytes:
            best, other = other, best
        other.staging.discard()
    return replace(best, params=asked.params, summary={**best.summary, "quality": int(quality)})
