"""Moving palette entries to where a dither can make the most of them.

k-means puts each entry in the middle of its colours, so the outermost ones cannot be mixed from
any entries and come out with a tint. Here each sample is dithered for a few steps, and the entries
are fitted by least squares to both the mixture's error and its noise.
"""

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.kernel import kernel
from anim_dither.nearest import by_axis, search
from anim_dither.vector import Vectors, load, repeat, total

_ROUNDS = 6
_STEPS = 6  # Pixels in a mixture: about as many as the eye blends.
_CARRY = 0.8
_NOISE_WEIGHT = 0.15  # Noise is this much less visible than a tint of the same size.
_INERTIA = 1e-3  # Holds an entry that nothing uses where it is.
_OUTLIER = 24.0**2  # A colour this far from every entry has plainly been lost.
_RESCUED_SHARE = 16  # At most one entry in this many goes to such colours.


def refine(
    samples: Vectors, weights: NDArray[np.float64], fixed: Vectors, free: Vectors
) -> Vectors:
    """Better places for the free entries."""
    entries = np.concatenate([fixed, free]).astype(np.float32)
    first = len(fixed)
    for _ in range(int(tuning.T.rounds) if len(free) else 0):
        products, sums = np.zeros((len(entries),) * 2), np.zeros((len(entries), 4))
        mixture = np.empty(_STEPS, np.intp)
        _mix(samples, weights, entries, by_axis(entries), mixture, products, sums, tuning.T.mcarry, tuning.T.noise, tuning.T.irls)
        inertia = _INERTIA * weights.mean()
        pull = sums[first:] - products[first:, :first] @ fixed + inertia * entries[first:]
        entries[first:] = np.linalg.solve(
            products[first:, first:] + inertia * np.eye(len(free)), pull
        )
    return entries[first:]


def squared_distances(samples: Vectors, entries: Vectors) -> NDArray[np.float32]:
    """From each sample to the nearest entry; infinite if there are none."""
    least = np.full(len(samples), np.inf, np.float32)
    for entry in entries:
        np.minimum(least, np.einsum("ij,ij->i", samples - entry, samples - entry), out=least)
    return least


@kernel
def _mix(
    samples: Vectors,
    weights: NDArray[np.float64],
    entries: Vectors,
    axes: NDArray[np.float32],
    mixture: NDArray[np.intp],
    products: NDArray[np.float64],
    sums: NDArray[np.float64],
    carry_share: float,
    noise: float,
    irls: float,
) -> None:
    """Add up the normal equations."""
    steps = len(mixture)
    for sample in range(len(samples)):
        carry = repeat(0)
        far = 0.0
        for step in range(steps):
            wanted = load(samples, sample) + carry
            mixture[step] = search(axes, wanted)
            miss = load(samples, sample) - load(entries, mixture[step])
            far += total(miss * miss) / steps
            carry = (wanted - load(entries, mixture[step])) * carry_share
        share = weights[sample] / steps * (1 + irls * min(far, 400))
        for entry in mixture:
            products[entry, entry] += share * noise
            for other in mixture:
                products[entry, other] += share / steps
            for axis in range(4):
                sums[entry, axis] += share * (1 + noise) * samples[sample, axis]
