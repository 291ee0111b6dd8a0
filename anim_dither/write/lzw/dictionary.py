"""LZW's dictionary as a tree, laid out so that a search prices eight strings at once.

A string's continuations lie side by side in a chain of blocks, each with the colour of the pixel
that it adds. Block 0 stands for none. Every one-pixel string has a block from the start. After
those come the openings: for each palette entry, a chain of the one-pixel strings that are near it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.color import Palette
from anim_dither.kernel import called, inlined
from anim_dither.limits import MAX_COLORS
from anim_dither.perceptual import to_points
from anim_dither.vector import Vectors
from anim_dither.write.lzw.codes import NO_KEEP, TABLE_SIZE

LANES = 8
LIGHTNESS, RED_GREEN, BLUE_YELLOW, INDEX, ONWARD = range(ROWS := 5)  # The rows of a block.
UNIT = 16  # Colours are whole sixteenths, to keep the tree in the CPU's cache.

_VACANT = 32767  # As lightness and as index: no pixel is near it.
_OPENING_BLOCKS = 2  # Sixteen ways to begin a string. More gain under 1%.
_FIRST_OPENING = 1 + MAX_COLORS
FIRST_SPARE = _FIRST_OPENING + _OPENING_BLOCKS * MAX_COLORS
MOST_BLOCKS = FIRST_SPARE + TABLE_SIZE


class Dictionary(NamedTuple):
    """A place is `block * LANES + lane`.

    Attributes:
        points: By index, in `UNIT`s. The last axis repeats the lightness.
        blocks: (block, row, lane). `ONWARD` is the first block of that string's continuations.
        next_block: By block, the next of its chain.
        codes: By place.
        places, prefixes, indices: By code: where it is, the code it extends, and with what.
        vacancies: By code, the place of its next continuation; 0 if that needs a new block.
    """

    points: Vectors
    blocks: NDArray[np.int16]
    next_block: NDArray[np.uint16]
    codes: NDArray[np.uint16]
    places: NDArray[np.uint16]
    prefixes: NDArray[np.uint16]
    indices: NDArray[np.uint8]
    last_places: NDArray[np.uint16]


def make_dictionary(palette: Palette, keep: int) -> Dictionary:
    """One that only needs to be copied and cleared."""
    points = np.zeros((MAX_COLORS + 1, 4), np.float32)
    points[: len(palette)] = np.rint(to_points(palette.colors)[:, [0, 1, 2, 0]] * UNIT)
    solid = np.flatnonzero(palette.colors[:, 3])
    distances = np.square(points[:MAX_COLORS, None, :3] - points[solid, :3]).sum(axis=2)
    distances[solid, np.arange(len(solid))] = -1  # Itself first, even if another entry is equal.
    near = solid[np.argsort(distances, axis=1, kind="stable")]
    if keep != NO_KEEP:
        near = np.insert(near, 0, keep, axis=1)
    near = near[:, : int(tuning.T.roots)]
    openings = np.full((MAX_COLORS, _OPENING_BLOCKS * LANES), -1)
    openings[:, : near.shape[1]] = near
    openings = openings.reshape(-1, LANES)

    blocks = np.zeros((MOST_BLOCKS, ROWS, LANES), np.int16)
    next_block, codes = np.zeros(MOST_BLOCKS, np.uint16), np.zeros((MOST_BLOCKS, LANES), np.uint16)
    numbers = np.arange(_FIRST_OPENING, FIRST_SPARE)
    blocks[numbers, :INDEX] = points[openings, :3].swapaxes(1, 2)
    blocks[numbers, INDEX], blocks[numbers, ONWARD], codes[numbers] = openings, openings + 1, openings
    for row in (LIGHTNESS, INDEX):
        blocks[numbers, row] = np.where(openings < 0, _VACANT, blocks[numbers, row])
    next_block[numbers] = numbers + 1
    next_block[numbers[_OPENING_BLOCKS - 1 :: _OPENING_BLOCKS]] = 0
    if tuning.T.roots <= 8:
        next_block[:] = 0
    places, prefixes, last_places = np.zeros((3, TABLE_SIZE), np.uint16)
    indices = np.arange(TABLE_SIZE).astype(np.uint8)
    return Dictionary(points, blocks, next_block, codes.ravel(), places, prefixes, indices, last_places)


@inlined
def openings_near(index: int) -> int:
    return _FIRST_OPENING + _OPENING_BLOCKS * index


@inlined
def continuations(dictionary: Dictionary, code: int) -> int:
    """The first block of a string that is longer than one pixel."""
    place = dictionary.places[code]
    return int(dictionary.blocks[np.uint32(place // LANES), ONWARD, np.uint32(place % LANES)])


@inlined
def clear_strings(dictionary: Dictionary, roots: int) -> None:
    for code in range(roots):
        _vacate(dictionary, code + 1)
        dictionary.last_places[code] = (code + 1) * LANES


@inlined
def add_string(dictionary: Dictionary, code: int, prefix: int, spare: int) -> int:
    """Make room for a continuation of `prefix`, and return the next spare block."""
    prefix = np.uint32(prefix)
    place = np.int64(dictionary.last_places[prefix])
    block, lane = np.uint32(place >> 3), place & 7
    if place and dictionary.blocks[block, INDEX, lane] == _VACANT:
        pass
    elif place and lane < LANES - 1:
        place += 1
    else:
        if place:
            dictionary.next_block[block] = spare
        else:
            home = dictionary.places[prefix]
            dictionary.blocks[np.uint32(home >> 3), ONWARD, np.uint32(home & 7)] = spare
        _vacate(dictionary, spare)
        place, spare = spare * LANES, spare + 1
    dictionary.last_places[prefix], dictionary.last_places[code] = place, 0
    dictionary.places[code], dictionary.prefixes[code], dictionary.codes[np.uint32(place)] = place, prefix, code
    return spare


@inlined
def set_last_pixel(dictionary: Dictionary, code: int, index: int) -> None:
    place = dictionary.places[np.uint32(code)]
    block, lane = np.uint32(place >> 3), np.uint32(place & 7)
    for axis in range(INDEX):
        dictionary.blocks[block, axis, lane] = dictionary.points[np.uint32(index), axis]
    dictionary.blocks[block, INDEX, lane] = dictionary.indices[np.uint32(code)] = index


@inlined
def _vacate(dictionary: Dictionary, block: int) -> None:
    block = np.uint32(block)
    dictionary.next_block[block] = 0
    rows = dictionary.blocks[block]
    for lane in range(LANES):
        rows[LIGHTNESS, lane] = rows[INDEX, lane] = _VACANT
        rows[ONWARD, lane] = 0
