"""The pixels that no quality may spoil: plain areas, where one stray pixel shows, and lines."""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.delta.preparation import WeighedFrame
from anim_dither.mixing.detail import LINE, Detail
from anim_dither.mixing.mixture import Mixtures, is_solid
from anim_dither.model.clip import Indices, Mask, packed
from anim_dither.model.delta import CELL
from anim_dither.model.limits import MAX_COLORS
from anim_dither.runtime.kernel import kernel

# The darkest pixels of a fade turn black long before the frame does, and then stay as they are.
_ENDS_OF_FADES = np.array([0xFF000000, 0xFFFFFFFF], np.uint32)
_PLAIN_SHARE = 0.9  # Of a surface's cells. The others may have caught an error from a letter.
_PAPER_SHARE = 0.02  # Of the cells that moved. An entry that alone fills so many is a background.


class Guards(NamedTuple):
    """`exact` pixels are written as they are, if at all. `forced` ones are never skipped either."""

    exact: Mask
    forced: Mask


def guards_of(frame: WeighedFrame) -> Guards:
    """Only what moved is guarded."""
    (cells, _, surfaces), dots, pixels = frame.weighing, frame.draft.dots, packed(frame.now.pixels)
    forced, plain = np.zeros(pixels.shape, np.bool_), np.zeros(cells.moved.shape, np.bool_)
    entries = packed(frame.palette.colors)
    surfaces = np.union1d(surfaces, np.intersect1d(_ENDS_OF_FADES, entries))
    lacking = ~np.isin(surfaces, entries)
    mixtures = dots.mixtures if dots else np.empty((0, 0), np.int64)
    if lacking.any() or frame.treatment.mixes:
        _find_plain(frame.indices, mixtures, cells.moved, plain)
    for color, lacks_entry in zip(surfaces, lacking, strict=True):
        if lacks_entry:  # It may become a pattern, which hides a stray dot and is dear to guard.
            own = plain[(pixels[::CELL, ::CELL] == color) & cells.is_flat & (cells.moved > 0)]
            if np.count_nonzero(own) < _PLAIN_SHARE * own.size:
                continue
        forced |= pixels == color  # Even between letters.
    if not frame.treatment.mixes:
        return Guards(forced, forced)
    # Between letters no cell is plain, but the paper's entry is known from the cells that are.
    counts = np.bincount(frame.indices[::CELL, ::CELL][plain], minlength=MAX_COLORS)
    is_paper = counts > _PAPER_SHARE * np.count_nonzero(cells.moved)
    detail = dots.detail if dots else np.empty((0, 0), np.int8)
    guards = Guards(forced.copy(), forced)
    _guard_dots(frame.indices, mixtures, detail, cells.moved, plain, is_paper, guards)
    return guards


@kernel
def _find_plain(
    indices: Indices, mixtures: Mixtures, moved: NDArray[np.uint16], plain: Mask
) -> None:
    """The cells that moved and have just one entry, in their mixtures too if those are known."""
    height, width = indices.shape
    for row in range(moved.shape[0]):
        for column in range(moved.shape[1]):
            if not moved[row, column]:
                continue
            first, is_plain = indices[row * CELL, column * CELL], True
            for y in range(row * CELL, min((row + 1) * CELL, height)):
                for x in range(column * CELL, min((column + 1) * CELL, width)):
                    is_plain &= indices[uint64(y), uint64(x)] == first
                    if len(mixtures):
                        is_plain &= is_solid(mixtures[uint64(y), uint64(x)])
                if not is_plain:
                    break
            plain[row, column] = is_plain


@kernel
def _guard_dots(
    indices: Indices,
    mixtures: Mixtures,
    detail: Detail,
    moved: NDArray[np.uint16],
    plain: Mask,
    is_paper: Mask,
    guards: Guards,
) -> None:
    """Without mixtures a cell may be plain by chance. Forcing those would thin rare dots out."""
    height, width = indices.shape
    for row in range(moved.shape[0]):
        for column in range(moved.shape[1]):
            if not moved[row, column]:
                continue
            for down in range(row * CELL, min((row + 1) * CELL, height)):
                for across in range(column * CELL, min((column + 1) * CELL, width)):
                    y, x = uint64(down), uint64(across)
                    is_exact = plain[row, column] | is_paper[indices[y, x]]
                    if len(mixtures):
                        is_exact &= is_solid(mixtures[y, x])
                        guards.forced[y, x] |= is_exact
                        is_exact |= abs(detail[y, x]) >= LINE
                    guards.exact[y, x] |= is_exact
