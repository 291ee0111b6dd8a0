"""The stretches that code a row for the least bits and error together.

This is Viterbi's algorithm. At each pixel a few stretches are open, each with its cost so far and
the error that it carries. New ones branch off the cheapest, and hopeless ones are dropped.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.clip import Rect
from anim_dither.kernel import inlined, kernel
from anim_dither.nearest import Lookup
from anim_dither.vector import Vec4, Vectors, load, repeat, store
from anim_dither.write.stretches.prices import Prices
from anim_dither.write.stretches.row import (
    FORBIDDEN,
    KEEP,
    Row,
    Scene,
    best_symbol,
    describe,
    hand_down,
    judge,
    new_row,
)

Symbols: TypeAlias = NDArray[np.uint16]

# A stretch's kind is the symbol that it repeats, or one of these.
_LITERAL = KEEP + 1
_COPY = KEEP + 3  # From straight above; the kinds on either side copy from one pixel aside.
_KINDS = KEEP + 5

_RUN_LOOKAHEAD = 3  # A long run wants the colour of its middle, not of its first pixel.


class _Stretches(NamedTuple):
    """The open stretches, at most one of a kind. All but `kinds` are indexed by kind.

    Attributes:
        kinds: A list of those that are open.
        cost: Of the row so far, if it ends in this stretch; `FORBIDDEN` while that is not open.
        price: What it cost to start.
    """

    kinds: NDArray[np.uint16]
    start: NDArray[np.int32]
    cost: NDArray[np.float64]
    price: NDArray[np.float64]
    carry: Vectors


class _Trail(NamedTuple):
    """For each column: the cheapest stretch that ends there, and its symbol as a literal."""

    kind: NDArray[np.uint16]
    start: NDArray[np.int32]
    literal: Symbols


class _Branch(NamedTuple):
    """The cheapest way to code the pixels before column x."""

    x: int
    cost: float
    carry: Vec4


def search(scene: Scene, band: Rect, lookup: Lookup, prices: Prices) -> Symbols:
    """The symbols for a band of rows."""
    symbols = np.zeros((band.height, band.width), np.uint16)
    stretches = _Stretches(
        kinds=np.zeros(_KINDS, np.uint16),
        start=np.zeros(_KINDS, np.int32),
        cost=np.zeros(_KINDS),
        price=np.zeros(_KINDS),
        carry=np.zeros((_KINDS, 4), np.float32),
    )
    trail = _Trail(
        kind=np.zeros(band.width, np.uint16),
        start=np.zeros(band.width, np.int32),
        literal=np.zeros(band.width, np.uint16),
    )
    _search(scene, band, lookup, prices, new_row(band.width), stretches, trail, symbols)
    return symbols


@kernel
def _search(
    scene: Scene,
    band: Rect,
    lookup: Lookup,
    prices: Prices,
    row: Row,
    stretches: _Stretches,
    trail: _Trail,
    symbols: Symbols,
) -> None:
    for y in range(band.height):
        describe(scene, band, band.top + y, lookup, row)
        above = symbols[max(y - 1, 0)]
        may_copy = y > 0 and prices.copy < FORBIDDEN
        for kind in range(_KINDS):
            stretches.cost[kind] = FORBIDDEN
        count, best = 0, _Branch(0, 0.0, repeat(0))
        for x in range(band.width):
            count = _offer(stretches, count, _LITERAL, prices.literal, best)
            carry = load(stretches.carry, _LITERAL)
            symbol = trail.literal[x] = best_symbol(row, x, carry, lookup, scene.may_keep)
            count = _offer(stretches, count, symbol, prices.run, best)
            later = min(x + _RUN_LOOKAHEAD, band.width - 1)
            symbol = best_symbol(row, later, repeat(0), lookup, scene.may_keep)
            count = _offer(stretches, count, symbol, prices.run, best)
            if scene.may_keep:
                count = _offer(stretches, count, KEEP, prices.skip, best)
                keeping = judge(row, x, KEEP, carry, lookup)[0] + prices.kept_pixel
                if keeping < judge(row, x, trail.literal[x], carry, lookup)[0] + prices.pixel:
                    trail.literal[x] = KEEP
            if may_copy:
                for kind in range(_COPY - prices.sway, _COPY + prices.sway + 1):
                    count = _offer(stretches, count, kind, prices.copy, best)
            best = _extend(stretches, count, row, x, above, trail, lookup, prices)
            count = _prune(stretches, count, best.cost)
        _trace_back(trail, above, symbols[y])
        hand_down(row, symbols[y], lookup)


@inlined
def _offer(stretches: _Stretches, count: int, kind: int, price: float, branch: _Branch) -> int:
    """Start a stretch here, unless a cheaper one of its kind is open. Returns how many are."""
    if branch.cost + price >= stretches.cost[kind]:
        return count
    stretches.kinds[count] = kind
    count += stretches.cost[kind] >= FORBIDDEN
    stretches.start[kind], stretches.price[kind] = branch.x, price
    stretches.cost[kind] = branch.cost + price
    store(stretches.carry, kind, branch.carry)
    return count


@inlined
def _extend(
    stretches: _Stretches,
    count: int,
    row: Row,
    x: int,
    above: Symbols,
    trail: _Trail,
    lookup: Lookup,
    prices: Prices,
) -> _Branch:
    """Add pixel x to each open stretch, and note the cheapest."""
    least, cheapest = np.inf, _LITERAL
    for slot in range(count):
        kind = stretches.kinds[slot]
        symbol = _symbol(kind, x, above, trail)
        cost, carry = judge(row, x, symbol, load(stretches.carry, kind), lookup)
        cost += stretches.cost[kind]
        if kind == _LITERAL:
            cost += prices.kept_pixel if symbol == KEEP else prices.pixel
        stretches.cost[kind] = cost
        store(stretches.carry, kind, carry)
        if cost < least:
            least, cheapest = cost, kind
    trail.kind[x], trail.start[x] = cheapest, stretches.start[cheapest]
    return _Branch(x + 1, least, load(stretches.carry, cheapest))


@inlined
def _prune(stretches: _Stretches, count: int, least: float) -> int:
    """Drop each stretch that would be cheaper to start anew."""
    kept = 0
    for slot in range(count):
        kind = stretches.kinds[slot]
        if stretches.cost[kind] <= least + stretches.price[kind]:
            stretches.kinds[kept] = kind
            kept += 1
        else:
            stretches.cost[kind] = FORBIDDEN
    return kept


@inlined
def _symbol(kind: int, x: int, above: Symbols, trail: _Trail) -> int:
    if kind > _LITERAL:
        return int(above[min(max(x + kind - _COPY, 0), len(above) - 1)])
    return int(trail.literal[x] if kind == _LITERAL else kind)


@inlined
def _trace_back(trail: _Trail, above: Symbols, symbols: Symbols) -> None:
    end = len(symbols)
    while end:
        kind, start = trail.kind[end - 1], trail.start[end - 1]
        for x in range(start, end):
            symbols[x] = _symbol(kind, x, above, trail)
        end = start
