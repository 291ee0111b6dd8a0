"""The loops that count one frame's colours and flat squares."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.model.change import TILE
from anim_dither.model.clip import OPAQUE
from anim_dither.runtime.kernel import hashed, inlined, kernel, signed

Spans: TypeAlias = NDArray[np.int64]
"""The parts of a frame to count: (top, bottom, left, right, how many frames it stands for)."""

RGB = 0xFFFFFF
MOST_EXACT = 1 << 16  # Past this many colours, each channel loses a bit, or if translucent, three.
_SLOT_BITS = 18  # A quarter full at most.
SLOTS = 1 << _SLOT_BITS
FLAT_SIDE = 8  # A square of one colour this wide is a designed surface, not chance.
_FULL = 2**32 - 1
# For a pixel with just the colour of its neighbours, since a tint shows most on a plain area.
_PLAIN_FACTOR = 5
# Text has such contrast, and rounding in a video leaves a grey this many levels off.
_SHARP, _GREY = 30, 2


class Tables(NamedTuple):
    """`colors` is a hash table, and `votes` are by its slots. Once it is full, `cubes` count."""

    by_contrast: NDArray[np.uint8]
    colors: NDArray[np.uint32]
    votes: NDArray[np.uint32]
    cubes: NDArray[np.uint32]
    sharp_greys: NDArray[np.int64]


def spans_of(counts: NDArray[np.int64], shape: tuple[int, ...]) -> Spans:
    """The runs of tiles along each row that have one count, other than 0."""
    rows, edges = np.nonzero(np.diff(counts, prepend=0, append=0))
    starts = np.flatnonzero(rows[:-1] == rows[1:])
    starts = starts[counts[rows[starts], edges[starts]] > 0]
    row, first, end = rows[starts], edges[starts], edges[starts + 1]
    bottom, right = np.minimum((row + 1) * TILE, shape[0]), np.minimum(end * TILE, shape[1])
    return np.stack([row * TILE, bottom, first * TILE, right, counts[row, first]], axis=1)


@inlined
def span_at(spans: Spans, at: int) -> tuple[int, int, int, int, int]:
    return spans[at, 0], spans[at, 1], spans[at, 2], spans[at, 3], spans[at, 4]


@kernel
def least_color(colors: NDArray[np.uint32], spans: Spans) -> int:
    """The packed colour with the least alpha."""
    least = np.uint32(_FULL)
    for at in range(len(spans)):
        top, bottom, start, end, _ = span_at(spans, at)
        for y in range(top, bottom):
            row = colors[y]
            for x in range(start, end):
                least = min(least, row[uint64(x)])
    return signed(least)


@kernel
def vote(
    colors: NDArray[np.uint32], spans: Spans, step: int, phase: int, tables: Tables, seen_count: int
) -> int:
    """Count every `step`-th opaque pixel, and return how many exact colours have been seen."""
    for at in range(len(spans)):
        top, bottom, start, end, frames = span_at(spans, at)
        for y in range(top, bottom):
            row, above = colors[y], colors[max(y - 1, 0)]
            x = start + (y + phase - start) % step
            while x < end:
                color, left, up = row[uint64(x)], row[uint64(max(x - 1, 0))], above[uint64(x)]
                x += step
                if color < OPAQUE:
                    continue
                green = signed(color >> 8 & 255)
                contrast = abs(green - (left >> 8 & 255)) + abs(green - (up >> 8 & 255))
                chroma = abs(green - signed(color & 255)) + abs(green - signed(color >> 16 & 255))
                if (chroma <= _GREY) & (contrast >= _SHARP):
                    tables.sharp_greys[green] += step * frames
                votes = tables.by_contrast[uint64(contrast)] * step * frames
                if (color == left) & (color == up):
                    run = 1  # A plain area is counted in runs.
                    while x < end and (row[uint64(x)] == color) & (above[uint64(x)] == color):
                        x, run = x + step, run + 1
                    votes *= _PLAIN_FACTOR * run
                if seen_count < MOST_EXACT:
                    slot = _slot_for(tables.colors, color)
                    seen_count += _add_votes(tables.votes, slot, votes) == 0
                else:
                    cube = (color >> 1 & 127) | (color >> 9 & 127) << 7 | (color >> 17 & 127) << 14
                    _add_votes(tables.cubes, cube, votes)
    return seen_count


@inlined
def _slot_for(colors: NDArray[np.uint32], color: int) -> int:
    """Where the table has this opaque colour. A new one is entered."""
    slot = signed(hashed(color, _SLOT_BITS))
    while colors[uint64(slot)] and colors[uint64(slot)] != color:
        slot = slot + 1 & SLOTS - 1
    colors[uint64(slot)] = color
    return slot


@inlined
def _add_votes(table: NDArray[np.uint32], place: int, votes: int) -> int:
    """Returns the votes that were there before."""
    before = signed(table[uint64(place)])
    table[uint64(place)] = min(before + votes, _FULL)
    return before


@kernel
def find_flats(colors: NDArray[np.uint32], spans: Spans, flats: NDArray[np.int64]) -> int:
    """The colour of each stretch of flat squares, and the frames that they stand for together."""
    count = 0
    for at in range(len(spans)):
        first, bottom, start, end, frames = span_at(spans, at)
        for top in range(first, bottom - FLAT_SIDE + 1, FLAT_SIDE):
            for left in range(start, end - FLAT_SIDE + 1, FLAT_SIDE):
                color, differences = colors[top, left], 0
                for y in range(top, top + FLAT_SIDE):
                    for x in range(FLAT_SIDE):
                        differences |= colors[y, uint64(left + x)] ^ color
                    if differences:
                        break
                if differences or color <= RGB:
                    continue
                if not count or flats[count - 1, 0] != color:
                    flats[count, 0], flats[count, 1] = color, 0
                    count += 1
                flats[count - 1, 1] += frames
    return count
