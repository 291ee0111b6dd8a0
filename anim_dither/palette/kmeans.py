"""Choosing colours for a clip that has more than fit."""

import warnings
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.nearest import nearest_entries
from anim_dither.color.xyb import to_colors, to_points
from anim_dither.palette.refinement import refine
from anim_dither.palette.seeding import spread_seeds
from anim_dither.runtime.imports import load_kmeans
from anim_dither.runtime.simd import Vectors
from anim_dither.runtime.workers import fork_safe_lock

Votes: TypeAlias = NDArray[np.float64]

VOTE_POWER = 0.8
"""A sample counts by its votes to this power, so that large areas do not take every entry."""

_SMALLEST_CUBE = 1.5  # About the gap between neighbouring sRGB colours.


class Thoroughness(NamedTuple):
    """How much time a palette may take.

    Attributes:
        samples: The colours are summarised in so many, for the refinement,
        kmeans_samples: and in so many for k-means, which only has to make a good start.
        seed_tries: Each first centre is the best of so many.
    """

    samples: int
    kmeans_samples: int
    seed_tries: int
    kmeans_rounds: int
    refinement_rounds: int


BY_EFFORT = {
    "fast": Thoroughness(8000, 3000, 3, 3, 6),
    "normal": Thoroughness(16_000, 4000, 7, 6, 14),
    "best": Thoroughness(40_000, 8000, 12, 20, 30),
}
QUICK = Thoroughness(5000, 3000, 3, 2, 8)  # For the many local palettes of one clip.

_SERVED = 2.0  # A pinned entry this near leaves nothing for k-means to do.

# A colour is lost when it is this far from every entry, and this many times as far as is usual.
_LOST, _LOST_FACTOR = 24, 5
_LEAST_VOTES = 100  # About a dozen pixels. Fewer are noise, and are not rescued.
ENTRIES_PER_RESCUE = 16

_HALF_ALPHA_LEVEL = 0.25  # On the axis of transparency.
_SOLID_SHARE = 0.1  # An entry that has this share of its votes from opaque pixels is opaque.

# Thread limits are global to the process, so conversions take turns.
_ONE_AT_A_TIME = fork_safe_lock()


def cluster(
    colors: NDArray[np.uint8],
    votes: Votes,
    pinned: NDArray[np.uint8],
    count: int,
    how: Thoroughness,
) -> NDArray[np.uint8]:
    """Up to `count` colours that, together with the pinned ones, serve the histogram best."""
    samples, votes = summarise(to_points(colors), votes, how.samples)
    weights = votes**VOTE_POWER
    fixed = to_points(pinned)
    unserved = nearest_entries(samples, fixed)[1] > _SERVED**2
    centres, pulls = summarise(samples[unserved], weights[unserved], how.kmeans_samples)
    make_kmeans, threads = load_kmeans()
    # One thread, because the order of a sum changes its last bits, and so the palette.
    with _ONE_AT_A_TIME, threads.limit(limits=1):
        if len(centres) > count:
            seeds = spread_seeds(centres, pulls, fixed, count, how.seed_tries)
            kmeans = make_kmeans(count, init=seeds, n_init=1, max_iter=how.kmeans_rounds)
            with warnings.catch_warnings():  # A centre that ends with no points does no harm here.
                warnings.filterwarnings("ignore", "Number of distinct clusters")
                centres = kmeans.fit(centres, sample_weight=pulls).cluster_centers_
        rescued, centres = _rescue(samples, weights, fixed, centres)
        centres = refine(
            samples, weights, np.concatenate([fixed, rescued]), centres, how.refinement_rounds
        )
    return to_colors(_made_solid(samples, weights, fixed, np.concatenate([rescued, centres])))


def summarise(points: Vectors, votes: Votes, most: int) -> tuple[Vectors, Votes]:
    """The mean points of the smallest cubes of which few enough are occupied, and their votes."""
    side = _SMALLEST_CUBE
    while len(points) > most:
        side *= max((len(points) / most) ** (1 / 4), 1.2)
        corners = np.floor(points / np.float32(side)).astype(np.int16)
        _, cube = np.unique(corners.view(np.int64).ravel(), return_inverse=True)
        sums = [np.bincount(cube, votes * axis) for axis in points.T]
        votes = np.bincount(cube, votes).astype(np.float64)
        points = (np.stack(sums, axis=1) / votes[:, None]).astype(np.float32)
    return points, votes


def _rescue(
    samples: Vectors, weights: Votes, fixed: Vectors, centres: Vectors
) -> tuple[Vectors, Vectors]:
    """Entries for rare colours that k-means lost, and the centres left after making room."""
    _, misses = nearest_entries(samples, np.concatenate([fixed, centres]))
    lost = lost_beyond(float(np.average(misses, weights=weights)))
    misses[weights < _LEAST_VOTES**VOTE_POWER] = 0
    rescued = samples[:0]
    for _ in range(round(len(centres) / ENTRIES_PER_RESCUE)):
        if misses.max() <= lost:
            break
        rescued = np.concatenate([rescued, samples[[misses.argmax()]]])
        misses = np.minimum(misses, nearest_entries(samples, rescued[-1:])[1])
        centres = np.delete(centres, most_crowded(centres), axis=0)
    return rescued, centres


def lost_beyond(usual: float) -> float:
    """The squared distance from every entry at which a colour is lost, given the usual one."""
    return max(_LOST**2, _LOST_FACTOR**2 * usual)


def most_crowded(centres: Vectors) -> int:
    """One of the two that lie closest together."""
    gaps = np.square(centres[:, None] - centres).sum(axis=2)
    np.fill_diagonal(gaps, np.inf)
    return int(gaps.min(axis=1).argmin())


def _made_solid(samples: Vectors, weights: Votes, fixed: Vectors, entries: Vectors) -> Vectors:
    """Opaque pixels may take only opaque entries, so those that they rely on become opaque."""
    owners, _ = nearest_entries(samples, np.concatenate([entries, fixed]))
    is_opaque = samples[:, 3] < _HALF_ALPHA_LEVEL
    served = np.bincount(owners, weights, len(entries))[: len(entries)]
    solid = np.bincount(owners, weights * is_opaque, len(entries))[: len(entries)]
    entries[solid > _SOLID_SHARE * served, 3] = 0
    return entries
