"""Error diffusion over the whole frame, with rows taken in alternate directions.

A pixel takes only entries of its own mixture, so no error piles up that the palette cannot mend.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.dither.method import Ditherer, Method, given_strength
from anim_dither.edit.region import Region
from anim_dither.mixing.mixer import Mixer
from anim_dither.mixing.mixture import (
    Mixtures,
    is_solid,
    mean_of,
    member,
    middle_of,
    nearest_member,
)
from anim_dither.model.clip import Indices, Pixels
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.simd import Vectors, load, store, vmax, vmin

# The share of a pixel's error that each later pixel gets, by (rows down, columns ahead).
_FLOYD_STEINBERG = {(0, 1): 7 / 16, (1, -1): 3 / 16, (1, 0): 5 / 16, (1, 1): 1 / 16}
_ATKINSON = dict.fromkeys([(0, 1), (0, 2), (1, -1), (1, 0), (1, 1), (2, 0)], 1 / 8)
_REACH = 2
_ROWS = 4  # Of errors, in a ring.
_MOST_ERROR = 600  # Twice from black to white. Only a strength over 1 gets there.
# Atkinson's clean highlights and shadows: it mixes as if this were its strength.
_ATKINSON_STRENGTH = 0.5


class _Filter(NamedTuple):
    """`lost` is the share of an error that no pixel gets."""

    offsets: NDArray[np.int64]
    shares: NDArray[np.float32]
    lost: float


def _diffusion(
    shares: dict[tuple[int, int], float],
    mixing_strength: float,
    palette: Palette,
    settings: Settings,
) -> Ditherer:
    strength = given_strength(settings)
    mixer = Mixer(palette, settings, strength * mixing_strength)
    passed_on = np.array([*shares.values()], np.float32) * max(strength, 1)
    weights = _Filter(
        np.array([*shares], np.int64), passed_on, max(1 - float(passed_on.sum()), 0.0)
    )

    def dither(pixels: Pixels, needed: Region | None = None) -> Indices:
        indices = np.empty(pixels.shape[:2], np.uint8)
        errors = np.zeros((_ROWS, pixels.shape[1] + 2 * _REACH, 4), np.float32)
        _diffuse(mixer.mixtures(pixels), mixer.points, weights, errors, indices)
        return indices

    return dither


@kernel
def _diffuse(
    mixtures: Mixtures, points: Vectors, weights: _Filter, errors: Vectors, indices: Indices
) -> None:
    (height, width), stride = indices.shape, errors.shape[1]
    for y in range(height):
        forward = -1 if y % 2 else 1
        for x in range(stride):
            store(errors, (y + _REACH) % _ROWS * stride + x, 0)
        for step in range(width):
            x = step if forward > 0 else width - 1 - step
            mixture = mixtures[y, x]
            if is_solid(mixture):  # It takes no error and passes none on, so flat art stays clean.
                indices[y, x] = member(mixture, 0)
                continue
            # Lost error draws a colour to its commonest entry, so the aim leans the other way.
            aim = mean_of(mixture, points)
            aim += (middle_of(mixture, points) - aim) * weights.lost
            wanted = aim + load(errors, y % _ROWS * stride + _REACH + x)
            indices[y, x] = entry = nearest_member(mixture, points, wanted)
            error = vmax(vmin(wanted - load(points, entry), _MOST_ERROR), -_MOST_ERROR)
            for number in range(len(weights.shares)):
                down, ahead = weights.offsets[number, 0], weights.offsets[number, 1]
                at = (y + down) % _ROWS * stride + _REACH + x + ahead * forward
                store(errors, at, load(errors, at) + error * weights.shares[number])


FLOYD_STEINBERG = Method(partial(_diffusion, _FLOYD_STEINBERG, 1), ("strength", "mix"))
ATKINSON = Method(partial(_diffusion, _ATKINSON, _ATKINSON_STRENGTH), ("strength", "mix"))
