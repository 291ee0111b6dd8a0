"""A beam search for the dictionary strings that match the pixels ahead well enough.

The dictionary is a tree, and the search goes down it one pixel at a time. A string's cost is its
distortion, in bits. It earns, for each pixel that it covers, what that pixel would cost in a later
string: a share of a code, and the distortion of the pixel's own dither. Its gain is what it earns
less what it costs. Strings that fall too far behind are dropped.

A *block* is up to eight strings that differ only in their last pixel (see `dictionary`). A *state*
is one string on the beam, numbered `block's place on the beam * LANES + lane`.

docs/algorithm.md works through an example.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from anim_dither.runtime.kernel import inlined, signed
from anim_dither.runtime.simd import (
    Vec4,
    Vec8,
    at_most,
    first_bit,
    hmin,
    hsum,
    if_equal,
    lane,
    load,
    load8,
    splat,
    splat8,
    store8,
    vmin,
)
from anim_dither.write.lzw.coder import LONGEST_RUN, Coder
from anim_dither.write.lzw.dictionary import (
    AXES,
    CHILDREN,
    KEPT,
    LANES,
    LIGHTNESS,
    ROWS,
    Dictionary,
    children_of,
    openings_near,
)
from anim_dither.write.lzw.tuning import FIXED_RATE, LEAF_BONUS, TO_RIGHT
from anim_dither.write.lzw.window import (
    CANVAS,
    DITHERED,
    HORIZON,
    OWN_LIGHTNESS,
    RATE,
    TARGET,
    WEIGHT,
    Band,
    Window,
    idle_run,
    prepare,
    slot_of,
    wanted_at,
)

_MOST_WIDTH = 64 // LANES  # Blocks of one length: a bit for each of their strings fits in a word.
_COST = AXES  # A beam has a row for each axis, and this one.
_BEAM_BLOCKS = (HORIZON + 1) * _MOST_WIDTH + 3


class Beam(NamedTuple):
    """The blocks of strings that one search has kept, in order.

    Attributes:
        rows: (row, state), flat. An axis's row has what the next pixel should be on that axis.
        blocks: Each one's number in the dictionary.
        children: By state, as in the dictionary. A copy here is found sooner.
    """

    rows: NDArray[np.float32]
    blocks: NDArray[np.uint16]
    children: NDArray[np.int16]


class _Step(NamedTuple):
    """What all strings share at one pixel. `following` is what the next pixel should be."""

    weight: Vec4
    canvas: Vec4
    own_lightness: float
    flicker: float32
    following: Vec4
    to_right: Vec4


def make_beam() -> Beam:
    rows = np.empty((_COST + 1) * _BEAM_BLOCKS * LANES, float32)
    blocks, children = np.empty(_BEAM_BLOCKS, np.uint16), np.empty(_BEAM_BLOCKS * LANES, np.int16)
    return Beam(rows, blocks, children)


@inlined
def search(
    band: Band, coder: Coder, window: Window, beam: Beam, at: int, carry: Vec4
) -> tuple[int, int, int]:
    """The best string from `at`, to which the pixel before hands the error `carry`.

    Returns its code, where the run of idle pixels ends that it opens with, and where it ends.
    """
    dictionary, limits, left = coder.dictionary, window.tuning.search, len(coder.written) - at
    # Idle pixels can only be kept. A run of them is taken whole, and the search starts behind it.
    run = idle_run(band, at, min(coder.counters[LONGEST_RUN], left))
    if run >= limits.shortest_skip:
        code, carry, best_gain = signed(coder.keep_runs[uint64(run)]), splat(0), float32(0)
        block = children_of(dictionary, dictionary.places[uint64(code)])
    else:
        code, run, best_gain = 0, 0, float32(-np.inf)
        block = openings_near(band.dithered[uint64(at)])
    at += run
    if not block or run == left:
        return code, at, at

    # The search starts from state 0, a string with no cost.
    prepare(window, band, dictionary.points, at)
    wanted = wanted_at(window, at) + carry
    for axis in range(AXES):
        beam.rows[_place(axis, 0)] = lane(wanted, axis)
    beam.rows[_place(_COST, 0)], beam.children[0] = 0, block
    alive, first, end = 1, 0, signed(1)  # A bit for each state, from block `first` of the beam on.
    length, reach, earned = 0, min(HORIZON, left - run), float32(0)
    best_length, best_first, best_cost = 0, 0, float32(0)
    while alive and length < reach:
        pixel = slot_of(at + length)
        length += 1
        prepare(window, band, dictionary.points, at + length)
        step = _step_at(window, pixel, wanted_at(window, at + length))
        # What the dither's own pixel would cost here, with the errors that it would have carried.
        error = wanted - load(window.pixels, pixel + DITHERED)
        earned += hsum(error * error * step.weight) + lane(step.canvas, RATE)
        wanted = step.following + error * step.to_right

        # Extend every live state by this pixel, with each block of its children.
        ceiling = earned - best_gain + limits.slack
        parents, first, costs, survivors = first * LANES, end, splat8(np.inf), 0
        while alive:
            state = parents + first_bit(alive)
            alive &= alive - 1
            block = signed(beam.children[uint64(state)])
            while True:
                leaves = _leaves(dictionary, block)
                cost = _extend(dictionary, block, step, beam, state, end)
                costs, close = vmin(costs, cost), at_most(cost, ceiling)
                survivors |= (close & ~leaves) << (end - first) * LANES
                end += close != 0  # A block with nothing close is overwritten by the next.
                block = signed(dictionary.next_block[uint64(block)])
                if end - first == limits.width:
                    block = alive = 0
                if not block:
                    break
        cheapest = hmin(costs)
        if earned - cheapest >= best_gain:
            best_gain, best_cost = earned - cheapest, cheapest
            best_length, best_first = length, first
        if end - first > 1 or length == 1:
            spread = limits.spread if length > 1 else limits.first_spread
            survivors &= _costing_at_most(beam, first, cheapest + spread)
        alive = survivors
    if best_length:
        state = best_first * LANES + first_bit(_costing_at_most(beam, best_first, best_cost))
        block = signed(beam.blocks[uint64(state) // uint64(LANES)])
        code = signed(dictionary.codes[uint64(block * LANES + (state & LANES - 1))])
    return code, at, at + best_length


@inlined
def _step_at(window: Window, pixel: int, following: Vec4) -> _Step:
    weight, canvas = load(window.pixels, pixel + WEIGHT), load(window.pixels, pixel + CANVAS)
    own = lane(load(window.pixels, pixel + TARGET), OWN_LIGHTNESS)
    flicker = (lane(canvas, RATE) - float32(FIXED_RATE)) * window.tuning.search.flicker
    return _Step(weight, canvas, own, flicker, following, load(window.tuning.shares, TO_RIGHT))


@inlined
def _place(row: int, state: int) -> uint64:
    return uint64(row * _BEAM_BLOCKS * LANES + state)


@inlined
def _row(beam: Beam, row: int, number: int) -> Vec8:
    return load8(beam.rows, row * _BEAM_BLOCKS + number)


@inlined
def _leaves(dictionary: Dictionary, block: int) -> int:
    """A bit for each string of the block that nothing continues."""
    return at_most(load8(dictionary.blocks, block * ROWS + CHILDREN), 0)


@inlined
def _costing_at_most(beam: Beam, first: int, ceiling: float32) -> int:
    """A bit for each state from this block on. Those past the blocks of its length are stale."""
    states = 0
    for number in range(_MOST_WIDTH):  # A loop whose length varies would be mispredicted.
        states |= at_most(_row(beam, _COST, first + number), ceiling) << number * LANES
    return states


@inlined
def _extend(
    dictionary: Dictionary, block: int, step: _Step, beam: Beam, state: int, number: int
) -> Vec8:
    """Put a block of the state's children on the beam, and return their costs."""
    lightness = load8(dictionary.blocks, block * ROWS + LIGHTNESS)
    children = load8(dictionary.blocks, block * ROWS + CHILDREN)
    bonus = if_equal(children, 0, LEAF_BONUS, 0)
    rates = if_equal(lightness, KEPT, 0, step.flicker) - bonus + beam.rows[_place(_COST, state)]
    alone = if_equal(lightness, KEPT, lane(step.canvas, LIGHTNESS), lightness) - step.own_lightness
    # Two sums side by side, since each step of a search waits for this one.
    one, other = rates, alone * lane(step.weight, OWN_LIGHTNESS) * alone
    for axis in range(AXES):
        painted = load8(dictionary.blocks, block * ROWS + axis)
        shown = if_equal(lightness, KEPT, lane(step.canvas, axis), painted)
        error = splat8(beam.rows[_place(axis, state)]) - shown
        one, other = other, one + error * lane(step.weight, axis) * error
        wanted = error * lane(step.to_right, axis) + lane(step.following, axis)
        store8(beam.rows, axis * _BEAM_BLOCKS + number, wanted)
    cost: Vec8 = one + other
    store8(beam.rows, _COST * _BEAM_BLOCKS + number, cost)
    beam.blocks[uint64(number)] = block
    store8(beam.children, number, children)
    return cost
