"""Riemersma's queue: how much each remembered error counts, and their sum."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anim_dither.dither.method import given_strength
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import inlined, noinline
from anim_dither.runtime.simd import Vectors, load, store


class Weights(NamedTuple):
    """The error queue's weights, oldest first.

    When each is `decay` times the next, the kernel keeps a running sum and needs no loop.
    """

    values: NDArray[np.float32]
    decay: float  # 0 for any other shape.
    forgets: bool  # False for the article's first method: one unlimited sum.
    by_axis: NDArray[np.float32]  # The share of each axis's error that is passed on.


_QUEUE, _RATIO = 32, 26


def choose_weights(
    settings: Settings, strength: float, by_axis: ArrayLike = (1, 1, 1, 1)
) -> Weights:
    """`strength` is the newest error's weight, unless the weights are a list or have no end."""

    def made(values: ArrayLike, decay: float, forgets: bool = True) -> Weights:
        return Weights(np.array(values, np.float32), decay, forgets, np.array(by_axis, np.float32))

    if not isinstance(settings.decay, str):
        return made(np.multiply(settings.decay, given_strength(settings)), 0.0)
    if settings.queue == 0:
        return made([given_strength(settings)], 1.0, forgets=False)
    queue = settings.queue or _QUEUE
    ratio = 1.0 if settings.decay == "flat" else float(settings.ratio or _RATIO)
    if settings.decay == "linear":
        values, decay = np.linspace(1, 1 / ratio, queue), 0.0
    else:
        decay = ratio ** (-1 / max(queue - 1, 1))
        values = decay ** np.arange(queue)
    return made(strength * values[::-1], decay)


@noinline
def forget(queues: Vectors, carries: Vectors, tile: int) -> None:
    """`queues` is (slot, tile, axis), and `carries` has each tile's weighted sum."""
    store(carries, tile, 0)
    for slot in range(len(queues)):
        store(queues, slot * queues.shape[1] + tile, 0)


@inlined
def remember(
    errors: Vectors, count: int, weights: Weights, queues: Vectors, slot: int, carries: Vectors
) -> None:
    """Put each tile's error in the place of its oldest, and update the queue's weighted sum."""
    length, tiles, newest = len(queues), queues.shape[1], weights.values[-1]
    oldest = weights.values[0] if weights.forgets else np.float32(0)
    for tile in range(count):
        error, place = load(errors, tile) * load(weights.by_axis, 0), slot * tiles + tile
        kept = load(carries, tile) - load(queues, place) * oldest
        store(carries, tile, kept * weights.decay + error * newest)
        store(queues, place, error)
    if not weights.decay:  # Only exponential weights allow a running sum.
        for age in range(1, length):
            weight, row = weights.values[length - 1 - age], (slot - age) % length * tiles
            for tile in range(count):
                store(carries, tile, load(carries, tile) + load(queues, row + tile) * weight)
