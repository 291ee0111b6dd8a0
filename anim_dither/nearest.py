"""Finding a colour's palette entry, inside a kernel."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.clip import packed
from anim_dither.color import Palette
from anim_dither.kernel import inlined
from anim_dither.perceptual import to_points
from anim_dither.vector import Vec4, Vectors, higher, load, lower, total, truncate, vec4

NO_ENTRY = -1

# Opaque answers are remembered in a grid of unit cubes. It covers sRGB with a margin for carried
# error, and has under 2**24 cells, so that a float holds a cell's number exactly.
_GRID_START = (-32, -48, -96)
_GRID_SIZE = (320, 128, 256)
_HASH_BITS = 14  # Roomy enough that one multiplier in eight separates 256 colours.
_GOLDEN_RATIO_BITS = 0x9E3779B1


class Lookup(NamedTuple):
    """A palette, laid out for searching. Threads may share one."""

    colors: NDArray[np.uint32]
    points: Vectors
    solid: NDArray[np.uint8]  # The entries that an opaque pixel may take.
    everything: NDArray[np.uint8]
    # Filled on demand with entry + 1. Threads that race for a cell write the same value.
    grid: NDArray[np.uint8]
    slots: NDArray[np.uint8]  # A perfect hash of `colors`.
    multiplier: int


def make_lookup(palette: Palette) -> Lookup:
    alpha = palette.colors[:, 3]
    colors = np.where(alpha == 0, 0, packed(palette.colors)).astype(np.uint32)
    distinct, first = np.unique(colors, return_index=True)
    multiplier = _GOLDEN_RATIO_BITS
    while len(np.unique(hashes := _hashes(distinct, multiplier))) < len(distinct):
        multiplier = (multiplier * _GOLDEN_RATIO_BITS + 2) % 2**32
    slots = np.zeros(1 << _HASH_BITS, np.uint8)
    slots[hashes] = first
    return Lookup(
        colors=colors,
        points=to_points(palette.colors),
        solid=np.flatnonzero(alpha == alpha.max()).astype(np.uint8),
        everything=np.arange(len(palette), dtype=np.uint8),
        grid=np.zeros(np.prod(_GRID_SIZE), np.uint8),
        slots=slots,
        multiplier=multiplier,
    )


def _hashes(colors: NDArray[np.uint32], multiplier: int) -> NDArray[np.uint32]:
    return (colors * np.uint32(multiplier)) >> np.uint32(32 - _HASH_BITS)


@inlined
def exact_entry(lookup: Lookup, rgba: int) -> int:
    """The first entry with just this colour, or `NO_ENTRY`."""
    entry: int = lookup.slots[np.uint32(rgba * lookup.multiplier) >> (32 - _HASH_BITS)]
    return entry if lookup.colors[entry] == rgba else NO_ENTRY


@inlined
def nearest_among(entries: NDArray[np.uint8], points: Vectors, wanted: Vec4) -> int:
    best: int = entries[0]
    least = float(np.inf)
    for entry in entries:
        error = wanted - load(points, entry)
        if total(error * error) < least:
            best, least = entry, total(error * error)
    return best


@inlined
def nearest_solid(lookup: Lookup, wanted: Vec4) -> int:
    """The nearest opaque entry, to within half a unit on each axis."""
    start = vec4(_GRID_START[0], _GRID_START[1], _GRID_START[2], 0)
    last = vec4(_GRID_SIZE[0] - 1, _GRID_SIZE[1] - 1, _GRID_SIZE[2] - 1, 0)
    cell = truncate(lower(higher(wanted - start + 0.5, 0), last))
    number = np.uint32(total(cell * vec4(1, _GRID_SIZE[0], _GRID_SIZE[0] * _GRID_SIZE[1], 0)))
    known: int = lookup.grid[number]
    if known:
        return known - 1
    entry = nearest_among(lookup.solid, lookup.points, cell + start)
    lookup.grid[number] = (entry + 1) & 255  # The 256th entry is simply never remembered.
    return entry


@inlined
def nearest(lookup: Lookup, wanted: Vec4, opaque: bool) -> int:
    """The nearest entry. An opaque pixel never gets a translucent one, so it hides what is behind."""
    if opaque:
        return nearest_solid(lookup, wanted)
    return nearest_among(lookup.everything, lookup.points, wanted)
