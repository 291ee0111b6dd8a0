"""Lossy matching: at each position, the dictionary string that saves the most for its error."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.changes import CELL, Delta, Freedom
from anim_dither.clip import Indices, Rect, packed
from anim_dither.color import Palette
from anim_dither.kernel import called, inlined, kernel
from anim_dither.nearest import make_lookup
from anim_dither.perceptual import perceive_many
from anim_dither.vector import BLOCK, copy_block, lower, higher, lane, load, repeat, store, total, vec4
from anim_dither.write.lzw.codes import NO_KEEP, RESERVED, TABLE_SIZE, Codes, room_for

_HORIZON = 1024
_NEVER = 1e12
_NOTHING = 257
_SLOTS = 4096 + 64
STATS = np.zeros(8)
u = np.uint32
f = np.float32


class Ring(NamedTuple):
    aim: NDArray[np.float32]
    weight: NDArray[np.float32]
    price: NDArray[np.float32]
    fine: NDArray[np.float32]
    usual: NDArray[np.uint16]
    under: NDArray[np.uint16]
    own: NDArray[np.uint16]
    idle: NDArray[np.bool_]
    row: NDArray[np.float32]


class LossyMatcher:
    def __init__(self, palette: Palette, index_bits: int) -> None:
        self._lookup = lookup = make_lookup(palette)
        self._clear_code = 1 << index_bits
        self._points = np.full((_NOTHING + 1, 4), 1e9, np.float32)
        self._points[: len(palette)] = lookup.points[:, [0, 1, 2, 0]]
        T = tuning.T
        gaps = ((lookup.points[:, None] - lookup.points[lookup.solid]) ** 2 * [1, T.rootc, T.rootc, 0]).sum(axis=2)
        gaps[lookup.solid, np.arange(len(lookup.solid))] = -1
        near = lookup.solid[np.argsort(gaps, axis=1, kind="stable")[:, : int(T.roots)]].astype(u)
        self._roots = np.ascontiguousarray(near << 12 | near)

    def match(self, delta: Delta, freedom: Freedom, band: Rect, keep: int | None) -> tuple[Indices, Codes]:
        size = 1 << (_HORIZON + 2 * band.width + 2).bit_length()
        ring = Ring(np.zeros((size, 4), f), np.zeros((size, 4), f), np.zeros(size, f), np.zeros(size, f), np.zeros(size, np.uint16), np.zeros(size, np.uint16), np.zeros(size, np.uint16), np.zeros(size, bool), np.zeros((band.width, 4), f))
        written, codes = np.empty((band.height, band.width), np.uint8), room_for(band.height * band.width)
        trie = np.zeros((5, TABLE_SIZE), np.uint16)
        canvas = delta.picture if delta.canvas is None else delta.canvas
        count = _match(packed(freedom.aim), freedom.free, freedom.weights, freedom.prices, delta.picture, canvas, delta.canvas is not None and keep is not None,
            band, NO_KEEP if keep is None else keep, self._clear_code, self._points.copy(), np.ones(258, f), self._roots, ring, *trie, np.zeros(5 * TABLE_SIZE, u),
            np.empty(2 * _SLOTS, u), np.empty(2 * _SLOTS, f), np.empty((2 * _SLOTS, 4), f), written.ravel(), codes, STATS, tuning.T32())
        return written, codes[:count]


@inlined
def _describe(aim, free, weights, prices, picture, canvas, has_canvas, band, row, keep, points, ring, T):
    y = band.top + row
    wrap = len(ring.price) - 1
    perceive_many(aim[y, band.left :], band.width, ring.row)
    for column in range(band.width):
        x = u(band.left + column)
        slot = u((row * band.width + column) & wrap)
        own = picture[y, x]
        under = canvas[y, x] if has_canvas and (canvas[y, x] != keep) and (free[y, x] or canvas[y, x] == own) else _NOTHING
        if own == keep:
            under = 256
        ring.under[slot] = under
        ring.own[slot] = own
        wanted = load(ring.row, column)
        wanted = vec4(lane(wanted, 0), lane(wanted, 1), lane(wanted, 2), lane(wanted, 0))
        if free[y, x]:
            store(ring.aim, slot, wanted)
            weight = load(weights, (y // CELL) * weights.shape[1] + x // CELL)
            store(ring.weight, slot, weight)
            ring.price[slot] = prices[y // CELL, x // CELL]
            ring.fine[slot] = T.flicker
            ring.usual[slot] = under
            ring.idle[slot] = False
        else:
            shown = load(points, 256 if own == keep else own)
            store(ring.aim, slot, shown + (wanted - shown) * (T.fixed_carry if own != keep else f(0)))
            store(ring.weight, slot, 1e-9)
            ring.price[slot] = T.keep_price
            ring.fine[slot] = _NEVER
            ring.usual[slot] = own
            ring.idle[slot] = under != _NOTHING


@kernel
def _match(aim, free, weights, prices, picture, canvas, has_canvas, band, keep, clear, points, strays, roots, ring, symbol, parent, start, size, runs, pool, queue, costs, errors, written, codes, stats, T):
    width, length = band.width, band.width * band.height
    wrap = len(ring.price) - 1
    left = vec4(T.left, T.cleft, T.cleft, T.pleft)
    up = vec4(T.up, T.cup, T.cup, 0)
    upright = vec4(T.upright, T.cupright, T.cupright, 0)
    store(points, 256, 0)
    for code in range(clear):
        symbol[code] = code
    entries = clear + RESERVED
    count = at = rows = used = opening = 0
    runs[1] = keep
    longest = 1
    previous = -1
    carry = repeat(0)
    while at < length:
        while rows < band.height and rows * width < at + _HORIZON + width + 1:
            _describe(aim, free, weights, prices, picture, canvas, has_canvas, band, rows, keep, points, ring, T)
            rows += 1
        grows = previous >= 0
        place = 0
        if grows:
            have = size[u(previous)]
            if have & (have - 1) == 0:
                for k in range(0, have, BLOCK):
                    copy_block(pool, used + k, pool, start[u(previous)] + k, 0)
                start[u(previous)] = used
                used += max(2 * have, 1)
            place = u(start[u(previous)] + have)
            pool[place] = opening << 12 | entries
            size[u(previous)] = have + 1
            symbol[entries], parent[entries], size[entries] = opening, previous, 0
        reach = min(_HORIZON, length - at)
        idle = 0
        while idle < min(longest + (previous == runs[longest]), reach) and ring.idle[u((at + idle) & wrap)]:
            idle += 1
        depth = 0
        if idle > T.jump:
            depth = idle - 1
            queue[0] = keep << 12 | (runs[idle] if idle <= longest else entries)
            live = 1
            carry = repeat(0)
        else:
            live = roots.shape[1]
            for k in range(0, live, BLOCK):
                copy_block(queue, k, roots, ring.own[u(at & wrap)] * live + k, 0)
            queue[live] = keep << 12 | keep
            live += keep != NO_KEEP
        skipped = depth
        side, other = 0, _SLOTS
        costs[other] = 0
        store(errors, other, carry)
        earned, best, best_node, best_length = f(0), f(-np.inf), 0, 1
        stats[0] += 1
        while live:
            stats[1] += 1
            stats[2] += live
            slot = u((at + depth) & wrap)
            target, weight, fine, usual = load(ring.aim, slot), load(ring.weight, slot), ring.fine[slot], ring.usual[slot]
            store(points, keep, load(points, ring.under[slot]))
            strays[usual] = T.bias / fine
            strays[u(keep)] = 0
            least = np.int32(2**31 - 1)
            for k in range(live):
                entry = queue[u(side + k)]
                index, before = entry >> 12 & 255, u(other + (entry >> 20))
                error = target + load(errors, before) - load(points, index)
                cost = costs[before] + fine * strays[u(index)] + total(error * error * weight)
                store(errors, side + k, error * left)
                costs[u(side + k)] = cost
                least = min(least, np.int32(f(cost).view(np.int32) & ~4095 | k))
            strays[usual] = 1
            depth += 1
            earned += ring.price[slot]
            top = u(side + (least & 4095))
            rest = load(errors, top)
            gain = earned - costs[top] - T.kappa * total(rest * rest * weight)
            if gain >= best:
                best, best_node, best_length = gain, queue[top] & 4095, depth
            if depth == reach:
                break
            ceiling = min(costs[top] + T.beam, earned - best + T.slack)
            tail = other
            for k in range(live):
                node = u(queue[u(side + k)] & 4095)
                children = size[node] * (costs[u(side + k)] < ceiling)
                copy_block(queue, tail, pool, start[node], k << 20)
                if children > BLOCK:
                    for j in range(BLOCK, children, BLOCK):
                        copy_block(queue, tail + j, pool, start[node] + j, k << 20)
                tail += children
            live = tail - other
            side, other = other, side
        node = best_node
        for step in range(best_length - 1, skipped - 1, -1):
            written[u(at + step)] = symbol[node]
            node = parent[node]
        for step in range(at, at + skipped):
            written[u(step)] = keep
        for step in range(at + skipped, at + best_length):
            slot = u(step & wrap)
            store(points, keep, load(points, ring.under[slot]))
            error = load(ring.aim, slot) + carry - load(points, written[u(step)])
            error = lower(higher(error, -T.clamp), T.clamp)
            carry = error * left
            below = u((step + width) & wrap)
            store(ring.aim, below, load(ring.aim, below) + error * up)
            below = u((step + width - 1) & wrap)
            store(ring.aim, below, load(ring.aim, below) + error * upright)
        opening = written[at]
        if grows:
            symbol[entries] = opening
            pool[place] = opening << 12 | entries
            if previous == runs[longest] and opening == keep:
                longest += 1
                runs[longest] = entries
            entries += 1
        codes[count] = previous = best_node
        count += 1
        at += best_length
        stats[3] += best_length
        if entries >= T.clear and at < length:
            codes[count] = clear
            count += 1
            entries, previous, used, longest = clear + RESERVED, -1, 0, 1
            for code in range(clear):
                size[code] = 0
    return count
