"""Riemersma's dither in colour: a short queue of errors, carried along a space-filling curve."""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.nearest import (
    NO_ENTRY,
    Lookup,
    entry_in,
    exact_entry,
    grid_cell,
    make_lookup,
    search,
)
from anim_dither.color.xyb import perceive_many
from anim_dither.dither.gamut import Gamut, make_gamut, within
from anim_dither.dither.method import Ditherer, Method
from anim_dither.dither.tiles import TileGroup, cut_tiles
from anim_dither.dither.weights import Weights, choose_weights
from anim_dither.model.clip import OPAQUE, Indices, Mask, Pixels, packed
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import inlined, kernel, noinline
from anim_dither.runtime.simd import Vectors, load, store, vmax, vmin

# Each step waits for the one before it, so this many tiles take turns to keep the core busy.
_ABREAST = 32
# A palette this small is dithered hard enough to smear the colours that lie outside it.
_COARSE_COLORS = 64


_cut_by_name = lru_cache(maxsize=1)(cut_tiles)  # Local palettes share one cutting.


class _Walkers(NamedTuple):
    """The state of each tile that is being walked."""

    colors: NDArray[np.uint32]
    cells: NDArray[np.int32]
    points: Vectors  # The pixel's point, and then its error.
    carries: Vectors
    queues: Vectors


def riemersma(palette: Palette, settings: Settings) -> Ditherer:
    lookup = make_lookup(palette)
    weights = choose_weights(settings, len(lookup.solid))
    gamut = make_gamut(palette) if len(palette) <= _COARSE_COLORS else None

    cut = _cut_by_name if isinstance(settings.curve, str) else cut_tiles
    tiles = lru_cache(maxsize=1)(partial(cut, tile=settings.tile, curve=settings.curve))

    def dither(pixels: Pixels, needed: Mask | None = None) -> Indices:
        indices = np.zeros(pixels.shape[:2], np.uint8)
        walkers = _Walkers(
            colors=np.empty(_ABREAST, np.uint32),
            cells=np.empty(_ABREAST, np.int32),
            points=np.empty((_ABREAST, 4), np.float32),
            carries=np.empty((_ABREAST, 4), np.float32),
            queues=np.empty((len(weights.values), _ABREAST, 4), np.float32),
        )
        for corners, path in tiles(*indices.shape[::-1]):
            if needed is not None:
                corners = corners.copy()
                corners = corners[: _keep_needed(corners, path, needed.ravel())]
            group = TileGroup(corners, path)
            _walk(packed(pixels).ravel(), group, lookup, gamut, weights, walkers, indices.ravel())
        return indices

    return dither


@kernel
def _keep_needed(corners: NDArray[np.int32], path: NDArray[np.int32], needed: Mask) -> int:
    """Move the tiles that have a needed pixel to the front, and count them."""
    count = 0
    for corner in corners:
        for step in path:
            if needed[np.uint32(corner + step)]:
                corners[count] = corner
                count += 1
                break
    return count


@kernel
def _walk(
    pixels: NDArray[np.uint32],
    tiles: TileGroup,
    lookup: Lookup,
    gamut: Gamut | None,
    weights: Weights,
    walkers: _Walkers,
    indices: Indices,
) -> None:
    colors, cells, carries = walkers.colors, walkers.cells, walkers.carries
    for first in range(0, len(tiles.corners), _ABREAST):
        corners = tiles.corners[first : first + _ABREAST]
        count, newest = len(corners), 0
        for tile in range(count):
            _forget(walkers.queues, carries, tile)
        for step in range(len(tiles.path)):
            offset = tiles.path[step]
            for tile in range(count):
                colors[tile] = pixels[np.uint32(corners[tile] + offset)]
            perceive_many(colors, count, walkers.points)
            if gamut is not None:
                for tile in range(count):
                    store(walkers.points, tile, within(gamut, load(walkers.points, tile)))
            for tile in range(count):
                cells[tile] = grid_cell(load(walkers.points, tile) + load(carries, tile))
            for tile in range(count):
                source, entry = load(walkers.points, tile), exact_entry(lookup, colors[tile])
                if entry != NO_ENTRY:  # It takes no error, so flat areas get no speckle.
                    source = load(lookup.points, entry)
                    if not colors[tile] and pixels[corners[tile] + tiles.path[max(step - 1, 0)]]:
                        _forget(
                            walkers.queues, carries, tile
                        )  # No error crosses a transparent gap.
                elif colors[tile] >= OPAQUE:
                    entry = entry_in(lookup, cells[tile])
                else:
                    entry = search(lookup.axes, source + load(carries, tile))
                indices[np.uint32(corners[tile] + offset)] = entry
                store(walkers.points, tile, source - load(lookup.points, entry))
            _remember(walkers.points, count, weights, walkers.queues, newest, carries)
            newest = newest + 1 if newest + 1 < len(weights.values) else 0


@noinline
def _forget(queues: Vectors, carries: Vectors, tile: int) -> None:
    store(carries, tile, 0)
    for slot in range(len(queues)):
        store(queues, slot * queues.shape[1] + tile, 0)


@inlined
def _remember(
    errors: Vectors, count: int, weights: Weights, queues: Vectors, slot: int, carries: Vectors
) -> None:
    """Put each tile's error in the place of its oldest, and update the queue's weighted sum."""
    length, newest = len(queues), weights.values[-1]
    oldest = weights.values[0] if weights.forgets else np.float32(0)
    for tile in range(count):
        error, dead_zone = load(errors, tile), load(weights.dead_zone, 0)
        error = (error - vmax(vmin(error, dead_zone), dead_zone * -1)) * load(weights.by_axis, 0)
        place = slot * _ABREAST + tile
        kept = load(carries, tile) - load(queues, place) * oldest
        store(carries, tile, kept * weights.decay + error * newest)
        store(queues, place, error)
    if not weights.decay:  # Only exponential weights allow a running sum.
        for age in range(1, length):
            weight, row = weights.values[length - 1 - age], (slot - age) % length * _ABREAST
            for tile in range(count):
                store(carries, tile, load(carries, tile) + load(queues, row + tile) * weight)


METHOD = Method(
    riemersma, ("strength", "queue", "ratio", "decay", "curve", "tile"), may_redither=True
)
