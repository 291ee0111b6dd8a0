"""No dither: each pixel takes its nearest entry."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.clip import Indices, Mask, Pixels, packed
from anim_dither.color import Palette
from anim_dither.dither.method import Ditherer
from anim_dither.kernel import kernel
from anim_dither.nearest import NO_ENTRY, Lookup, exact_entry, make_lookup, nearest
from anim_dither.perceptual import OPAQUE, perceive
from anim_dither.settings import Settings


def plain(palette: Palette, settings: Settings) -> Ditherer:
    lookup = make_lookup(palette)

    def dither(pixels: Pixels, needed: Mask | None = None) -> Indices:
        indices = np.empty(pixels.shape[:2], np.uint8)
        _map(packed(pixels).ravel(), lookup, indices.ravel())
        return indices

    return dither


@kernel
def _map(pixels: NDArray[np.uint32], lookup: Lookup, indices: Indices) -> None:
    for at in range(len(pixels)):
        entry = exact_entry(lookup, pixels[at])
        if entry == NO_ENTRY:
            entry = nearest(lookup, perceive(pixels[at]), pixels[at] >= OPAQUE)
        indices[at] = entry
