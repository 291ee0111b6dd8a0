"""Lossy matching for formats that store runs of pixels: repeats, skips and copies.

It only chooses indices, so that a lossless coder afterwards finds longer runs in them.
"""

from anim_dither.write.runs.matcher import RunMatcher
from anim_dither.write.runs.rates import FLIC_RATES, deflate_rates

__all__ = ["FLIC_RATES", "RunMatcher", "deflate_rates"]
