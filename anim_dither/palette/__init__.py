"""The palette stage: a whole clip's histogram -> one palette. It knows nothing of files."""

from anim_dither.palette.build import build_palette, fits
from anim_dither.palette.histogram import Histogram
from anim_dither.palette.kmeans import load_kmeans

__all__ = ["Histogram", "build_palette", "fits", "load_kmeans"]
