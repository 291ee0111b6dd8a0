"""First centres for k-means, by the greedy rule of k-means++.

scikit-learn's own takes ten times as long, which rules it out for local palettes.
"""

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from anim_dither.color.nearest import nearest_entries
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.runtime.simd import Vec8, Vectors, load8, splat8, store8, vmin

_LANES = 8
_WEIGHT, _DISTANCE, _ROWS = range(4, 7)  # The rows after those of the four axes.
_FARTHEST = 1e5  # Squared: across the whole colour space.


def spread_seeds(
    points: Vectors, weights: NDArray[np.float64], fixed: Vectors, count: int, tries: int
) -> Vectors:
    """Each is the best of a few points, drawn by their weighted distance from the seeds so far."""
    rows = np.zeros((_ROWS, -(-len(points) // _LANES) * _LANES), float32)
    distances = np.minimum(nearest_entries(points, fixed)[1], _FARTHEST)
    rows[:, : len(points)] = *points.T, weights, distances
    draws, chosen = np.random.default_rng(0).random((count, tries)), np.empty(count, np.intp)
    _seed(rows, draws, np.empty(rows.shape[1]), np.empty(_LANES, float32), chosen)
    return points[np.minimum(chosen, len(points) - 1)]


@kernel
def _seed(
    rows: Vectors,
    draws: NDArray[np.float64],
    running: NDArray[np.float64],
    lanes: Vectors,
    chosen: NDArray[np.intp],
) -> None:
    blocks = rows.shape[1] // _LANES
    for seed in range(len(chosen)):
        total = 0.0
        for at in range(len(running)):
            total += rows[_WEIGHT, at] * rows[_DISTANCE, at]
            running[at] = total
        least = np.inf
        for number in range(draws.shape[1]):
            point, left = _first_reaching(running, draws[seed, number] * total), splat8(0)
            for block in range(blocks):
                left += _distances(rows, block, point) * load8(rows, _WEIGHT * blocks + block)
            store8(lanes, 0, left)
            left_in_all = 0.0
            for lane in range(_LANES):
                left_in_all += lanes[lane]
            if left_in_all < least:
                chosen[seed], least = point, left_in_all
        for block in range(blocks):
            store8(rows, _DISTANCE * blocks + block, _distances(rows, block, chosen[seed]))


@inlined
def _first_reaching(running: NDArray[np.float64], value: float) -> int:
    low, high = 0, len(running) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if running[middle] < value else (low, middle)
    return low


@inlined
def _distances(rows: Vectors, block: int, point: int) -> Vec8:
    """From eight points to their nearest seed, if this point were one."""
    blocks, squares = rows.shape[1] // _LANES, splat8(0)
    for axis in range(4):
        gap = load8(rows, axis * blocks + block) - rows[axis, point]
        squares += gap * gap
    return vmin(squares, load8(rows, _DISTANCE * blocks + block))
