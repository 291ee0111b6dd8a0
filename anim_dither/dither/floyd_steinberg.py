"""Floyd and Steinberg's error diffusion (1976), with rows taken in alternate directions."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.nearest import NO_ENTRY, Lookup, exact_entry, make_lookup, nearest
from anim_dither.color.xyb import perceive
from anim_dither.dither.gamut import Gamut, bounded, make_gamut, within
from anim_dither.dither.method import Ditherer, Method
from anim_dither.dither.weights import given_strength
from anim_dither.model.clip import OPAQUE, Indices, Mask, Pixels, packed
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.runtime.simd import Vec4, Vectors, load, store


def floyd_steinberg(palette: Palette, settings: Settings) -> Ditherer:
    lookup, gamut = make_lookup(palette), make_gamut(palette)
    strength = given_strength(settings)

    def dither(pixels: Pixels, needed: Mask | None = None) -> Indices:
        indices = np.empty(pixels.shape[:2], np.uint8)
        # This row's and the next one's, with a margin for what falls off each side.
        errors = np.zeros((2, pixels.shape[1] + 2, 4), np.float32)
        _diffuse(packed(pixels), lookup, gamut, strength, errors, indices)
        return indices

    return dither


@kernel
def _diffuse(
    pixels: NDArray[np.uint32],
    lookup: Lookup,
    gamut: Gamut,
    strength: float,
    errors: Vectors,
    indices: Indices,
) -> None:
    height, width = pixels.shape
    stride = width + 2
    for y in range(height):
        forward = -1 if y % 2 else 1
        this_row, next_row = y % 2 * stride + 1, (y + 1) % 2 * stride + 1
        for x in range(-1, width + 1):
            store(errors, next_row + x, 0)
        for step in range(width):
            x = step if forward > 0 else width - 1 - step
            rgba = pixels[y, x]
            # A colour that the palette has, even transparent, takes no error and passes none on.
            entry = exact_entry(lookup, rgba)
            if entry == NO_ENTRY:
                carried = load(errors, this_row + x)
                wanted = within(gamut, perceive(rgba)) + carried
                entry = nearest(lookup, wanted, rgba >= OPAQUE)
                left = (wanted - load(lookup.points, entry)) * strength
                error = bounded(gamut, entry, carried, left)
                _add(errors, this_row + x + forward, error * (7 / 16))
                _add(errors, next_row + x - forward, error * (3 / 16))
                _add(errors, next_row + x, error * (5 / 16))
                _add(errors, next_row + x + forward, error * (1 / 16))
            indices[y, x] = entry


@inlined
def _add(errors: Vectors, at: int, error: Vec4) -> None:
    store(errors, at, load(errors, at) + error)


METHOD = Method(floyd_steinberg, ("strength",))
