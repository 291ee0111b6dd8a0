"""The palette stage: a whole clip's histogram -> one palette."""

from anim_dither.palette.build import make_histogram
from anim_dither.palette.choose import choose_palette, given_palette
from anim_dither.palette.histogram import Histogram

__all__ = ["Histogram", "choose_palette", "given_palette", "make_histogram"]
