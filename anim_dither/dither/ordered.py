"""Ordered dithers, for any palette: a fixed table says which entry of its mixture a pixel takes.

A pixel depends on no other, so these are the steadiest in motion.
"""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from anim_dither.dither.method import Ditherer, Method, given_strength
from anim_dither.edit.region import Region, Runs, run_at
from anim_dither.mixing.mixer import Mixer
from anim_dither.mixing.mixture import WHOLE, Mixtures, entry_at
from anim_dither.model.clip import Indices, Pixels
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import kernel

Thresholds = NDArray[np.int16]
"""A square whose side is a power of two, with numbers that are spread evenly up to `WHOLE`."""

_BAYER_SIDE = 8


@cache
def blue_noise() -> Thresholds:
    """tools/make_blue_noise.py makes the table."""
    return _spread(np.load(Path(__file__).with_name("blue_noise.npy")))


def _bayer() -> Thresholds:
    ranks = np.zeros((1, 1), np.int64)
    while len(ranks) < _BAYER_SIDE:
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return _spread(ranks)


def _spread(ranks: NDArray[np.integer]) -> Thresholds:
    return np.asarray((ranks + 0.5) * (WHOLE / ranks.size), np.int16)


def _ordered(table: Callable[[], Thresholds], palette: Palette, settings: Settings) -> Ditherer:
    mixer, thresholds = Mixer(palette, settings, given_strength(settings)), table()

    def dither(pixels: Pixels, needed: Region | None = None) -> Indices:
        needed = needed or Region.whole(pixels.shape)
        return picked(mixer.mixtures(pixels, needed), thresholds, needed)

    return dither


def picked(mixtures: Mixtures, thresholds: Thresholds, needed: Region) -> Indices:
    indices = np.zeros(mixtures.shape, np.uint8)
    _pick(needed.pixels, mixtures, thresholds, indices)
    return indices


@kernel
def _pick(runs: Runs, mixtures: Mixtures, thresholds: Thresholds, indices: Indices) -> None:
    wrap = np.uint64(len(thresholds) - 1)
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            indices[y, x] = entry_at(mixtures[y, x], thresholds[y & wrap, x & wrap])


BAYER = Method(partial(_ordered, _bayer), ("strength", "mix"))
BLUE_NOISE = Method(partial(_ordered, blue_noise), ("strength", "mix"))
