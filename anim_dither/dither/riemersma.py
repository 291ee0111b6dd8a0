"""Riemersma's dither in colour: a short queue of errors, carried along a space-filling curve."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from anim_dither.clip import Indices, Mask, Pixels, packed
from anim_dither.color import Palette
from anim_dither.dither.method import Ditherer
from anim_dither.dither.tiles import TileGroup, cut_tiles
from anim_dither.dither.weights import Weights, choose_weights
from anim_dither.kernel import inlined, kernel
from anim_dither.nearest import NO_ENTRY, Lookup, exact_entry, make_lookup, nearest
from anim_dither.perceptual import OPAQUE, perceive
from anim_dither.settings import Settings
from anim_dither.vector import Vec4, Vectors, load, repeat, store

# Each step waits for the one before it, so this many tiles take turns to keep the core busy.
_ABREAST = 8


def riemersma(palette: Palette, settings: Settings) -> Ditherer:
    lookup = make_lookup(palette)
    weights = choose_weights(settings, len(lookup.solid))

    @lru_cache(maxsize=1)
    def tiles(height: int, width: int) -> list[TileGroup]:
        return cut_tiles(width, height, settings.tile, settings.curve)

    def dither(pixels: Pixels, needed: Mask | None = None) -> Indices:
        indices = np.zeros(pixels.shape[:2], np.uint8)
        queues = np.empty((len(weights.values), _ABREAST, 4), np.float32)
        carries = np.empty((_ABREAST, 4), np.float32)
        for corners, path in tiles(*indices.shape):
            if needed is not None:
                corners = corners.copy()
                corners = corners[: _keep_needed(corners, path, needed.ravel())]
            flat = packed(pixels).ravel()
            _walk(flat, corners, path, lookup, weights, queues, carries, indices.ravel())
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
    corners: NDArray[np.int32],
    path: NDArray[np.int32],
    lookup: Lookup,
    weights: Weights,
    queues: Vectors,
    carries: Vectors,
    indices: Indices,
) -> None:
    for first in range(0, len(corners), _ABREAST):
        tiles = min(_ABREAST, len(corners) - first)
        for tile in range(tiles):
            _forget(queues, carries, tile)
        oldest = 0
        for step in range(len(path)):
            for tile in range(tiles):
                corner = corners[np.uint32(first + tile)]
                at = np.uint32(corner + path[step])
                rgba = pixels[at]
                # A colour that the palette has takes no error: flat areas get no speckle.
                entry = exact_entry(lookup, rgba)
                error = repeat(0)
                if entry == NO_ENTRY:
                    source = perceive(rgba)
                    entry = nearest(lookup, source + load(carries, tile), rgba >= OPAQUE)
                    error = source - load(lookup.points, entry)
                elif rgba == 0 and step and pixels[corner + path[step - 1]]:
                    _forget(queues, carries, tile)  # No error crosses a clear gap.
                indices[at] = entry
                _remember(error, weights, queues, carries, tile, oldest)
            oldest = oldest + 1 if oldest + 1 < len(queues) else 0


@inlined
def _forget(queues: Vectors, carries: Vectors, tile: int) -> None:
    store(carries, tile, 0)
    for slot in range(len(queues)):
        store(queues, slot * _ABREAST + tile, 0)


@inlined
def _remember(
    error: Vec4, weights: Weights, queues: Vectors, carries: Vectors, tile: int, oldest: int
) -> None:
    """Put the error in the oldest one's place, and update the queue's weighted sum."""
    length = len(queues)
    leaving = load(queues, oldest * _ABREAST + tile) * weights.values[0]
    store(queues, oldest * _ABREAST + tile, error if weights.forgets else repeat(0))
    if weights.decay:
        carry = (load(carries, tile) - leaving) * weights.decay + error * weights.values[length - 1]
    else:
        carry = repeat(0)
        for rank in range(length):
            carry += (
                load(queues, (oldest + 1 + rank) % length * _ABREAST + tile) * weights.values[rank]
            )
    store(carries, tile, carry)
