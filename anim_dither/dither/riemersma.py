"""Riemersma's dither in colour: a short queue of errors, carried along a space-filling curve.

With a fine palette, each pixel takes the entry that is nearest to its colour plus the queue's sum.
With a coarse one, it chooses among the entries of its mixture, leans toward the one that blue
noise picks, and follows the source's lines. Then the dots of each tile are rearranged.
"""

from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy import uint32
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
from anim_dither.dither.method import Ditherer, Drafter, Method, given_strength
from anim_dither.dither.ordered import blue_noise, picked
from anim_dither.dither.queue import Weights, choose_weights, forget, remember
from anim_dither.dither.tiles import TileGroup, cut_tiles, tile_areas, with_needed
from anim_dither.edit.region import Region
from anim_dither.mixing.detail import detail_of
from anim_dither.mixing.mixer import Mixer
from anim_dither.mixing.mixture import mean_of, nearest_member
from anim_dither.mixing.rearranging import Dots, Draft, rearrange
from anim_dither.model.change import TILE
from anim_dither.model.clip import OPAQUE, Indices, Pixels, packed
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import inlined, kernel, signed
from anim_dither.runtime.simd import Vectors, load, store, vec4
from anim_dither.treatment import Treatment, treatment_of

# Each step waits for the one before it, so this many tiles take turns to keep the core busy.
_ABREAST = 32
_cut_by_name = lru_cache(maxsize=1)(cut_tiles)  # Local palettes share one cutting.


class _Walkers(NamedTuple):
    """The state of each tile that is being walked."""

    colors: NDArray[uint32]
    cells: NDArray[np.int32]
    points: Vectors  # The pixel's point, and then its error.
    carries: Vectors
    queues: Vectors
    lean: float
    pull: float


def riemersma(palette: Palette, settings: Settings) -> Ditherer:
    draft = drafter(palette, settings, treatment_of(replace(palette, exact=False), settings))
    return lambda pixels, needed=None: draft(pixels, needed, True).indices


def drafter(palette: Palette, settings: Settings, treatment: Treatment) -> Drafter:
    mixer = Mixer(palette, settings, given_strength(settings)) if treatment.mixes else None
    lookup = None if mixer else make_lookup(palette)
    weights = choose_weights(settings, treatment.weight, (1, *treatment.hue_shares, 1))
    cut = _cut_by_name if isinstance(settings.curve, str) else cut_tiles
    tiles = lru_cache(maxsize=1)(partial(cut, tile=settings.tile, curve=settings.curve))

    def draft(pixels: Pixels, needed: Region | None, finish: bool) -> Draft:
        height, width, _ = pixels.shape
        needed = needed or Region.whole(pixels.shape)
        groups, dots = with_needed(tiles(width, height), needed), None
        if mixer:
            side = settings.tile or max(width, height)
            walked = needed if TILE % side == 0 else needed.grown(side)
            detail = detail_of(pixels, settings.tile, walked)
            mixtures = mixer.mixtures(pixels, walked, detail)
            dots = Dots(picked(mixtures, blue_noise(), walked), mixtures, detail, mixer.points)
        indices = dots.indices if dots else np.zeros(pixels.shape[:2], np.uint8)
        walkers = _Walkers(
            colors=np.empty(_ABREAST, uint32),
            cells=np.empty(_ABREAST, np.int32),
            points=np.empty((_ABREAST, 4), np.float32),
            carries=np.empty((_ABREAST, 4), np.float32),
            queues=np.empty((len(weights.values), _ABREAST, 4), np.float32),
            lean=treatment.lean,
            pull=treatment.pull,
        )
        flat = dots and Dots(indices.ravel(), mixtures.ravel(), detail.ravel(), dots.points)
        for group in groups:
            _walk(packed(pixels).ravel(), group, lookup, flat, weights, walkers, indices.ravel())
        if dots and treatment.passes and finish:
            areas = tile_areas(width, height, settings.tile)
            rearrange(dots, packed(pixels) >= OPAQUE, areas, treatment.passes)
        return Draft(indices, dots, finish)

    return draft


@kernel
def _walk(
    pixels: NDArray[uint32],
    tiles: TileGroup,
    lookup: Lookup | None,
    dots: Dots | None,
    weights: Weights,
    walkers: _Walkers,
    indices: Indices,
) -> None:
    for first in range(0, len(tiles.corners), _ABREAST):
        corners = tiles.corners[first : first + _ABREAST]
        count, newest = len(corners), signed(0)
        for tile in range(count):
            forget(walkers.queues, walkers.carries, tile)
            walkers.colors[tile] = 0
        for offset in tiles.path:
            for tile in range(count):
                color = pixels[uint32(corners[tile] + offset)]
                if not color and walkers.colors[tile]:  # No error crosses a transparent gap.
                    forget(walkers.queues, walkers.carries, tile)
                walkers.colors[tile] = color
            if lookup is not None:
                _take_nearest(lookup, corners, offset, walkers, indices)
            if dots is not None:
                _take_from_mixtures(dots, corners, offset, walkers)
            remember(walkers.points, count, weights, walkers.queues, newest, walkers.carries)
            newest = newest + 1 if newest + 1 < len(weights.values) else 0


@inlined
def _take_nearest(
    lookup: Lookup, corners: NDArray[np.int32], offset: int, walkers: _Walkers, indices: Indices
) -> None:
    """Entries this close mix in XYB as they do in light, to a tenth of a level."""
    colors, cells, carries = walkers.colors, walkers.cells, walkers.carries
    perceive_many(colors, len(corners), walkers.points)
    for tile in range(len(corners)):
        cells[tile] = grid_cell(load(walkers.points, tile) + load(carries, tile))
    for tile in range(len(corners)):
        source, entry = load(walkers.points, tile), exact_entry(lookup, colors[tile])
        if entry != NO_ENTRY:  # It takes no error, so flat areas get no speckle.
            source = load(lookup.points, entry)
        elif colors[tile] >= OPAQUE:
            entry = entry_in(lookup, cells[tile])
        else:
            entry = search(lookup.axes, source + load(carries, tile))
        indices[uint32(corners[tile] + offset)] = entry
        store(walkers.points, tile, source - load(lookup.points, entry))


@inlined
def _take_from_mixtures(
    dots: Dots, corners: NDArray[np.int32], offset: int, walkers: _Walkers
) -> None:
    """`dots` are flat, and start as blue noise."""
    for tile in range(len(corners)):
        at = uint32(corners[tile] + offset)
        aim = mean_of(dots.mixtures[at], dots.points)
        leaning = aim + (load(dots.points, dots.indices[at]) - aim) * walkers.lean
        leaning += vec4(dots.detail[at] * walkers.pull, 0, 0, 0)
        entry = nearest_member(
            dots.mixtures[at], dots.points, leaning + load(walkers.carries, tile)
        )
        dots.indices[at] = entry
        store(walkers.points, tile, aim - load(dots.points, entry))


_OPTIONS = "strength", "mix", "queue", "ratio", "decay", "curve", "tile"
RIEMERSMA = Method(riemersma, _OPTIONS)
