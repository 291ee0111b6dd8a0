"""LZW's dictionary as a tree, laid out so that a search prices eight strings at once.

A string's continuations lie side by side in a chain of blocks, each with the colour of the pixel
that it adds. Block 0 stands for none. Each one-pixel string has its first block from the start.
Then come the openings: for each palette entry, a chain of the one-pixel strings near its colour.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from anim_dither.color import Palette
from anim_dither.kernel import inlined
from anim_dither.limits import MAX_COLORS
from anim_dither.perceptual import to_points
from anim_dither.vector import Vectors
from anim_dither.write.lzw.codes import TABLE_SIZE

LANES = 8
ROWS = 5
LIGHTNESS, RED_GREEN, BLUE_YELLOW, INDEX, ONWARD = range(ROWS)
UNIT = 16  # Colours are whole sixteenths, so that the tree fits in the CPU's cache.

_VACANT = 32767  # As a lightness and as an index, no pixel is near it.
_OPENING_BLOCKS = 2  # Sixteen ways to begin a string: eight cost 3% more bytes, and more gain none.
_FIRST_OPENING = 1 + MAX_COLORS
FIRST_SPARE = _FIRST_OPENING + _OPENING_BLOCKS * MAX_COLORS
MOST_BLOCKS = FIRST_SPARE + TABLE_SIZE


class Dictionary(NamedTuple):
    """A string's place is `block * LANES + lane`.

    Attributes:
        points: By index, in `UNIT`s. The last axis repeats the lightness.
        blocks: (block, row, lane). `ONWARD` is the first block of that string's continuations.
        next_block: By block, the next of its chain.
        codes: By place.
        places: By code.
        prefixes: By code, the string that it continues.
        indices: By code, its last pixel.
        newest: By code, the place of its latest continuation; 0 while it has no block.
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
    points = np.zeros((MAX_COLORS, 4), np.float32)
    points[: len(palette)] = np.rint(to_points(palette.colors)[:, [0, 1, 2, 0]] * UNIT)
    openings = _openings(points, np.flatnonzero(palette.colors[:, 3]), keep).reshape(-1, LANES)
    numbers = np.arange(_FIRST_OPENING, FIRST_SPARE)

    blocks = np.zeros((MOST_BLOCKS, ROWS, LANES), np.int16)
    blocks[numbers, :INDEX] = points[openings, :3].swapaxes(1, 2)
    blocks[numbers, INDEX], blocks[numbers, ONWARD] = openings, openings + 1
    for row in (LIGHTNESS, INDEX):
        blocks[numbers, row] = np.where(openings < 0, _VACANT, blocks[numbers, row])
    next_block = np.zeros(MOST_BLOCKS, np.uint16)
    chains = numbers.reshape(-1, _OPENING_BLOCKS)
    next_block[chains[:, :-1]] = chains[:, 1:]
    codes = np.zeros((MOST_BLOCKS, LANES), np.uint16)
    codes[numbers] = openings

    places, prefixes, newest = np.zeros((3, TABLE_SIZE), np.uint16)
    indices = np.arange(TABLE_SIZE).astype(np.uint8)
    return Dictionary(points, blocks, next_block, codes.ravel(), places, prefixes, indices, newest)


def _openings(points: Vectors, solid: NDArray[np.intp], keep: int | None) -> NDArray[np.intp]:
    """For each index: the keep index, itself, and then its nearest; -1 where they run out."""
    distances = np.square(points[:, None, :3] - points[solid, :3]).sum(axis=2)
    distances[solid, np.arange(len(solid))] = -1  # Before any other entry of the same colour.
    near = solid[np.argsort(distances, axis=1, kind="stable")]
    if keep is not None:
        near = np.insert(near, 0, keep, axis=1)
    count = _OPENING_BLOCKS * LANES
    return np.pad(near, ((0, 0), (0, count)), constant_values=-1)[:, :count]


@inlined
def openings_near(index: int) -> int:
    return _FIRST_OPENING + _OPENING_BLOCKS * index


@inlined
def continuations(dictionary: Dictionary, code: int) -> int:
    """The first block after a string of two or more pixels."""
    block, lane = _split(dictionary.places[code])
    return int(dictionary.blocks[block, ONWARD, lane])


@inlined
def clear_strings(dictionary: Dictionary, roots: int) -> None:
    for code in range(roots):
        _vacate(dictionary, uint32(code + 1))
        dictionary.newest[code] = (code + 1) * LANES


@inlined
def add_string(dictionary: Dictionary, code: int, prefix: int, spare: int) -> int:
    """Give a continuation of `prefix` its place, and return the next spare block."""
    place = int(dictionary.newest[uint32(prefix)])
    block, lane = _split(place)
    if place and lane < LANES - 1:
        place += dictionary.blocks[block, INDEX, lane] != _VACANT
    else:
        if place:
            dictionary.next_block[block] = spare
        else:
            block, lane = _split(dictionary.places[uint32(prefix)])
            dictionary.blocks[block, ONWARD, lane] = spare
        _vacate(dictionary, uint32(spare))
        place, spare = spare * LANES, spare + 1
    dictionary.newest[uint32(prefix)], dictionary.newest[uint32(code)] = place, 0
    dictionary.places[uint32(code)], dictionary.prefixes[uint32(code)] = place, prefix
    dictionary.codes[uint32(place)] = code
    return spare


@inlined
def set_last_pixel(dictionary: Dictionary, code: int, index: int) -> None:
    block, lane = _split(dictionary.places[uint32(code)])
    for axis in range(INDEX):
        dictionary.blocks[block, axis, lane] = dictionary.points[uint32(index), axis]
    dictionary.blocks[block, INDEX, lane] = dictionary.indices[uint32(code)] = index


@inlined
def spell(dictionary: Dictionary, code: int, indices: NDArray[np.uint8]) -> None:
    """Fill `indices` with the last pixels of a string."""
    for at in range(len(indices) - 1, -1, -1):
        indices[uint32(at)] = dictionary.indices[uint32(code)]
        code = dictionary.prefixes[uint32(code)]


@inlined
def _split(place: int) -> tuple[uint32, uint32]:
    return uint32(place // LANES), uint32(place % LANES)


@inlined
def _vacate(dictionary: Dictionary, block: uint32) -> None:
    dictionary.next_block[block] = 0
    rows = dictionary.blocks[block]
    for lane in range(LANES):
        rows[LIGHTNESS, lane] = rows[INDEX, lane] = _VACANT
        rows[ONWARD, lane] = 0
