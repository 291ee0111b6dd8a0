"""Flat backgrounds and panels, on which a single stray pixel would show."""

import numpy as np

from anim_dither.delta.cells import Cells
from anim_dither.model.clip import Mask, Pixels, packed
from anim_dither.model.delta import CELL
from anim_dither.model.palette import Palette

_SURFACE_SHARE = 0.02  # Of the frame, in wholly flat cells. Film rarely has so much of one colour.


def surface_pixels(pixels: Pixels, cells: Cells, palette: Palette) -> Mask:
    """Every pixel, even between letters, whose colour is a surface's and is in the palette."""
    colors = packed(pixels)
    flat, counts = np.unique(colors[::CELL, ::CELL][cells.texture == 0], return_counts=True)
    mask = np.zeros(colors.shape, np.bool_)
    for color in flat[counts >= _SURFACE_SHARE * cells.texture.size]:
        if color in packed(palette.colors):
            mask |= colors == color
    return mask
