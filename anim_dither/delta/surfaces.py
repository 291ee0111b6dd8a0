"""Flat backgrounds and panels, on which a single stray pixel would show."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.changes import CELL
from anim_dither.clip import Indices, Mask, Pixels, packed
from anim_dither.color import Palette
from anim_dither.delta.cells import Cells

_SURFACE_SHARE = 0.02  # Of the frame, in wholly flat cells. Film rarely has so much of one colour.
_MOST_SURFACES = 8


def surface_pixels(pixels: Pixels, cells: Cells, palette: Palette) -> Mask | None:
    """Every pixel that has a surface's colour, even between letters; None if there is none."""
    colors = packed(pixels)
    flat = colors[::CELL, ::CELL][cells.texture == 0]
    found, counts = np.unique(flat, return_counts=True)
    surfaces = found[(counts >= _SURFACE_SHARE * cells.texture.size) & np.isin(found, packed(palette.colors))]
    if not surfaces.size:
        return None
    mask: Mask = np.logical_or.reduce([colors == surface for surface in surfaces])
    return mask
