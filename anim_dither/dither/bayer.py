"""Ordered dither on Bayer's 8x8 matrix, for any palette, by Thomas Knoll's pattern method.

Adding the matrix to the picture suits only evenly spaced palettes. Here each colour gets a mix of
64 entries whose mean is that colour, and the matrix picks one of them, from dark to light.
"""

import threading

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.nearest import NO_ENTRY, Lookup, exact_entry, make_lookup, nearest
from anim_dither.color.xyb import perceive, to_points
from anim_dither.dither.gamut import Gamut, bounded, make_gamut, within
from anim_dither.dither.method import Ditherer, Method
from anim_dither.dither.weights import given_strength
from anim_dither.model.clip import OPAQUE, Indices, Mask, Pixels, packed
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.simd import Vectors, load, store

_SIDE = 8
_BATCH = 4096  # Pixels mixed together: their steps overlap in the core, and fit its cache.
_SLOTS = 524_287  # Mixes kept: 32 MiB. A prime, so that a colour's remainder is a fair hash.


def bayer(palette: Palette, settings: Settings) -> Ditherer:
    mixer, matrix = _Mixer(palette, given_strength(settings)), _matrix()

    def dither(pixels: Pixels, needed: Mask | None = None) -> Indices:
        height, width, _ = pixels.shape
        cells = np.tile(matrix, (height // _SIDE + 1, width // _SIDE + 1))[:height, :width].ravel()
        colors, indices = packed(pixels).ravel(), np.empty(height * width, np.uint8)
        for start in range(0, len(colors), _BATCH):
            batch = slice(start, start + _BATCH)
            indices[batch] = mixer.pick(colors[batch], cells[batch])
        return indices.reshape(height, width)

    return dither


class _Mixer:
    """A mix costs 64 searches and most colours come back, so recent mixes are kept."""

    def __init__(self, palette: Palette, strength: float) -> None:
        self._recipe = make_lookup(palette), make_gamut(palette), strength
        self._by_lightness = np.argsort(to_points(palette.colors)[:, 0], kind="stable")
        self._ranks = np.argsort(self._by_lightness).astype(np.uint8)
        self._kept_colors = np.full(_SLOTS, -1, np.int64)
        self._kept_mixes = np.empty((_SLOTS, _SIDE**2), np.uint8)
        self._lock = threading.Lock()

    def pick(self, colors: NDArray[np.uint32], cells: NDArray[np.uint8]) -> NDArray[np.intp]:
        """The entry at this place in each colour's mix."""
        slots = colors % _SLOTS
        with self._lock:
            ranks, missing = self._kept_mixes[slots, cells], self._kept_colors[slots] != colors
        if missing.any():
            new, which = np.unique(colors[missing], return_inverse=True)
            mixes = self._mixes(new)
            ranks[missing] = mixes[which, cells[missing]]
            slots, first = np.unique(new % _SLOTS, return_index=True)
            with self._lock:
                self._kept_colors[slots], self._kept_mixes[slots] = new[first], mixes[first]
        return self._by_lightness[ranks]

    def _mixes(self, colors: NDArray[np.uint32]) -> NDArray[np.uint32]:
        steps = np.empty((_SIDE**2, len(colors)), np.uint8)
        sources, errors = np.zeros((2, len(colors), 4), np.float32)
        _mix(colors, *self._recipe, self._ranks, sources, errors, steps)
        return np.sort(steps.T.astype(np.uint32, order="C"))  # numpy sorts words fastest.


def _matrix() -> NDArray[np.uint8]:
    matrix = np.zeros((1, 1), np.uint8)
    while len(matrix) < _SIDE:
        matrix = np.block([[4 * matrix, 4 * matrix + 2], [4 * matrix + 3, 4 * matrix + 1]])
    return matrix


@kernel
def _mix(
    colors: NDArray[np.uint32],
    lookup: Lookup,
    gamut: Gamut,
    strength: float,
    ranks: NDArray[np.uint8],
    sources: Vectors,
    errors: Vectors,
    steps: NDArray[np.uint8],
) -> None:
    """Each step's entry makes up for the error of those before it."""
    for at in range(len(colors)):
        store(sources, at, within(gamut, perceive(colors[at])))
    for step in range(len(steps)):
        for at in range(len(colors)):
            entry = exact_entry(lookup, colors[at])
            if entry == NO_ENTRY:
                source, carried = load(sources, at), load(errors, at)
                entry = nearest(lookup, source + carried * strength, colors[at] >= OPAQUE)
                left = source + carried - load(lookup.points, entry)
                store(errors, at, bounded(gamut, entry, carried, left))
            steps[step, at] = ranks[entry]


METHOD = Method(bayer, ("strength",))
