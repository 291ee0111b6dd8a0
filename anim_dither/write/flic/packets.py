"""The packets that code one row in the fewest bytes: a shortest path, found from right to left."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.clip import Indices, Mask
from anim_dither.runtime.kernel import inlined, kernel

NEVER = 2**30
"""The cost of a row that cannot be coded. Pairs cannot cover a whole row of odd width."""

_LONGEST_SKIP = 255
_MOST_UNITS = 127  # A packet's length is a signed byte.


class Route(NamedTuple):
    """For each column, the cheapest way to finish the row from there.

    Attributes:
        cost: The bytes that it takes; 0 once nothing is left to change.
        skip: The pixels that its first packet skips.
        units: That packet's length: above 0 for literal units, below 0 for one repeated unit.
        run_end: Where a repeat of the unit at this column has to stop.
        literal_end: The best place to stop literal units that begin at this column.
    """

    cost: NDArray[np.int32]
    skip: NDArray[np.int32]
    units: NDArray[np.int32]
    run_end: NDArray[np.int32]
    literal_end: NDArray[np.int32]


def new_route(width: int) -> Route:
    return Route(*np.empty((len(Route._fields), width + 1), np.int32))


@kernel
def plan_row(row: Indices, changed: Mask, unit: int, header: int, route: Route) -> None:
    """Cover every changed pixel with packets of `unit` pixels a step and `header` bytes each."""
    width = next_change = len(row)
    route.cost[width] = 0
    # The best packets that begin right at the next change, and one pixel before it.
    on_cost = early_cost = NEVER
    on_units = early_units = 0
    for x in range(width - 1, -1, -1):
        cost, units = _best_packet(row, x, unit, route) if x + unit <= width else (NEVER, 0)
        cost += header
        if changed[x]:
            next_change, on_cost, on_units, early_cost = x, cost, units, NEVER
        elif x == next_change - 1:
            early_cost, early_units = cost, units

        gap = next_change - x
        if next_change == width:
            cost, gap, units = 0, 0, 0
        elif gap <= _LONGEST_SKIP and on_cost <= early_cost:
            cost, units = on_cost, on_units
        elif gap - 1 <= _LONGEST_SKIP and early_cost < NEVER:
            cost, gap, units = early_cost, gap - 1, early_units
        else:  # An empty packet, only to skip further. It stops short, to allow an early start.
            gap = min(gap - 1, _LONGEST_SKIP)
            cost, units = header + route.cost[x + gap] if gap > 1 else NEVER, 0
        route.cost[x], route.skip[x], route.units[x] = min(cost, NEVER), gap, units


@inlined
def _best_packet(row: Indices, x: int, unit: int, route: Route) -> tuple[int, int]:
    """The cost, without this packet's header, and the length of the best packet beginning at x."""
    after, farthest = x + unit, x + _MOST_UNITS * unit
    run_end = literal_end = after
    if after + unit <= len(row):
        if row[x] == row[after] and row[after - 1] == row[after + unit - 1]:
            run_end = min(route.run_end[after], farthest)
        literal_end = route.literal_end[after]
        if literal_end > farthest:  # Out of reach now, so look through all that are left.
            literal_end = farthest
            for end in range(farthest - unit, after, -unit):
                literal_end = _better_end(end, literal_end, route)
        literal_end = _better_end(after, literal_end, route)
    route.run_end[x], route.literal_end[x] = run_end, literal_end

    run_cost = unit + route.cost[run_end]
    literal_cost = literal_end - x + route.cost[literal_end]
    if run_cost < literal_cost:
        return run_cost, -((run_end - x) >> (unit - 1))
    return literal_cost, (literal_end - x) >> (unit - 1)


@inlined
def _better_end(near: int, far: int, route: Route) -> int:
    """Literal pixels cost a byte each. A tie goes to the nearer end, which stays in reach."""
    return near if near + route.cost[near] <= far + route.cost[far] else far
