"""Moving palette entries to where a dither can make the most of them.

k-means puts each entry in the middle of its colours, so the outermost colours cannot be mixed from
any entries and come out with a tint. Here each sample is dithered for a few steps, and the entries
are fitted by least squares to both the mixture's error and its noise.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.nearest import by_axis, search
from anim_dither.model.tuning import few_or_many
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.simd import Vectors, hsum, load, splat

_STEPS = 6  # Pixels in a mixture: about as many as the eye blends.
# Each pair is for few colours and for many. The share of a step's error that is carried, by axis:
# a few entries cannot mix a hue without specks.
_CARRIES = ((0.8, 0.8), (0.5, 0.8), (0.15, 0.8), (0.8, 0.8))
_NOISE_WEIGHT = (0.15, 0.25)  # Noise is this much less visible than a tint of the same size.
# The eye goes to the worst spot, so a sample that is this far off (squared) counts double,
_GLARING = 50
_MOST_GLARE = (4, 8)  # up to so many times more.
_INERTIA = 1e-3  # Holds an entry that nothing uses where it is.


class _Model(NamedTuple):
    carry: Vectors
    noise_weight: float
    most_glare: float


def refine(
    samples: Vectors, weights: NDArray[np.float64], fixed: Vectors, free: Vectors, rounds: int
) -> Vectors:
    """Better places for the free entries."""
    entries, first = np.concatenate([fixed, free]).astype(np.float32), len(fixed)
    colors = len(entries)
    carry = np.array([few_or_many(colors, *pair) for pair in _CARRIES], np.float32)
    model = _Model(carry, few_or_many(colors, *_NOISE_WEIGHT), few_or_many(colors, *_MOST_GLARE))
    for _ in range(rounds if len(free) else 0):
        products, sums = np.zeros((len(entries),) * 2), np.zeros((len(entries), 4))
        mixture = np.empty(_STEPS, np.intp)
        _add_equations(samples, weights, entries, by_axis(entries), model, mixture, products, sums)
        inertia = _INERTIA * weights.mean()
        pull = sums[first:] - products[first:, :first] @ fixed + inertia * entries[first:]
        entries[first:] = np.linalg.solve(
            products[first:, first:] + inertia * np.eye(len(free)), pull
        )
    return entries[first:]


@kernel
def _add_equations(
    samples: Vectors,
    weights: NDArray[np.float64],
    entries: Vectors,
    axes: NDArray[np.float32],
    model: _Model,
    mixture: NDArray[np.intp],
    products: NDArray[np.float64],
    sums: NDArray[np.float64],
) -> None:
    """The normal equations of the fit: `products @ entries = sums`."""
    for sample in range(len(samples)):
        point, carry, noise = load(samples, sample), splat(0), 0.0
        for step in range(_STEPS):
            mixture[step] = search(axes, point + carry)
            error = point - load(entries, mixture[step])
            noise += hsum(error * error) / _STEPS
            carry = (carry + error) * load(model.carry, 0)
        share = weights[sample] / _STEPS * (1 + min(noise / _GLARING, model.most_glare))
        for entry in mixture:
            products[entry, entry] += share * model.noise_weight
            for other in mixture:
                products[entry, other] += share / _STEPS
            for axis in range(4):
                sums[entry, axis] += share * (1 + model.noise_weight) * samples[sample, axis]
