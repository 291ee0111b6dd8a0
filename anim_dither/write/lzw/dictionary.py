"""LZW's dictionary as a tree, laid out so that a search weighs eight strings at once.

A string's children are the strings that add one pixel to it. They lie side by side in a chain of
blocks, each with the colour of the pixel that it adds.

Block 0 stands for none. Each one-pixel string has its first block from the start.
Then come the openings: for each palette entry, a chain of the one-pixel strings near its colour.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.color.xyb import to_points
from anim_dither.model.clip import Indices
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette
from anim_dither.runtime.kernel import inlined
from anim_dither.runtime.simd import Vectors
from anim_dither.write.lzw.codes import TABLE_SIZE

LANES = 8
LIGHTNESS, AXES = 0, 3  # A block has a row for each axis of colour,
CHILDREN, ROWS = 3, 4  # and one for the first block of each string's own children.
UNIT = 16  # Colours are whole sixteenths, so that a block is one line of the CPU's cache.
KEPT = -32768  # The keep index's lightness. No pixel is near it.

_VACANT = 32767  # On every axis of a lane that has no string yet.
OPENING_BLOCKS = 2  # Sixteen ways to begin a string: eight cost 3% more bytes, and more gain none.
_FIRST_OPENING = 1 + MAX_COLORS
FIRST_SPARE = _FIRST_OPENING + OPENING_BLOCKS * MAX_COLORS
MOST_BLOCKS = FIRST_SPARE + TABLE_SIZE


class Dictionary(NamedTuple):
    """A string's place is `block * LANES + lane`.

    Attributes:
        points: By index, in `UNIT`s. The last axis repeats the lightness, which no two share.
        blocks: (block, row, lane).
        next_block: By block, the next of its chain.
        codes: By place.
        places: By code.
        prefixes: By code, the string that it continues.
        indices: By code, its last pixel.
        newest: By code, the place of its latest child; 0 while it has no block.
    """

    points: Vectors
    blocks: NDArray[np.int16]
    next_block: NDArray[np.uint16]
    codes: NDArray[np.uint16]
    places: NDArray[np.uint16]
    prefixes: NDArray[np.uint16]
    indices: NDArray[np.uint8]
    newest: NDArray[np.uint16]


def make_dictionary(palette: Palette, keep: int | None) -> Dictionary:
    """One that holds only the openings. Call `clear_strings` before use."""
    points = _points(palette, keep)
    openings = _openings(points, np.flatnonzero(palette.colors[:, 3]), keep).reshape(-1, LANES)
    numbers = np.arange(_FIRST_OPENING, FIRST_SPARE)

    blocks = np.zeros((MOST_BLOCKS, ROWS, LANES), np.int16)
    colors = np.where(openings[..., None] < 0, _VACANT, points[openings, :AXES])
    blocks[numbers, :AXES], blocks[numbers, CHILDREN] = colors.swapaxes(1, 2), openings + 1
    next_block = np.zeros(MOST_BLOCKS, np.uint16)
    chains = numbers.reshape(-1, OPENING_BLOCKS)
    next_block[chains[:, :-1]] = chains[:, 1:]
    codes = np.zeros((MOST_BLOCKS, LANES), np.uint16)
    codes[numbers] = openings

    places, prefixes, newest = np.zeros((3, TABLE_SIZE), np.uint16)
    indices = np.arange(TABLE_SIZE).astype(np.uint8)
    return Dictionary(points, blocks, next_block, codes.ravel(), places, prefixes, indices, newest)


def _points(palette: Palette, keep: int | None) -> Vectors:
    points = np.zeros((MAX_COLORS, 4), np.float32)
    points[: len(palette)] = np.rint(to_points(palette.colors) * UNIT)
    # Equal lightnesses are nudged apart, so that a search can tell entries by that alone.
    order, ranks = (
        np.argsort(points[: len(palette), LIGHTNESS], kind="stable"),
        np.arange(len(palette)),
    )
    points[order, LIGHTNESS] = np.maximum.accumulate(points[order, LIGHTNESS] - ranks) + ranks
    if keep is not None:
        points[keep] = KEPT, 0, 0, 0
    points[:, AXES] = points[:, LIGHTNESS]
    return points


def _openings(points: Vectors, solid: NDArray[np.intp], keep: int | None) -> NDArray[np.intp]:
    """For each index: the keep index, itself, and then its nearest; -1 where they run out."""
    distances = np.sum([np.square(axis[:, None] - axis[solid]) for axis in points.T[:AXES]], axis=0)
    # With an entry in its distance's lowest bits, a plain sort will do, which is much quicker.
    keys = (distances + 1).view(np.int32) & ~255 | solid.astype(np.int32)
    keys[solid, np.arange(len(solid))] = solid  # Before any other entry of the same colour.
    near = np.sort(keys, axis=1) & 255
    if keep is not None:
        near = np.insert(near, 0, keep, axis=1)
    count = OPENING_BLOCKS * LANES
    return np.pad(near, ((0, 0), (0, count)), constant_values=-1)[:, :count]


@inlined
def openings_near(index: int) -> int:
    return _FIRST_OPENING + OPENING_BLOCKS * index


@inlined
def children_of(dictionary: Dictionary, place: int) -> int:
    """The first block of the children of the string at this place."""
    block, lane = _split(place)
    return int(dictionary.blocks[block][CHILDREN, lane])


@inlined
def clear_strings(dictionary: Dictionary, roots: int) -> None:
    for code in range(roots):
        _vacate(dictionary, uint64(code + 1))
        dictionary.newest[code] = (code + 1) * LANES


@inlined
def add_string(dictionary: Dictionary, code: int, prefix: int, spare: int) -> int:
    """Give a child of `prefix` its place, and return the next spare block."""
    place = int(dictionary.newest[uint64(prefix)])
    block, lane = _split(place)
    if place and lane < LANES - 1:
        place += dictionary.blocks[block, LIGHTNESS, lane] != _VACANT
    else:
        if place:
            dictionary.next_block[block] = spare
        else:
            block, lane = _split(dictionary.places[uint64(prefix)])
            dictionary.blocks[block, CHILDREN, lane] = spare
        _vacate(dictionary, uint64(spare))
        place, spare = spare * LANES, spare + 1
    dictionary.newest[uint64(prefix)], dictionary.newest[uint64(code)] = place, 0
    dictionary.places[uint64(code)], dictionary.prefixes[uint64(code)] = place, prefix
    dictionary.codes[uint64(place)] = code
    return spare


@inlined
def set_last_pixel(dictionary: Dictionary, code: int, index: int) -> None:
    block, lane = _split(dictionary.places[uint64(code)])
    for axis in range(AXES):
        dictionary.blocks[block, axis, lane] = dictionary.points[uint64(index), axis]
    dictionary.indices[uint64(code)] = index


@inlined
def spell(dictionary: Dictionary, code: int, indices: Indices, start: int, end: int) -> None:
    """Fill `indices[start:end]` with the last pixels of a string."""
    for at in range(end - 1, start - 1, -1):
        indices[uint64(at)] = dictionary.indices[uint64(code)]
        code = dictionary.prefixes[uint64(code)]


@inlined
def _split(place: int) -> tuple[uint64, uint64]:
    return uint64(place) // uint64(LANES), uint64(place) % uint64(LANES)


@inlined
def _vacate(dictionary: Dictionary, block: uint64) -> None:
    dictionary.next_block[block] = 0
    for row in range(ROWS):
        lanes = dictionary.blocks[block, row]
        for lane in range(LANES):
            lanes[lane] = 0 if row == CHILDREN else _VACANT
