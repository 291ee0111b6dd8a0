"""What an error is worth, cell by cell: more where the picture is smooth, and where it will stay."""

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.delta.cells import Cells
from anim_dither.kernel import kernel
from anim_dither.vector import Vectors, channels, pack, lower, higher, lane, load, store, total, vec4

_USUAL_SECONDS = 0.1
_LONGEST_LIFE = 40


def weigh(now: Cells, future: tuple[Cells, ...], worth: float) -> Vectors:
    """The bits that one squared unit of error is worth, for each cell and axis."""
    T = tuning.T
    weights = np.empty_like(now.means)
    lightness = np.pad(now.means[..., 0], 1, mode="edge")
    around = _box(lightness * lightness) - _box(lightness) ** 2
    texture = now.texture + np.float32(T.tblur) * _box(np.pad(now.texture, 1, mode="edge"))
    busy = 1 + np.float32(T.fine) * texture + np.float32(T.coarse) * np.maximum(around, 0)
    tuning.worth = worth
    weights[..., 0] = T.wy * worth * busy ** np.float32(-T.power)
    weights[..., 3] = T.wp * worth * (T.pfloor + 1 / (1 + np.float32(T.pfine) * texture + np.float32(T.pcoarse) * np.maximum(around, 0)))
    chroma = worth * busy ** np.float32(-T.cpower)
    weights[..., 1], weights[..., 2] = chroma * T.wx, chroma * T.wb

    unit = min(_USUAL_SECONDS, now.seconds, *(cells.seconds for cells in future))
    life = np.full(now.texture.shape, now.seconds / unit, np.float32)
    alive = np.ones_like(life)
    for cells in future:
        _outlast(now, cells, weights, cells.seconds / unit, alive, life, tuning.T32())
    weights *= (np.minimum(life, _LONGEST_LIFE) ** np.float32(T.life))[..., None]
    return weights


def _box(padded: NDArray[np.float32]) -> NDArray[np.float32]:
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return (rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]) * np.float32(1 / 9)


@kernel
def _outlast(now: Cells, later: Cells, weights: Vectors, frames: float, alive, life, T) -> None:
    rows, columns = life.shape
    for row in range(rows):
        for column in range(columns):
            cell = row * columns + column
            drift = load(later.means, cell) - load(now.means, cell)
            weight = load(weights, cell)
            cost = (total(drift * drift * weight) + T.motion * later.motion[row, column] * lane(weight, 3)) * T.tau
            alive[row, column] = min(alive[row, column], np.float32(1) / (np.float32(1) + cost * cost))
            life[row, column] += alive[row, column] * frames
