"""Lossy matching for formats that store stretches of pixels: runs, skips and copies.

It only chooses indices, so that a lossless coder afterwards finds longer stretches in them.
"""

from anim_dither.write.stretches.matcher import StretchMatcher
from anim_dither.write.stretches.prices import FLIC_PRICES, deflate_prices

__all__ = ["FLIC_PRICES", "StretchMatcher", "deflate_prices"]
