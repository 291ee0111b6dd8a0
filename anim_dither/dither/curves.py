"""Visiting orders. Each takes a width and a height and gives every (x, y) once."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.errors import SettingsError
from anim_dither.settings import CurveFunction

Cells = NDArray[np.int32]


def hilbert(width: int, height: int) -> Cells:
    """Červený's generalised Hilbert curve, which is Hilbert's own on a power-of-two square."""
    across, down = (width, 0), (0, height)
    return _block(across, down, {}) if width >= height else _block(down, across, {})


Vector = tuple[int, int]


def _block(along: Vector, across: Vector, known: dict[tuple[Vector, Vector], Cells]) -> Cells:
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


CURVES: dict[str, CurveFunction] = {"hilbert": hilbert}


def trace(curve: str | CurveFunction, width: int, height: int) -> Cells:
    """A named curve's or a user's visiting order, checked, since kernels trust it."""
    cells = np.asarray((CURVES[curve] if isinstance(curve, str) else curve)(width, height))
    if cells.shape == (width * height, 2) and cells.dtype.kind in "iu":
        inside = (cells >= 0).all() and (cells < (width, height)).all()
        if inside and np.bincount(cells[:, 1].astype(int) * width + cells[:, 0]).max() == 1:
            return cells.astype(np.int32)
    raise SettingsError(
        f"the curve does not visit each pixel of {width}x{height} once; "
        f"return {width * height} pairs of whole numbers (x, y)"
    )
