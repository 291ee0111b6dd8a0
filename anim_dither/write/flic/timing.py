"""A FLIC has one delay for all its frames. A picture stays longer by way of empty frames."""

from fractions import Fraction
from pathlib import Path

import numpy as np

from anim_dither.errors import AnimDitherError

MAX_FRAMES = 4000  # Autodesk's limit.
_MOST_TICKS = 2000  # ffmpeg does not recognise a file with a longer delay.
_FINEST_WORTHWHILE = Fraction(1, 100)  # Seconds. Exactness is not worth empty frames below this.
_HALVING_PRICE = 0.03  # Half the delay doubles the frames; it must fit 3% better to be chosen.


def base_delay(path: Path, durations: dict[Fraction, int], tick: Fraction) -> int:
    """The delay, in ticks, whose multiples best fit frames of these durations and counts."""
    lengths = np.array([float(duration / tick) for duration in durations])
    counts = np.array(list(durations.values()))
    total = sum(duration * count for duration, count in durations.items()) / tick
    misfits = {}
    for ticks in range(1, _MOST_TICKS + 1):
        # Each picture takes at least one frame, so a delay longer than a picture's runs late.
        lateness = float(counts @ np.maximum(ticks - lengths, 0))
        if ticks > 1 and lateness > ticks / 2:
            break
        if max(round(total / ticks + Fraction(lateness) / ticks), counts.sum()) <= MAX_FRAMES:
            shown = np.maximum(np.rint(lengths / ticks), 1) * ticks
            misfits[ticks] = np.average(np.abs(shown - lengths) / lengths, weights=counts)
    if not misfits:
        raise AnimDitherError(
            f"{path}: a FLIC holds at most {MAX_FRAMES} frames of one delay, and this clip needs "
            "more; lower the rate with --fps, or cut it with --start and --end"
        )
    exact = [ticks for ticks, misfit in misfits.items() if not misfit]
    if exact and max(exact) * tick >= _FINEST_WORTHWHILE:
        return max(exact)
    return min(misfits, key=lambda ticks: misfits[ticks] - _HALVING_PRICE * np.log2(ticks))
