"""The viewer's screen, replayed from the rectangles and disposals that were really written."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64
from numpy.typing import NDArray

from anim_dither.color.nearest import exact_entries
from anim_dither.model.clip import Indices, Pixels, Rect, packed
from anim_dither.model.delta import Patch
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.workers import Workers

_STRETCH = 256  # Pixels of a row that are passed over together if all are kept.


class Picture(NamedTuple):
    """The next frame is drawn into `colors`, but `indices` may be kept.

    Attributes:
        indices: In the current palette. A colour that it lacks has its keep index.
    """

    colors: Pixels
    indices: Indices


class Screen:
    """Both pictures are None before the first frame.

    Attributes:
        shown: What the viewer sees during the latest frame.
        canvas: What the next frame is drawn on: `shown`, after its disposal.
        touched: Outside this, the latest frame left all that is shown as it was.
    """

    def __init__(self, palette: Palette, workers: Workers | None = None) -> None:
        self._workers = workers or Workers(1)
        self.palette = palette
        self.shown: Picture | None = None
        self.canvas: Picture | None = None
        self.touched = self._erased = Rect()

    def use(self, palette: Palette) -> None:
        """The next patch counts in this palette. The colours on the screen stay."""
        if palette is not self.palette and self.shown and self.canvas:
            is_same = self.canvas is self.shown
            self.shown = _in_palette(self.shown, palette)
            self.canvas = self.shown if is_same else _in_palette(self.canvas, palette)
        self.palette = palette

    def show(self, patch: Patch | None, shape: tuple[int, ...]) -> Picture:
        """Draw a frame of this (height, width), and return what is seen."""
        if patch is None:
            assert self.shown, "the first frame must be drawn"
            self.touched = Rect()
            return self.shown
        nothing = self.palette.keep_index or 0
        if self.canvas:
            shown = Picture(self.canvas.colors, self.canvas.indices.copy())
        else:
            shown = Picture(np.zeros((*shape, 4), np.uint8), np.full(shape, nothing, np.uint8))
        table = np.zeros(MAX_COLORS, uint32)  # A transparent entry may have a colour in the file.
        table[: len(self.palette)] = packed(self.palette.colors) * (self.palette.colors[:, 3] > 0)
        keep = -1 if patch.keep_index is None else patch.keep_index
        drawn = np.ascontiguousarray(patch.indices)
        strip = partial(_draw, drawn, patch.rect, keep, table, packed(shown.colors), shown.indices)
        self._workers.by_rows(strip, patch.rect.height, drawn.size)
        self.shown = self.canvas = shown
        self.touched = patch.rect.union(self._erased)
        self._erased = patch.rect if patch.erase_after else Rect()
        if self._erased:
            colors, indices = shown.colors.copy(), shown.indices.copy()
            colors[patch.rect.slices], indices[patch.rect.slices] = 0, nothing
            self.canvas = Picture(colors, indices)
        return shown


def _in_palette(picture: Picture, palette: Palette) -> Picture:
    return picture._replace(indices=exact_entries(picture.colors, palette, palette.keep_index or 0))


@kernel
def _draw(
    drawn: Indices,
    rect: Rect,
    keep: int,
    table: NDArray[uint32],
    colors: NDArray[uint32],
    indices: Indices,
    first_row: int,
    end_row: int,
) -> None:
    for row in range(first_row, end_row):
        y = uint64(rect.top + row)
        for first in range(0, rect.width, _STRETCH):
            columns, is_kept = range(first, min(first + _STRETCH, rect.width)), True
            for column in columns:
                is_kept &= np.int16(drawn[row, uint64(column)]) == np.int16(keep)
            if is_kept:
                continue
            for column in columns:
                # Masks and not branches: which pixels are kept cannot be foreseen.
                x, index = uint64(rect.left + column), drawn[row, uint64(column)]
                kept = uint32(-np.int32(index == keep))
                colors[y, x] = colors[y, x] & kept | table[index] & ~kept
                indices[y, x] = indices[y, x] & kept | index & ~kept
