"""A beam search for the dictionary string that saves the most bits for its error.

It goes down the tree one pixel at a time. Each pixel that a string covers earns what it would cost
in a later string, and the string pays for its error. Those that fall too far behind are dropped.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint32
from numpy.typing import NDArray

from anim_dither.kernel import inlined
from anim_dither.vector import (
    Vec4,
    Vec8,
    at_most,
    first_bit,
    if_equal,
    lane,
    least,
    load,
    load8,
    lower,
    repeat8,
    store8,
)
from anim_dither.write.lzw.dictionary import (
    BLUE_YELLOW,
    INDEX,
    LANES,
    LIGHTNESS,
    MOST_BLOCKS,
    ONWARD,
    RED_GREEN,
    ROWS,
    UNIT,
    Dictionary,
)
from anim_dither.write.lzw.window import HORIZON, TO_RIGHT, Band, Window, slot_of

# All in bits.
_BEAM = float32(3.5)  # How far a string may trail the best of its length. More gains nothing.
_SLACK = float32(4.5)  # How far it may trail the best of any length.
_FREE_PRICE = float32(3.2)  # What covering a pixel earns, besides the error of its own dither.
_HELD_PRICE = float32(0.5)  # The same for a pixel that is not free.
_FLICKER = float32(0.5)  # The fine for changing a pixel's colour at all: it curbs shimmer.
_RESPELLING = float32(0.05)  # For the canvas's colour by its own index: keep runs teach LZW more.
_NEVER = float32(1e12)

_WORD = 64 // LANES  # Blocks in one word of survivors' bits.
_MOST_WORDS = 4  # Bounds the work where all errors are cheap.
_COST = INDEX  # A trail's rows: the error carried on each axis, this, and `ONWARD`.
_ROW_LENGTH = MOST_BLOCKS + 1  # No block is priced twice, and the start takes one.


class Trail(NamedTuple):
    """Every block that one search has priced, in order. A state is `number * LANES + lane`."""

    rows: NDArray[np.float32]
    blocks: NDArray[np.uint16]
    survivors: NDArray[np.int64]


class _Pixel(NamedTuple):
    """What each index would cost at one position."""

    target: Vec4
    weight: Vec4
    under: Vec4
    usual: int
    keep: int
    keep_fine: float
    change_fine: float


def make_trail() -> Trail:
    rows = np.empty(ROWS * _ROW_LENGTH * LANES, np.float32)
    return Trail(rows, np.empty(_ROW_LENGTH, np.uint16), np.empty(_MOST_WORDS, np.int64))


@inlined
def best_string(
    dictionary: Dictionary,
    window: Window,
    band: Band,
    trail: Trail,
    at: int,
    block: int,
    carry: Vec4,
    to_beat: float,
) -> tuple[int, int]:
    """The code and the number of pixels from `at`, of a string that goes on through `block`.

    The number is 0 if no string gains as much as `to_beat`.
    """
    for row in range(_COST):
        trail.rows[_place(row, 0)] = lane(carry, row)
    trail.rows[_place(_COST, 0)], trail.rows[_place(ONWARD, 0)] = 0, block
    trail.survivors[0] = words = 1
    first, end = 0, 1  # The numbers of the latest length's blocks.
    earned, best_gain = float32(0), float32(to_beat)
    best_length, best_first, best_cost = 0, 0, float32(0)

    for length in range(1, min(HORIZON, len(band.free) - at) + 1):
        pixel, price = _pixel_at(dictionary, window, band, at + length - 1)
        earned += price
        parents, first, costs = first, end, repeat8(_NEVER)
        for word in range(words):
            survivors = trail.survivors[word]
            while survivors:
                state = (parents + word * _WORD) * LANES + first_bit(survivors)
                survivors &= survivors - 1
                block = int(trail.rows[_place(ONWARD, state)])
                while True:
                    costs = lower(costs, _price(dictionary, block, pixel, trail, state, end))
                    end += 1
                    block = int(dictionary.next_block[uint32(block)])
                    if not block:
                        break
        cost = least(costs)
        if cost >= _NEVER:
            break
        words = _keep_survivors(trail, first, end, min(cost + _BEAM, earned - best_gain + _SLACK))
        if earned - cost >= best_gain:
            best_gain, best_length, best_first, best_cost = earned - cost, length, first, cost
        if not words:
            break

    return (_code_of(dictionary, trail, best_first, best_cost) if best_length else 0), best_length


@inlined
def _place(row: int, state: int) -> uint32:
    return uint32(row * _ROW_LENGTH * LANES + state)


@inlined
def _pixel_at(dictionary: Dictionary, window: Window, band: Band, at: int) -> tuple[_Pixel, float]:
    """The pixel, and what covering it earns. Masks multiply, since branches would be misguessed."""
    slot, usual, free = slot_of(window, at), band.usual[uint32(at)], float32(band.free[uint32(at)])
    cell = window.cells[slot]
    pixel = _Pixel(
        load(window.targets, slot),
        load(band.weights, cell) * (free * float32(1 / UNIT**2)),
        load(dictionary.points, usual),
        usual,
        band.keep,
        (float32(1) - float32(band.may_keep[uint32(at)])) * _NEVER,
        (float32(1) - free) * _NEVER + _FLICKER,
    )
    return pixel, _HELD_PRICE + free * (band.flaws[cell] + (_FREE_PRICE - _HELD_PRICE))


@inlined
def _price(
    dictionary: Dictionary, block: int, pixel: _Pixel, trail: Trail, state: int, number: int
) -> Vec8:
    """Add the costs of a block of the state's continuations to the trail, and return them."""
    index = load8(dictionary.blocks, block * ROWS + INDEX)
    fine = if_equal(index, pixel.usual, _RESPELLING, pixel.change_fine)
    cost = if_equal(index, pixel.keep, pixel.keep_fine, fine) + trail.rows[_place(_COST, state)]
    for axis in (LIGHTNESS, RED_GREEN, BLUE_YELLOW):
        own = load8(dictionary.blocks, block * ROWS + axis)
        shown = if_equal(index, pixel.keep, lane(pixel.under, axis), own)
        if axis == LIGHTNESS:
            alone = shown - lane(pixel.target, 3)
            cost += alone * alone * lane(pixel.weight, 3)
        error = repeat8(trail.rows[_place(axis, state)]) + lane(pixel.target, axis) - shown
        cost += error * error * lane(pixel.weight, axis)
        store8(trail.rows, axis * _ROW_LENGTH + number, error * TO_RIGHT[axis])
    store8(trail.rows, _COST * _ROW_LENGTH + number, cost)
    store8(
        trail.rows, ONWARD * _ROW_LENGTH + number, load8(dictionary.blocks, block * ROWS + ONWARD)
    )
    trail.blocks[uint32(number)] = block
    return cost


@inlined
def _keep_survivors(trail: Trail, first: int, end: int, ceiling: float) -> int:
    """Set a bit for each string that is cheap enough and can go on; return the words in use."""
    words = survivors = 0
    for step in range(min(end - first, _MOST_WORDS * _WORD)):
        onward = load8(trail.rows, ONWARD * _ROW_LENGTH + first + step)
        cost = load8(trail.rows, _COST * _ROW_LENGTH + first + step)
        word, shift = divmod(step, _WORD)
        survivors *= shift > 0
        survivors |= at_most(if_equal(onward, 0, _NEVER, cost), ceiling) << shift * LANES
        trail.survivors[uint32(word)] = survivors
        words = word + 1 if survivors else words
    return words


@inlined
def _code_of(dictionary: Dictionary, trail: Trail, number: int, cost: float) -> int:
    """The first string, from this block of the trail on, that has this cost."""
    while True:
        lanes = at_most(load8(trail.rows, _COST * _ROW_LENGTH + number), cost)
        if lanes:
            return int(dictionary.codes[trail.blocks[uint32(number)] * LANES + first_bit(lanes)])
        number += 1
