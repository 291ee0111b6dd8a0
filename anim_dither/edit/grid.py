"""Cutting a sprite sheet into the cells of `--grid`."""

from typing import NamedTuple

import numpy as np

from anim_dither.edit.passes import size_of
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Pixels, Rect
from anim_dither.runtime.report import Notify


class Grid(NamedTuple):
    """A cell's size, the margin around all cells and the spacing between two, in pixels."""

    width: int
    height: int
    margin: int = 0
    spacing: int = 0

    def starts(self, side: int, length: int) -> range:
        """Where cells begin along one axis. Some sheets lack the margin at the far end."""
        return range(self.margin, length - max(side - 1, self.margin), side + self.spacing)

    def __str__(self) -> str:
        gaps = f"+{self.margin}+{self.spacing}" if self.margin or self.spacing else ""
        return f"--grid {self.width}x{self.height}{gaps}"


def cut_rows(name: str, sheet: Pixels, grid: Grid, notify: Notify) -> list[list[Pixels]]:
    """Every whole cell of the sheet, row by row."""
    width, height = size_of(sheet)
    lefts = grid.starts(grid.width, width)
    tops = grid.starts(grid.height, height)
    if not (lefts and tops):
        raise AnimDitherError(
            f"{name}: {grid} is larger than the {width}x{height} sheet; "
            "give the size of one cell in pixels"
        )
    border = max(grid.margin, grid.spacing)  # Packers end a row with either.
    right, bottom = lefts[-1] + grid.width + border, tops[-1] + grid.height + border
    if sheet[bottom:].any() or sheet[:, right:].any():
        notify(
            f"{name}: {grid} does not divide the {width}x{height} sheet; "
            "the rest at the right and bottom is left out"
        )
    return [
        [sheet[Rect(left, top, grid.width, grid.height).slices] for left in lefts] for top in tops
    ]


def without_empty_end(cells: list[Pixels]) -> list[Pixels]:
    """Empty cells between others are frames; those after the last one only fill the sheet."""
    count = len(cells)
    while count and not np.any(cells[count - 1]):
        count -= 1
    return cells[:count]
