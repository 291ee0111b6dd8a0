"""Flat backgrounds and panels, on which a single stray pixel would show."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.delta.cells import Cells
from anim_dither.model.clip import Mask, Pixels, packed
from anim_dither.model.delta import CELL
from anim_dither.model.palette import Palette

_SURFACE_SHARE = 0.02  # Of the frame, in wholly flat cells. Film rarely has so much of one colour.


def surface_colors(pixels: Pixels, cells: Cells) -> NDArray[np.uint32]:
    flat, counts = np.unique(packed(pixels)[::CELL, ::CELL][cells.is_flat], return_counts=True)
    return flat[counts >= _SURFACE_SHARE * cells.moved.size]


def surface_pixels(pixels: Pixels, colors: NDArray[np.uint32], palette: Palette) -> Mask:
    """Every pixel, even between letters, whose colour is a surface's and is in the palette."""
    mask = np.zeros(pixels.shape[:2], np.bool_)
    for color in colors:
        if color in packed(palette.colors):
            mask |= packed(pixels) == color
    return mask
