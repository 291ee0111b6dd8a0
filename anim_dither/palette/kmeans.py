"""Choosing colours for a clip that has more than fit."""

import threading
import warnings
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.palette.mixing import refine, squared_distances
from anim_dither.perceptual import to_colors, to_points
from anim_dither.vector import Vectors

_MOST_SAMPLES = 12_000  # About fifty for each entry; more only takes longer.
_VOTE_POWER = 0.75  # Below 1, so that large areas do not take every entry.
_KMEANS_ROUNDS = 12  # The refinement that follows does the rest.
_SERVED = 2.0**2  # A pinned entry this near leaves nothing for k-means to do.

# Thread limits are global to the process, so conversions take turns.
_ONE_AT_A_TIME = threading.Lock()


@cache
def load_kmeans() -> Any:
    """Importing takes over a second: call this early, in a thread, once it is sure to be needed."""
    from sklearn.cluster import KMeans

    return KMeans


def cluster(
    colors: NDArray[np.uint8], votes: NDArray[np.float64], pinned: NDArray[np.uint8], count: int
) -> NDArray[np.uint8]:
    """Up to `count` colours that, together with the pinned ones, serve the histogram best."""
    from threadpoolctl import threadpool_limits

    samples, weights = _summarise(to_points(colors), votes)
    sc = np.array([1, tuning.T.px, tuning.T.pb, 1], np.float32)
    fixed = to_points(pinned) * sc
    samples = samples * sc
    unserved = squared_distances(samples, fixed) > _SERVED
    kmeans = load_kmeans()
    # One thread, because the order of a sum changes its last bits, and so the palette.
    with _ONE_AT_A_TIME, threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of clusters that coincide; we drop those.
        centres = samples[unserved]
        if len(centres) > count:
            search = kmeans(count, n_init=1, max_iter=_KMEANS_ROUNDS, random_state=0)
            centres = search.fit(centres, sample_weight=weights[unserved]).cluster_centers_
        rescued, centres = _rescue(samples, weights, fixed, centres)
        centres = refine(samples, weights, np.concatenate([fixed, rescued]), centres)
    return to_colors(np.concatenate([rescued, centres]) / sc)


def _rescue(samples, weights, fixed, centres):
    T = tuning.T
    rescued = []
    misses = squared_distances(samples, np.concatenate([fixed, centres]))
    lost = max(T.outlier**2, T.rel**2 * np.average(misses, weights=weights))
    misses[weights < T.minvotes**T.vpow] = 0
    while len(rescued) < (len(centres) + 8) // 16 and misses.max() > lost:
        rescued.append(samples[misses.argmax()])
        misses = np.minimum(misses, squared_distances(samples, rescued[-1][None]))
        gaps = np.square(centres[:, None] - centres).sum(axis=2) + np.diag(np.full(len(centres), np.inf))
        centres = np.delete(centres, gaps.min(axis=1).argmin(), axis=0)
    return np.array(rescued, np.float32).reshape(-1, 4), centres


def _summarise(points: Vectors, votes: NDArray[np.float64]) -> tuple[Vectors, NDArray[np.float64]]:
    """The mean points of the smallest cubes of which few enough are occupied, and their weights."""
    side = 1.0
    while len(points) > _MOST_SAMPLES:
        cubes = np.floor(points / np.float32(side)).astype(np.int16).view(np.int64).ravel()
        _, cube = np.unique(cubes, return_inverse=True)
        sums = [np.bincount(cube, votes * axis) for axis in points.T]
        votes = np.bincount(cube, votes).astype(np.float64)
        points = (np.stack(sums, axis=1) / votes[:, None]).astype(np.float32)
        side *= max((len(points) / _MOST_SAMPLES) ** (1 / 3), 1.2)
    return points, votes**tuning.T.vpow
