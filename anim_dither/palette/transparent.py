"""`--transparent-index`: the transparent entry in the place that a game's engine expects."""

from dataclasses import replace

import numpy as np

from anim_dither.errors import SettingsError
from anim_dither.model.palette import Palette


def with_transparent_at(palette: Palette, index: int | None) -> Palette:
    """For colours that are given: this entry, and no other, is transparent. It keeps its RGB."""
    if index is None:
        return palette
    if index >= len(palette):
        raise SettingsError(
            f"--transparent-index {index} is past the end of the palette; "
            f"use 0 to {len(palette) - 1}"
        )
    colors = palette.colors.copy()
    colors[colors[:, 3] == 0, 3] = 255
    colors[index, 3] = 0
    if not colors[:, 3].any():
        raise SettingsError("--transparent-index leaves the palette no colour; give a longer one")
    return replace(palette, colors=colors)


def with_transparent_moved(palette: Palette, index: int | None) -> Palette:
    """For colours that were chosen. If they are too few to reach the place, the last repeats."""
    place = palette.transparent_index
    if index is None or place is None or index == place:
        return palette
    others = np.delete(palette.colors, place, axis=0)
    filler = others[-1:] if len(others) else np.array([[0, 0, 0, 255]], np.uint8)
    others = np.concatenate([others, filler.repeat(max(index - len(others), 0), axis=0)])
    return replace(palette, colors=np.insert(others, index, palette.colors[place], axis=0))
