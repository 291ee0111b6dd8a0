"""The pixels that no quality may spoil: plain areas, where one stray pixel shows, and lines."""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64
from numpy.typing import NDArray

from anim_dither.delta.preparation import WeighedFrame
from anim_dither.edit.changes import moved_over
from anim_dither.edit.region import Runs, run_at
from anim_dither.mixing.detail import Detail
from anim_dither.mixing.mixture import Mixtures, is_solid
from anim_dither.model.clip import Indices, Mask, packed
from anim_dither.model.delta import CELL
from anim_dither.model.limits import MAX_COLORS
from anim_dither.runtime.kernel import kernel

# The darkest pixels of a fade turn black long before the frame does, and then stay as they are.
_ENDS_OF_FADES = {0xFF000000, 0xFFFFFFFF}
_PLAIN_SHARE = 0.9  # Of a surface's cells. The others may have caught an error from a letter.
_PAPER_SHARE = 0.02  # Of the cells that moved. An entry that alone fills so many is a background.
_JUMP = 48  # Levels. A line's pixel that changes more is new, so skipping it would garble text.


class Guards(NamedTuple):
    """`exact` pixels are written as they are, if at all. `forced` ones are never skipped."""

    exact: Mask
    forced: Mask


class _Colors(NamedTuple):
    """Those that are guarded wherever they occur, even between letters.

    Attributes:
        now: Of the frame's surfaces.
        soon: Of surfaces to come. Only a pixel that then stays still cannot be mended later.
        hole: The transparent entry, or -1. Without it an outline would fray.
    """

    now: NDArray[uint32]
    soon: NDArray[uint32]
    hole: int


class _Plain(NamedTuple):
    """The cells that moved and have just one entry, in their mixtures too if those are known.

    Attributes:
        by_entry: How many there are of each.
        by_surface: For each, the cells that are wholly of its colour, and the plain among them.
    """

    cells: Mask
    by_entry: NDArray[np.int64]
    by_surface: NDArray[np.int64]


def guards_of(frame: WeighedFrame) -> Guards:
    """They are right only inside the frame's region."""
    (cells, _, surfaces), dots, region = frame.weighing, frame.draft.dots, frame.now.region
    pixels, entries = packed(frame.now.pixels), set(packed(frame.palette.colors).tolist())
    mixtures = dots.mixtures if dots else np.empty((0, 0), np.int64)
    present = set(cells.surfaces.tolist())
    lacking = np.array(sorted(present - entries - {0}), uint32)
    counts = np.zeros(MAX_COLORS, np.int64), np.zeros((len(lacking), 2), np.int64)
    plain = _Plain(np.zeros(cells.moved.shape, np.bool_), *counts)
    if len(lacking) or frame.treatment.mixes:
        _find_plain(region.cells, cells.moved, pixels, lacking, frame.indices, mixtures, plain)
    # A surface with no entry may become a pattern, which hides a stray dot and is dear to guard.
    is_plain = plain.by_surface[:, 1] >= _PLAIN_SHARE * plain.by_surface[:, 0]
    now = (present & entries) | set(lacking[is_plain].tolist())
    soon = {*surfaces.tolist(), *(_ENDS_OF_FADES & entries)} - present
    hole = frame.palette.transparent_index
    colors = _Colors(
        np.array([*now], uint32), np.array([*soon], uint32), -1 if hole is None else hole
    )
    guards = Guards(region.scratch(), region.scratch())
    _guard_colors(region.pixels, pixels, packed(frame.following), frame.indices, colors, guards)
    if frame.treatment.mixes:
        # Between letters no cell is plain, but the paper's entry is known from the cells that are.
        is_paper = plain.by_entry > _PAPER_SHARE * np.count_nonzero(cells.moved)
        # Another dither's cell may be plain by chance, and forcing those would thin rare dots out.
        forces = dots is not None or frame.treatment.weight == 0
        _guard_plain(region.pixels, frame.indices, mixtures, plain.cells, is_paper, forces, guards)
    if dots:
        before = pixels if frame.now.before is None else packed(frame.now.before)
        _guard_lines(region.pixels, before, pixels, dots.detail, frame.treatment.line, guards)
    return guards


@kernel
def _find_plain(
    runs: Runs,
    moved: NDArray[np.uint16],
    pixels: NDArray[uint32],
    surfaces: NDArray[uint32],
    indices: Indices,
    mixtures: Mixtures,
    plain: _Plain,
) -> None:
    height, width = indices.shape
    for number in range(len(runs)):
        row = runs[number, 0]
        for column in range(runs[number, 1], runs[number, 2]):
            if not moved[row, column]:
                continue
            entry, color = indices[row * CELL, column * CELL], pixels[row * CELL, column * CELL]
            is_plain = is_flat = True
            for y in range(row * CELL, min((row + 1) * CELL, height)):
                for x in range(column * CELL, min((column + 1) * CELL, width)):
                    is_flat &= pixels[uint64(y), uint64(x)] == color
                    is_plain &= indices[uint64(y), uint64(x)] == entry
                    if is_plain and len(mixtures):
                        is_plain &= is_solid(mixtures[uint64(y), uint64(x)])
                if not (is_plain or is_flat):
                    break
            plain.cells[row, column] = is_plain
            plain.by_entry[entry] += is_plain
            for surface in range(len(surfaces)):
                if is_flat and color == surfaces[surface]:
                    plain.by_surface[surface, 0] += 1
                    plain.by_surface[surface, 1] += is_plain


@kernel
def _guard_colors(
    runs: Runs,
    pixels: NDArray[uint32],
    following: NDArray[uint32],
    indices: Indices,
    colors: _Colors,
    guards: Guards,
) -> None:
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            guards.exact[y, x] = np.int16(indices[y, x]) == np.int16(colors.hole)
        for color in colors.now:
            for x in columns:
                guards.exact[y, x] |= pixels[y, x] == color
        for color in colors.soon:
            for x in columns:
                guards.exact[y, x] |= (pixels[y, x] == color) & (following[y, x] == color)
        for x in columns:
            guards.forced[y, x] = guards.exact[y, x]


@kernel
def _guard_plain(
    runs: Runs,
    indices: Indices,
    mixtures: Mixtures,
    plain: Mask,
    is_paper: Mask,
    forces: bool,
    guards: Guards,
) -> None:
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            is_exact = plain[y // uint64(CELL), x // uint64(CELL)] | is_paper[indices[y, x]]
            if is_exact and (not len(mixtures) or is_solid(mixtures[y, x])):
                guards.forced[y, x] |= forces
                guards.exact[y, x] = True


@kernel
def _guard_lines(
    runs: Runs,
    before: NDArray[uint32],
    pixels: NDArray[uint32],
    detail: Detail,
    line: int,
    guards: Guards,
) -> None:
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            on_line = abs(detail[y, x]) >= line
            guards.exact[y, x] |= on_line
            guards.forced[y, x] |= on_line & moved_over(before[y, x], pixels[y, x], _JUMP)
