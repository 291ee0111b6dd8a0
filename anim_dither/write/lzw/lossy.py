"""Lossy matching: at each position, the dictionary string that saves the most for its error."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.changes import CELL, Delta, Freedom
from anim_dither.clip import Indices, Rect, packed
from anim_dither.color import Palette
from anim_dither.kernel import inlined, kernel
from anim_dither.nearest import make_lookup, nearest_solid
from anim_dither.perceptual import perceive
from anim_dither.vector import load, repeat, store, total, vec4
from anim_dither.write.lzw.codes import NO_KEEP, RESERVED, TABLE_SIZE, Codes, room_for

_HORIZON = 1024
_NEVER = 1e18
_NOTHING = 256
_SLOTS = 4200
u = np.uint32
f = np.float32


class Ring(NamedTuple):
    aim: NDArray[np.float32]
    weight: NDArray[np.float32]
    price: NDArray[np.float32]
    fine: NDArray[np.float32]
    usual: NDArray[np.uint16]
    under: NDArray[np.uint16]


class LossyMatcher:
    def __init__(self, palette: Palette, index_bits: int) -> None:
        self._lookup = lookup = make_lookup(palette)
        self._clear_code = 1 << index_bits
        self._clear = palette.clear_index
        self._points = np.full((_NOTHING + 1, 4), 1e5, np.float32)
        self._points[: len(palette)] = lookup.points
        gaps = ((lookup.points[:, None] - lookup.points[lookup.solid]) ** 2).sum(axis=2)
        self._neighbours = np.ascontiguousarray(lookup.solid[np.argsort(gaps, axis=1, kind="stable")[:, : int(tuning.T.roots)]])

    def match(self, delta: Delta, freedom: Freedom, band: Rect, keep: int | None) -> tuple[Indices, Codes]:
        size = 1 << (_HORIZON + 2 * band.width + 2).bit_length()
        ring = Ring(np.zeros((size, 4), f), np.zeros((size, 4), f), np.zeros(size, f), np.zeros(size, f), np.zeros(size, np.uint16), np.zeros(size, np.uint16))
        written, codes = np.empty((band.height, band.width), np.uint8), room_for(band.height * band.width)
        trie = np.zeros((4, TABLE_SIZE), np.uint16)
        canvas = delta.picture if delta.canvas is None else delta.canvas
        count = _match(packed(freedom.aim), freedom.free, freedom.weights, delta.picture, canvas, delta.canvas is not None and keep is not None,
            band, NO_KEEP if keep is None else keep, self._clear_code, self._lookup, self._points, self._neighbours, ring, trie[0], trie[1], trie[2], trie[3],
            np.empty(2 * _SLOTS, np.uint16), np.empty(2 * _SLOTS, f), np.empty((2 * _SLOTS, 4), f), written.ravel(), codes, tuning.T)
        return written, codes[:count]


@inlined
def _describe(aim, free, weights, picture, canvas, has_canvas, band, row, keep, points, ring, T):
    y = band.top + row
    wrap = len(ring.price) - 1
    for column in range(band.width):
        x = u(band.left + column)
        slot = u((row * band.width + column) & wrap)
        own = picture[y, x]
        under = canvas[y, x] if has_canvas and (canvas[y, x] != keep or own == keep) else _NOTHING
        if own == keep:
            under = keep
        ring.under[slot] = under
        wanted = perceive(aim[y, x])
        store(ring.aim, slot, wanted)
        if free[y, x]:
            weight = load(weights, (y // CELL) * weights.shape[1] + x // CELL)
            store(ring.weight, slot, weight)
            error = wanted - load(points, own)
            stale = wanted - load(points, under)
            ring.price[slot] = min(f(T.price) + f(T.base) * total(error * error * weight), f(T.keep_price) + f(T.a) * total(stale * stale * weight) + f(1e9 * (T.a == 0)))
            ring.fine[slot] = f(T.flicker)
            ring.usual[slot] = under
        else:
            store(ring.weight, slot, 0)
            ring.price[slot] = f(T.keep_price)
            ring.fine[slot] = _NEVER
            ring.usual[slot] = own
            if own == keep:
                store(ring.aim, slot, load(points, own))


@kernel
def _match(aim, free, weights, picture, canvas, has_canvas, band, keep, clear, lookup, points, neighbours, ring, symbol, child, sibling, parent, nodes, gains, carries, written, codes, T):
    width, length = band.width, band.width * band.height
    wrap = len(ring.price) - 1
    left = vec4(T.left, T.cleft, T.cleft, 0)
    up = vec4(T.up, T.cup, T.cup, 0)
    upright = vec4(T.upright, T.cupright, T.cupright, 0)
    for code in range(clear):
        symbol[code] = code
    entries = clear + RESERVED
    count = at = rows = 0
    previous = -1
    carry = repeat(0)
    beam = f(T.beam)
    frozen = opening = 0
    while at < length:
        while rows < band.height and rows * width < at + _HORIZON + width + 1:
            _describe(aim, free, weights, picture, canvas, has_canvas, band, rows, keep, points, ring, T)
            rows += 1
        # The decoder learns of the previous string's new entry from this one's first pixel.
        grows = previous >= 0 and entries < TABLE_SIZE
        if grows:
            symbol[entries], parent[entries], child[entries] = opening, previous, 0
            sibling[entries] = child[previous]
            child[previous] = entries
        slot = u(at & wrap)
        wanted = load(ring.aim, slot) + carry
        weight = load(ring.weight, slot)
        usual, under, fine = ring.usual[slot], ring.under[slot], ring.fine[slot]
        live = 0
        best, best_node, best_length = f(-np.inf), 0, 1
        near = nearest_solid(lookup, wanted)
        for rank in range(neighbours.shape[1] + 1):
            if rank == neighbours.shape[1]:
                if under == _NOTHING:
                    break
                node, index = keep, under
            else:
                node = index = neighbours[near, rank]
                if fine == f(_NEVER):
                    if rank or usual == keep:
                        continue
                    node = index = usual
            error = wanted - load(points, index)
            gain = -total(error * error * weight) - (fine if index != usual else f(0))
            nodes[live], gains[live] = node, gain
            store(carries, live, error * left)
            live += 1
            if gain >= best:
                best, best_node = gain, node
        top = best
        side = 0
        depth = 1
        reach = min(_HORIZON, length - at)
        while live and depth < reach:
            slot = u((at + depth) & wrap)
            target, weight = load(ring.aim, slot), load(ring.weight, slot)
            usual, under, fine, price = ring.usual[slot], ring.under[slot], ring.fine[slot], ring.price[slot]
            floor = max(top, best - f(T.b) * beam) - beam
            first, end = side, side + live
            side = _SLOTS - side
            out = side
            top, top_node = f(-_NEVER / 2), 0
            for state in range(first, end):
                before = gains[u(state)]
                if before < floor:
                    continue
                wanted = target + load(carries, state)
                before += price
                node = child[nodes[u(state)]]
                while node:
                    index = under if symbol[node] == keep else symbol[node]
                    error = wanted - load(points, index)
                    gain = before - total(error * error * weight) - (fine if index != usual else f(0))
                    nodes[u(out)], gains[u(out)] = node, gain
                    store(carries, out, error * left)
                    out += (gain > floor) & (child[node] != 0)
                    if gain > top:
                        top, top_node = gain, node
                    node = sibling[node]
            live = out - side
            depth += 1
            if top >= best:
                best, best_node, best_length = top, top_node, depth
        node = best_node
        for step in range(best_length - 1, -1, -1):
            written[u(at + step)] = symbol[node]
            node = parent[node]
        for step in range(at, at + best_length):
            slot = u(step & wrap)
            index = ring.under[slot] if written[u(step)] == keep else written[u(step)]
            error = load(ring.aim, slot) + carry - load(points, index)
            if index == keep:
                error = repeat(0)
            carry = error * left
            below = u((step + width) & wrap)
            store(ring.aim, below, load(ring.aim, below) + error * up)
            below = u((step + width - 1) & wrap)
            store(ring.aim, below, load(ring.aim, below) + error * upright)
        opening = written[at]
        if grows:
            symbol[entries] = opening
            entries += 1
        codes[count] = previous = best_node
        count += 1
        at += best_length
        frozen += entries == TABLE_SIZE
        if frozen > T.clear and at < length:
            codes[count] = clear
            count += 1
            entries, previous, frozen = clear + RESERVED, -1, 0
            for code in range(clear):
                child[code] = 0
    return count
