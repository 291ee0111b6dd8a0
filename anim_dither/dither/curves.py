"""Visiting orders. Each takes a width and a height and gives every (x, y) once."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from anim_dither.errors import SettingsError
from anim_dither.options.settings import CurveFunction

Visits = NDArray[np.int32]


def hilbert(width: int, height: int) -> Visits:
    """Červený's generalised Hilbert curve, which is Hilbert's own on a power-of-two square."""
    across, down = (width, 0), (0, height)
    return _block(across, down, {}) if width >= height else _block(down, across, {})


Vector = tuple[int, int]


def _block(along: Vector, across: Vector, known: dict[tuple[Vector, Vector], Visits]) -> Visits:
    """A block's cells relative to its first. Few shapes occur, so each is worked out once."""
    if (along, across) in known:
        return known[along, across]
    a, b = np.array(along), np.array(across)
    length, breadth = abs(a.sum()), abs(b.sum())
    step_a, step_b = np.sign(a), np.sign(b)
    if breadth == 1 or length == 1:
        step = step_a if breadth == 1 else step_b
        return np.outer(np.arange(length * breadth), step).astype(np.int32)
    half_a, half_b = a // 2, b // 2
    if 2 * length > 3 * breadth:
        if half_a.sum() % 2 and length > 2:  # Even parts join without a diagonal step.
            half_a += step_a
        parts = [(0 * a, half_a, b), (half_a, a - half_a, b)]
    else:
        if half_b.sum() % 2 and breadth > 2:
            half_b += step_b
        last_start = (a - step_a) + (half_b - step_b)
        parts = [
            (0 * a, half_b, half_a),
            (half_b, a, b - half_b),
            (last_start, -half_b, half_a - a),
        ]
    cells = [start + _block((*p.tolist(),), (*q.tolist(),), known) for start, p, q in parts]
    known[along, across] = np.concatenate(cells, dtype=np.int32)
    return known[along, across]


def peano(width: int, height: int) -> Visits:
    """Peano's curve, corner to opposite corner, which is his own on a power-of-three square.

    When both sides are even, no such path has only straight steps; this one has one diagonal.
    """
    if min(width, height) == 1 or width == height == 2:
        return np.argwhere(np.ones((width, height))).astype(np.int32)
    size = np.array([width, height])
    along = np.array([1, 0] if width >= height else [0, 1])
    across, length = 1 - along, max(width, height)
    side = (length - 1) // 6 * 2 + 1  # About a third, and odd, so that it needs no diagonal.
    outer = peano(*size * across + side * along)
    middle = outer if length == 3 * side else peano(*size - 2 * side * along)
    way_back = middle * (along - across) + side * along + (size - 1) * across
    return np.concatenate([outer, way_back, outer + (length - side) * along], dtype=np.int32)


def sierpinski(width: int, height: int) -> Visits:
    """Sierpiński's closed curve over the enclosing power-of-two square, less the cells outside.

    The square is two right triangles, and each is halved until it holds one pixel.
    """
    cells = serpentine(width, height)
    order = (max(width, height) - 1).bit_length()
    leg = 4 << order  # In quarter pixels.
    # Centres lie on the triangles' edges. Moving rows together in pairs makes all steps straight.
    u, v = leg - (4 * cells[:, 0] + 2), 4 * cells[:, 1] + 3 - cells[:, 1] % 2 * 2
    second = u + v > leg
    u, v = np.where(second, leg - u, u), np.where(second, leg - v, v)
    place = second.astype(np.int64)
    for _ in range(2 * order + 1):
        # u runs from the right angle to where the curve enters, v to where it leaves.
        second, rest = v > u, leg - u - v
        place = 2 * place + second
        u, v = np.where(second, rest, u - v), np.where(second, v - u, rest)
    return cells[np.argsort(place)]


def serpentine(width: int, height: int) -> Visits:
    """Row by row, turning round at each end."""
    y, x = np.indices((height, width), np.int32)
    x[1::2] = x[1::2, ::-1]
    return np.column_stack([x.ravel(), y.ravel()])


CURVES: dict[str, CurveFunction] = {
    "hilbert": hilbert,
    "peano": peano,
    "sierpinski": sierpinski,
    "serpentine": serpentine,
}


def trace(curve: str | CurveFunction, width: int, height: int) -> Visits:
    """A named curve's or a user's visiting order, checked, since kernels trust it."""
    count = width * height
    order = (CURVES[curve] if isinstance(curve, str) else curve)(width, height)
    if isinstance(order, Iterator):
        order = list(islice(order, count + 1))  # A generator might never end.
    with suppress(ValueError):  # Pairs of unequal length.
        cells = np.asarray(order)
        if cells.shape == (count, 2) and cells.dtype.kind in "iu":
            # This refuses a cell that lies outside.
            visited = np.ravel_multi_index(tuple(cells.T.astype(np.intp)), (width, height))
            if np.bincount(visited).max() == 1:
                return cells.astype(np.int32)
    raise SettingsError(
        f"the curve does not visit each pixel of {width}x{height} once; "
        f"return {count} pairs of whole numbers (x, y)"
    )
