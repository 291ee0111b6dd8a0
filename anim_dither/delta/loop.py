"""Closing a loop: a pixel that returns to the first frame's source gets that frame's colour back.

A still pixel may never be repainted, so this must happen in the frame in which it returns. But in
a noisy video many pixels return by chance, and painting each of those would take a fifth more
bytes. So a pixel counts only if all of its cell ends as it began, or if it returns by a jump.
"""

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from anim_dither.color.nearest import exact_entries
from anim_dither.delta.lookahead import DistinctFrame, Lookahead
from anim_dither.edit.changes import moved_over
from anim_dither.edit.region import Runs, run_at
from anim_dither.model.clip import Indices, Mask, Pixels, Seam, packed
from anim_dither.model.delta import CELL, to_pixels
from anim_dither.model.palette import Palette
from anim_dither.runtime.kernel import kernel

_DIFFERS, _PIXEL_ALIKE, _CELL_ALIKE = range(3)
_NOISE = 8  # Levels.


def seam_between(first: Pixels, last: Pixels) -> Seam:
    alike = packed(first) == packed(last)
    cells = np.pad(alike, [(0, -side % CELL) for side in alike.shape], constant_values=True)
    cells = (cells.view(uint32) == 0x01010101).reshape(-1, CELL, cells.shape[1] // CELL).all(axis=1)
    return np.asarray(np.add(alike, to_pixels(cells, alike.shape), dtype=np.uint8))


def returning_pixels(lookahead: Lookahead, seam: Seam) -> Mask | None:
    """Inside the region, those that move to the first frame's colour and stay; None if none do."""
    now, first = lookahead.now, packed(lookahead.first)
    if now.before is None:
        return None
    assert seam.shape == first.shape
    returning = now.region.scratch()
    frames = packed(now.before), packed(now.pixels), packed(lookahead.farthest)
    return returning if _find(now.region.pixels, seam, first, *frames, returning) else None


def close_loop(
    now: DistinctFrame,
    returning: Mask,
    first: Indices,
    first_palette: Palette,
    picture: Indices,
    palette: Palette,
) -> Mask:
    """Paint the returning pixels in `picture`, and give those that are left to be dithered."""
    if palette is not first_palette:  # Only the colours that it has can come back.
        entries = exact_entries(first_palette.colors[None], palette, 0)[0]
        is_there = packed(palette.colors)[entries] == packed(first_palette.colors)
        first, returning = entries[first], returning & now.moved & is_there[first]
    now.region.copy(picture, first, returning)
    return now.region.differing(now.moved.view(np.uint8), returning.view(np.uint8))


@kernel
def _find(
    runs: Runs,
    seam: Seam,
    first: NDArray[uint32],
    before: NDArray[uint32],
    now: NDArray[uint32],
    later: NDArray[uint32],
    returning: Mask,
) -> int:
    found = False
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            color = first[y, x]
            stays = (now[y, x] == color) & (later[y, x] == color) & (before[y, x] != color)
            counts = (seam[y, x] == _CELL_ALIKE) | moved_over(before[y, x], color, _NOISE)
            returns = stays & counts & (seam[y, x] != _DIFFERS) & (color != 0)
            returning[y, x] = returns
            found |= returns
    return int(found)
