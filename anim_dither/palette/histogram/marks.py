"""Small marks: thin lines, carets and dots, which a sample of the pixels would miss."""

import numpy as np
from numpy import int32, uint64
from numpy.typing import NDArray

from anim_dither.model.clip import OPAQUE, Mask, Table
from anim_dither.palette.histogram.votes import Spans, span_at
from anim_dither.runtime.kernel import inlined, kernel, noinline, signed

STANDS_OUT = 32
"""Levels, in any channel. A mark differs by more from the pixel to its left, or above it."""

_CUBES = 1 << 15  # Five bits a channel. One mark is kept for each.
_REACH = 3  # Pixels each way. From any pixel of a 4x4 dot, such a window holds all of it.
_ALIKE = 12  # Levels by which a mark's pixels differ after a video's compression.
_NONE, _ROUGH, _DRAWN = range(3)  # Grades: a drawn mark's pixels are all just the same.


class Marks:
    """The colours in which a few pixels together have stood out, in any frame."""

    def __init__(self) -> None:
        self._colors, self._grades = np.zeros(_CUBES, np.uint32), np.zeros(_CUBES, np.uint8)

    def add(self, colors: NDArray[np.uint32], spans: Spans) -> None:
        _find_marks(colors, spans, np.empty(colors.shape[1], np.uint8), self._colors, self._grades)

    def found(self) -> tuple[Table, Mask]:
        """Their colours, and which of them were drawn. Film has rough ones by the thousand."""
        cubes = np.flatnonzero(self._grades)
        return self._colors[cubes].view(np.uint8).reshape(-1, 4), self._grades[cubes] == _DRAWN


@kernel
def _find_marks(
    colors: NDArray[np.uint32],
    spans: Spans,
    hopes: NDArray[np.uint8],
    marks: NDArray[np.uint32],
    grades: NDArray[np.uint8],
) -> None:
    for at in range(len(spans)):
        top, bottom, start, end, _ = span_at(spans, at)
        for y in range(top, bottom):
            _best_possible(colors, y, start, end, hopes)
            for x in range(start, end):
                if not hopes[uint64(x)]:
                    continue
                color = colors[y, uint64(x)]
                cube = uint64((color >> 3 & 31) | (color >> 6 & 31 << 5) | (color >> 9 & 31 << 10))
                if hopes[uint64(x)] <= grades[cube] or color < OPAQUE:
                    continue
                if hopes[uint64(x)] == _DRAWN and _has_company(colors, y, x, signed(0)):
                    marks[cube], grades[cube] = color, _DRAWN
                elif grades[cube] == _NONE and _has_company(colors, y, x, signed(_ALIKE)):
                    marks[cube], grades[cube] = color, _ROUGH


@noinline
def _best_possible(
    colors: NDArray[np.uint32], y: int, start: int, end: int, hopes: NDArray[np.uint8]
) -> None:
    """The grade that each pixel of a row might have. This vectorises, and rules out most."""
    height, width = colors.shape
    # On the frame's border, only the pixels on the inner side can show that a mark stands out.
    row, above, below = (
        colors[y],
        colors[min(abs(y - 1), height - 1)],
        colors[min(y + 1, height - 1)],
    )
    hopes[0] = hopes[width - 1] = _DRAWN
    for x in range(max(start, 1), min(end, width - 1)):
        left, here, right = uint64(x - 1), uint64(x), uint64(x + 1)
        color = row[here]
        stands_out = max(_gap(color, row[left]), _gap(color, above[here])) > STANDS_OUT
        goes_on = (color == row[right]) | (color == below[here])
        goes_on |= (color == below[left]) | (color == below[right])
        hopes[here] = stands_out * (_ROUGH + goes_on)


@noinline
def _has_company(colors: NDArray[np.uint32], y: int, x: int, levels: int) -> bool:
    """Whether as many pixels around are like this one as a thin line has. Fewer are noise."""
    for reach in (1, _REACH):
        count = 0
        for row in range(max(y - reach, 0), min(y + reach + 1, colors.shape[0])):
            for column in range(max(x - reach, 0), min(x + reach + 1, colors.shape[1])):
                gap = _gap(colors[y, x], colors[uint64(row), uint64(column)])
                count += signed(gap) <= levels
        if count <= 2 * reach:
            return False
    return True


@inlined
def _gap(one: np.uint32, other: np.uint32) -> np.int32:
    """The most by which any channel differs."""
    most = int32(0)
    for shift in range(0, 32, 8):
        gap = int32(int32(one >> shift & 255) - int32(other >> shift & 255))
        most = max(most, int32(abs(gap)))
    return most
