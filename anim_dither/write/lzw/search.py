"""A beam search for the dictionary string that saves the most bits for its error.

It goes down the tree one pixel at a time. Each pixel that a string covers earns what it would have
cost later, and each string pays for its error. Strings that fall too far behind are dropped.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.kernel import inlined
from anim_dither.vector import *
from anim_dither.write.lzw.dictionary import *
from anim_dither.write.lzw.window import Band, Window, slot_of

f = np.float32
u = np.uint32
_NEVER = f(1e12)
_WIDEST = 32  # Blocks in one step.
_SIZE = 2 * _WIDEST * LANES


class Beam(NamedTuple):
    """The strings of two successive lengths, in halves that take turns."""

    numbers: NDArray[np.float32]
    blocks: NDArray[np.uint16]
    alive: NDArray[np.int64]


def make_beam() -> Beam:
    return Beam(np.zeros(6 * _SIZE, np.float32), np.zeros(2 * _WIDEST, np.uint16), np.zeros(_WIDEST // LANES, np.int64))


_Y, _X, _B, _COST, _ON = (n * (_SIZE + 16) for n in range(5))


@inlined
def best_string(dictionary, window, band, beam, at, reach, block, carry, best, keep, stats, T):
    N, blocks = beam.numbers, dictionary.blocks
    N[_Y], N[_X], N[_B], N[_COST], N[_ON] = lane(carry, 0), lane(carry, 1), lane(carry, 2), 0, block
    alive, words, old, new = 1, 1, 0, _WIDEST
    earned, best_place, best_length = f(0), 0, 0
    stats[0] += 1
    for depth in range(reach):
        position = u(at + depth)
        slot = slot_of(window, position)
        free, cell, usual = band.free[position], window.cells[slot], band.usual[position]
        target, under = load(window.targets, slot), load(dictionary.points, usual)
        weight = load(band.weights, cell) * (f(free) * f(1 / UNIT**2))
        keep_fine = f(1 - band.may_keep[position]) * _NEVER
        fine = f(1 - free) * _NEVER + T.flicker
        earned += T.keep_price + f(free) * (band.prices[cell] - T.keep_price)
        lowest = repeat8(_NEVER)
        count = 0
        word = 0
        while True:
            while alive:
                state = u((old + word * LANES) * LANES + first_bit(alive))
                alive &= alive - 1
                block = np.int64(N[_ON + state])
                while True:
                    row = block * ROWS
                    index = load8(blocks, row + INDEX)
                    shown = if_equal(index, keep, lane(under, 0), load8(blocks, row + LIGHTNESS))
                    own = repeat8(lane(target, 3)) - shown
                    y = repeat8(N[_Y + state]) + lane(target, 0) - shown
                    x = repeat8(N[_X + state]) + lane(target, 1) - if_equal(index, keep, lane(under, 1), load8(blocks, row + RED_GREEN))
                    b = repeat8(N[_B + state]) + lane(target, 2) - if_equal(index, keep, lane(under, 2), load8(blocks, row + BLUE_YELLOW))
                    cost = if_equal(index, keep, keep_fine, if_equal(index, usual, T.bias, fine)) + N[_COST + state]
                    cost = (cost + own * own * lane(weight, 3)) + y * y * lane(weight, 0) + (x * x * lane(weight, 1) + b * b * lane(weight, 2))
                    lowest = lower(lowest, cost)
                    out = new + count
                    store8(N, _Y // 8 + out, y * T.left)
                    store8(N, _X // 8 + out, x * T.left)
                    store8(N, _B // 8 + out, b * T.left)
                    store8(N, _COST // 8 + out, cost)
                    store8(N, _ON // 8 + out, load8(blocks, row + ONWARD))
                    beam.blocks[u(out)] = block
                    count += 1
                    block = np.int64(dictionary.next_block[u(block)])
                    if not block or count == _WIDEST:
                        break
                if count == _WIDEST:
                    break
            word += 1
            if word >= words or count == _WIDEST:
                break
            alive = beam.alive[word]
        stats[1] += 1
        stats[2] += count
        cheapest = least(lowest)
        if cheapest >= _NEVER:
            break
        ceiling = min(cheapest + T.beam, earned - best + T.slack)
        alive = leaders = 0
        words = (count + 7) >> 3
        top = 0
        for number in range(count - 1, -1, -1):
            cost = load8(N, _COST // 8 + new + number)
            alive = alive << 8 | at_most(if_equal(load8(N, _ON // 8 + new + number), 0, _NEVER, cost), ceiling)
            beam.alive[u(number >> 3)] = alive
            leaders = at_most(cost, cheapest)
            top = max(top, (leaders != 0) * (number << 8 | leaders))
            alive *= (number & 7 != 0) | (number == 0)
        if earned - cheapest >= best:
            best, best_length = earned - cheapest, depth + 1
            best_place = beam.blocks[u(new + (top >> 8))] * LANES + first_bit(top)
        if not alive and words == 1:
            break
        old, new = new, old
    return dictionary.codes[u(best_place)], best_length
