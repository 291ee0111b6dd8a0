"""A beam search for the dictionary string that saves the most bits for its error.

It goes down the tree one pixel at a time. Each pixel that a string covers earns what it would cost
in a later string, and the string pays for its error. Those that fall too far behind are dropped.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from anim_dither.runtime.kernel import inlined
from anim_dither.runtime.simd import (
    Vec4,
    Vec8,
    at_most,
    first_bit,
    hmin,
    if_equal,
    lane,
    load,
    load8,
    splat8,
    store8,
    vmin,
)
from anim_dither.write.lzw.dictionary import (
    AXES,
    KEPT,
    LANES,
    LIGHTNESS,
    ONWARD,
    OPENING_BLOCKS,
    ROWS,
    Dictionary,
    onward,
)
from anim_dither.write.lzw.window import (
    HORIZON,
    OWN_LIGHTNESS,
    PRICE,
    TARGET,
    TO_RIGHT,
    UNDER,
    WEIGHT,
    Window,
    slot_of,
)

# How many bits a string may trail the best, and how many at its first pixel. Wider searches take
# a fifth longer and save about 2% of the bytes.
_SLACKS = float32(3), float32(2)
_HURRIED_SLACKS = float32(2), float32(1.2)  # For large frames: about 3% more bytes.
_FLICKER = float32(0.2)  # The share of a price that only keeping earns. It curbs shimmer.

_WIDEST = 64 // LANES  # The blocks of one length that may go on: a bit for each string in a word.
_COST = AXES  # A trail has a row for each axis, and this one.
_TRAIL_LENGTH = HORIZON * _WIDEST + 3


class Trail(NamedTuple):
    """The blocks that one search has kept, in order. A state is `number * LANES + lane`.

    Attributes:
        rows: (row, state), flat. An axis's row has what the next pixel should be on that axis.
        blocks: Each one's number in the dictionary.
    """

    rows: NDArray[np.float32]
    blocks: NDArray[np.uint16]
    slack: float32
    first_slack: float32


def make_trail(hurried: bool) -> Trail:
    rows = np.empty((_COST + 1) * _TRAIL_LENGTH * LANES, np.float32)
    return Trail(
        rows, np.empty(_TRAIL_LENGTH, np.uint16), *(_HURRIED_SLACKS if hurried else _SLACKS)
    )


@inlined
def best_string(
    dictionary: Dictionary,
    window: Window,
    trail: Trail,
    at: int,
    reach: int,
    block: int,
    carry: Vec4,
    to_beat: float,
) -> tuple[int, int]:
    """The code and the number of pixels from `at`, of a string that goes on through `block`.

    The number is at most `reach`, and is 0 if no string gains as much as `to_beat`.
    """
    wanted = load(window.pixels, slot_of(window, at) + TARGET) + carry
    for axis in range(AXES):
        trail.rows[_place(axis, 0)] = lane(wanted, axis)
    # The search starts from a string with no cost in block 0, which is otherwise unused.
    trail.rows[_place(_COST, 0)], trail.blocks[0], dictionary.blocks[0, ONWARD, 0] = 0, 0, block
    alive, first, end = 1, 0, 1  # A bit for each state, from block `first` of the trail on.
    earned, best_gain = float32(0), float32(to_beat)
    best_length, best_first, best_cost = 0, 0, float32(0)

    for length in range(1, min(HORIZON, reach) + 1):
        pixel = slot_of(window, at + length - 1)
        following = load(window.pixels, slot_of(window, at + length) + TARGET)
        earned += lane(load(window.pixels, pixel + UNDER), PRICE)
        ceiling = earned - best_gain + trail.slack
        parents, first, costs, survivors = first * LANES, end, splat8(np.inf), 0
        while alive:
            state = parents + first_bit(alive)
            alive &= alive - 1
            block = onward(dictionary, _place_in_dictionary(trail, state))
            while True:
                cost = _price(dictionary, block, window, pixel, following, trail, state, end)
                costs, close = vmin(costs, cost), at_most(cost, ceiling)
                survivors |= (close & ~_dead_ends(dictionary, block)) << (end - first) * LANES
                end += close != 0  # A block with nothing close is overwritten by the next.
                block = int(dictionary.next_block[uint64(block)])
                if end - first == _WIDEST:
                    block = alive = 0
                if not block:
                    break
        cheapest = hmin(costs)
        if earned - cheapest >= best_gain:
            best_gain, best_cost = earned - cheapest, cheapest
            best_length, best_first = length, first
        if ceiling == np.inf:  # The first pixel had nothing to be compared with.
            survivors &= _cheap_openings(trail, first, cheapest + trail.first_slack)
        alive = survivors
        if not alive:
            break

    return (_code_of(dictionary, trail, best_first, best_cost) if best_length else 0), best_length


@inlined
def _place(row: int, state: int) -> uint64:
    return uint64(row * _TRAIL_LENGTH * LANES + state)


@inlined
def _row(trail: Trail, row: int, number: int) -> Vec8:
    return load8(trail.rows, row * _TRAIL_LENGTH + number)


@inlined
def _place_in_dictionary(trail: Trail, state: int) -> int:
    return int(trail.blocks[uint64(state) // uint64(LANES)]) * LANES + (state & LANES - 1)


@inlined
def _dead_ends(dictionary: Dictionary, block: int) -> int:
    return at_most(load8(dictionary.blocks, block * ROWS + ONWARD), 0)


@inlined
def _cheap_openings(trail: Trail, first: int, ceiling: float32) -> int:
    states = 0
    for number in range(OPENING_BLOCKS):
        states |= at_most(_row(trail, _COST, first + number), ceiling) << number * LANES
    return states


@inlined
def _price(
    dictionary: Dictionary,
    block: int,
    window: Window,
    pixel: int,
    following: Vec4,
    trail: Trail,
    state: int,
    number: int,
) -> Vec8:
    """Put a block of the state's continuations on the trail, and return their costs."""
    weight, under = load(window.pixels, pixel + WEIGHT), load(window.pixels, pixel + UNDER)
    own = lane(load(window.pixels, pixel + TARGET), OWN_LIGHTNESS)
    lightness = load8(dictionary.blocks, block * ROWS + LIGHTNESS)
    alone = if_equal(lightness, KEPT, lane(under, LIGHTNESS), lightness) - own
    flicker = if_equal(lightness, KEPT, 0, lane(under, PRICE) * _FLICKER)
    cost: Vec8 = flicker + trail.rows[_place(_COST, state)]
    cost += alone * lane(weight, OWN_LIGHTNESS) * alone
    for axis in range(AXES):
        painted = load8(dictionary.blocks, block * ROWS + axis)
        shown = if_equal(lightness, KEPT, lane(under, axis), painted)
        error = splat8(trail.rows[_place(axis, state)]) - shown
        cost += error * lane(weight, axis) * error
        wanted = error * TO_RIGHT[axis] + lane(following, axis)
        store8(trail.rows, axis * _TRAIL_LENGTH + number, wanted)
    store8(trail.rows, _COST * _TRAIL_LENGTH + number, cost)
    trail.blocks[uint64(number)] = block
    return cost


@inlined
def _code_of(dictionary: Dictionary, trail: Trail, number: int, cost: float32) -> int:
    """The first string, from this block of the trail on, that has this cost."""
    while True:
        lanes = at_most(_row(trail, _COST, number), cost)
        if lanes:
            place = _place_in_dictionary(trail, number * LANES + first_bit(lanes))
            return int(dictionary.codes[uint64(place)])
        number += 1
