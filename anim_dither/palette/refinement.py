"""Moving palette entries to where a dither can make the most of them.

k-means puts each entry in the middle of its colours, so the outermost colours cannot be mixed from
any entries and come out with a tint. Here each sample is dithered for a few steps, and the entries
are fitted by least squares to both the mixture's error and its noise.
"""

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.nearest import by_axis, search
from anim_dither.model.palette import few_or_many
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.simd import Vectors, hsum, load, splat

_STEPS = 6  # Pixels in a mixture: about as many as the eye blends.
_CARRY = 0.8  # The share of a step's error that the next makes up for.
# How plainly noise shows beside a tint of the same size: with few colours, and with many, where the
# lossy encoder adds grain of its own.
_NOISE_WEIGHTS = (0.25, 0.38)
# The eye goes to the worst spot, so a sample that is this far off (squared) counts double, up to so
# many times more.
_GLARING, _MOST_GLARE = 50, 8
# No mixture is lighter or darker than every entry, so all detail there is lost. A sample that is so
# many levels out, times the square of the number of entries, counts double: with more entries,
# one at the very end would be missed in the middle.
_CLIPPED = 0.4
_INERTIA = 1e-3  # Holds an entry that nothing uses where it is.
# Many entries creep the same way for rounds on end, so each round but the last moves them this
# many times as far as the fit says. Few entries would swing.
_STRIDES = (1, 1.8)


def refine(
    samples: Vectors, weights: NDArray[np.float64], fixed: Vectors, free: Vectors, rounds: int
) -> Vectors:
    """Better places for the free entries."""
    entries, first = np.concatenate([fixed, free]).astype(np.float32), len(fixed)
    pulls, grain = weights.copy(), few_or_many(len(entries), *_NOISE_WEIGHTS)
    for done in range(rounds if len(free) else 0):
        products, sums = np.zeros((len(entries),) * 2), np.zeros((len(entries), 4))
        mixture = np.empty(_STEPS, np.intp)
        clipped = samples[:, 0] - samples[:, 0].clip(entries[:, 0].min(), entries[:, 0].max())
        # Their mean over the rounds, or the outermost entries would swing in and out.
        pulls += (weights * (1 + (clipped / (_CLIPPED * len(entries) ** 2)) ** 2) - pulls) / (
            done + 1
        )
        _add_equations(samples, pulls, entries, by_axis(entries), grain, mixture, products, sums)
        inertia = _INERTIA * weights.mean()
        pull = sums[first:] - products[first:, :first] @ fixed + inertia * entries[first:]
        best = np.linalg.solve(products[first:, first:] + inertia * np.eye(len(free)), pull)
        stride = few_or_many(len(entries), *_STRIDES) if done < rounds - 1 else 1
        entries[first:] = best + (stride - 1) * (best - entries[first:])
    return entries[first:]


@kernel
def _add_equations(
    samples: Vectors,
    weights: NDArray[np.float64],
    entries: Vectors,
    axes: NDArray[np.float32],
    noise_weight: float,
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
            carry = (carry + error) * _CARRY
        share = weights[sample] / _STEPS * (1 + min(noise / _GLARING, _MOST_GLARE))
        for entry in mixture:
            products[entry, entry] += share * noise_weight
            for other in mixture:
                products[entry, other] += share / _STEPS
            for axis in range(4):
                sums[entry, axis] += share * (1 + noise_weight) * samples[sample, axis]
