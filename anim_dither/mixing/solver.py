"""Which entries make a colour, and in what shares.

The best mixture has the least sum of two things: its tint, which is the squared error of its mean,
and its grain, which is the mean squared distance of its dots from the colour. So it takes the
nearest entries that can mix the colour. For a colour that none can, it is the nearest point of the
palette's convex hull.

That is a small quadratic programme, solved as in Philip Wolfe's "Finding the nearest point in a
polytope" (1976): add the entry that helps most, solve for the shares, and drop any that runs out.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from anim_dither.mixing.mixture import PLACES
from anim_dither.runtime.kernel import inlined, noinline
from anim_dither.runtime.simd import Vec4, Vectors, hsum, load, splat

_ROOM = PLACES + 2  # One more for transparency, and one that is about to displace another.
_MOST_ROUNDS = 12  # Most colours take four or five.
_RIDGE = 2e-6  # Keeps the equations solvable when an entry is itself a mixture of the others.
_LEAST_GAIN = 1e-3  # In squared levels.


class Problem(NamedTuple):
    """One colour's candidates, and room to work in.

    Attributes:
        tints: For each entry, what it would add to the mixture's error if it had the whole share.
        grains: The same for the grain, on the scale of a squared tint.
        members, shares: The answer.
    """

    tints: Vectors
    grains: NDArray[float32]
    members: NDArray[np.int64]
    shares: NDArray[np.float64]
    wanted: NDArray[np.float64]
    equations: NDArray[np.float64]


def make_problem(entries: int) -> Problem:
    tints, grains = np.empty((entries, 4), float32), np.empty(entries, float32)
    members, equations = np.empty(_ROOM, np.int64), np.empty((_ROOM, _ROOM + 1))
    return Problem(tints, grains, members, np.empty(_ROOM), np.empty(_ROOM), equations)


@noinline
def solve(problem: Problem, nearest: int) -> int:
    """Fill in the members and their shares, and return their number."""
    problem.members[0], problem.shares[0], count = nearest, 1, 1
    for _ in range(_MOST_ROUNDS):
        pull = tint_of(problem, count) * 2
        best, least = -1, _slope(problem, problem.members[0], pull) - _LEAST_GAIN
        for entry in range(len(problem.grains)):
            slope = _slope(problem, entry, pull)
            if slope < least:
                best, least = entry, slope
        for member in range(count):  # Only rounding makes a member look better than the others.
            best = -1 if best == problem.members[member] else best
        if best < 0 or count == _ROOM:
            break
        problem.members[count], problem.shares[count] = best, 0
        count = settle(problem, count + 1)
    while count > PLACES:
        smallest = 0
        for member in range(count):
            smallest = member if problem.shares[member] < problem.shares[smallest] else smallest
        count = settle(problem, without(problem, count, smallest))
    return count


@inlined
def tint_of(problem: Problem, count: int) -> Vec4:
    tint = splat(0)
    for member in range(count):
        tint += load(problem.tints, problem.members[member]) * problem.shares[member]
    return tint


@inlined
def _slope(problem: Problem, entry: int, pull: Vec4) -> float:
    """How the cost changes with this entry's share."""
    return float(hsum(load(problem.tints, entry) * pull) + problem.grains[entry])


@inlined
def without(problem: Problem, count: int, member: int) -> int:
    """Take a member out, and return how many are left. The first gets its share."""
    share, last = problem.shares[member], count - 1
    problem.members[member], problem.shares[member] = problem.members[last], problem.shares[last]
    problem.shares[0] += share
    return last


@noinline
def settle(problem: Problem, count: int) -> int:
    """Move to these members' best shares. One whose share would fall below 0 leaves on the way."""
    shares, wanted = problem.shares, problem.wanted
    while True:
        _unconstrained(problem, count)
        leaving, step = -1, 1.0
        for member in range(count):
            reach = shares[member] / (shares[member] - wanted[member])
            if wanted[member] < 0 and reach < step:
                leaving, step = member, reach
        for member in range(count):
            shares[member] += (wanted[member] - shares[member]) * step
        if leaving < 0:
            return count
        count = without(problem, count, leaving)


@inlined
def _unconstrained(problem: Problem, count: int) -> None:
    """The best shares of any sign, by Gaussian elimination. The first takes what the rest leave."""
    members, rows, wanted = problem.members, problem.equations, problem.wanted
    first = load(problem.tints, members[0])
    for row in range(1, count):
        edge = load(problem.tints, members[row]) - first
        for column in range(1, count):
            rows[row, column] = hsum(edge * (load(problem.tints, members[column]) - first))
        rows[row, row] += (rows[row, row] + 1) * _RIDGE
        extra_grain = problem.grains[members[row]] - problem.grains[members[0]]
        rows[row, count] = -hsum(edge * first) - extra_grain / 2
    for pivot in range(1, count):
        for row in range(pivot + 1, count):
            factor = rows[row, pivot] / rows[pivot, pivot]
            for column in range(pivot + 1, count + 1):
                rows[row, column] -= factor * rows[pivot, column]
    wanted[0] = 1
    for row in range(count - 1, 0, -1):
        for column in range(row + 1, count):
            rows[row, count] -= rows[row, column] * wanted[column]
        wanted[row] = rows[row, count] / rows[row, row]
        wanted[0] -= wanted[row]
