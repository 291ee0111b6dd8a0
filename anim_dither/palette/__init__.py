"""The palette stage: a whole clip's histogram -> one palette. It knows nothing of files."""

from anim_dither.palette.build import build_palette, make_histogram
from anim_dither.palette.histogram import Histogram

__all__ = ["Histogram", "build_palette", "make_histogram"]
