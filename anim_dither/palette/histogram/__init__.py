"""Counting a whole clip's colours."""

from anim_dither.palette.histogram.tally import Histogram

__all__ = ["Histogram"]
