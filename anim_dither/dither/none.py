"""No dither: each pixel takes the entry that looks most like it."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.nearest import NO_ENTRY, Lookup, exact_entry, make_lookup, nearest
from anim_dither.color.xyb import perceive
from anim_dither.dither.method import Ditherer, Method
from anim_dither.edit.region import Region, Runs, run_at
from anim_dither.mixing.mixer import Mixer
from anim_dither.model.clip import OPAQUE, Indices, Pixels, packed
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import kernel
from anim_dither.treatment import kind_of


def nearest_only(palette: Palette, settings: Settings) -> Ditherer:
    if kind_of(palette).mixes:  # At no strength, a mixture is one entry, which is its lowest byte.
        mixer = Mixer(palette, settings, strength=0)
        return lambda pixels, needed=None: mixer.mixtures(pixels, needed).astype(np.uint8)
    lookup = make_lookup(palette)

    def dither(pixels: Pixels, needed: Region | None = None) -> Indices:
        indices, needed = np.zeros(pixels.shape[:2], np.uint8), needed or Region.whole(pixels.shape)
        _map(needed.pixels, packed(pixels), lookup, indices)
        return indices

    return dither


@kernel
def _map(runs: Runs, pixels: NDArray[np.uint32], lookup: Lookup, indices: Indices) -> None:
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            entry = exact_entry(lookup, pixels[y, x])
            if entry == NO_ENTRY:
                entry = nearest(lookup, perceive(pixels[y, x]), pixels[y, x] >= OPAQUE)
            indices[y, x] = entry


NONE = Method(nearest_only)
