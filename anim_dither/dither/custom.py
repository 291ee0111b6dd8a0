"""A user's own dither function, checked, since later kernels trust its indices."""

import numpy as np
from numpy.typing import ArrayLike

from anim_dither.dither.method import Ditherer
from anim_dither.edit.region import Region
from anim_dither.errors import SettingsError
from anim_dither.model.clip import Indices, Pixels
from anim_dither.model.palette import Palette, as_indices
from anim_dither.options.settings import Settings


def custom(palette: Palette, settings: Settings) -> Ditherer:
    function = settings.dither
    assert callable(function)

    def dither(pixels: Pixels, needed: Region | None = None) -> Indices:
        # A copy, so that a function which diffuses error in place does not change the source.
        indices = _checked(function(pixels.copy(), palette), pixels.shape[:2], len(palette))
        transparent = palette.transparent_index
        if transparent is not None:  # Writers learn from the source which pixels they must erase.
            solid = int(np.argmax(palette.colors[:, 3]))
            indices[(indices == transparent) & (pixels[..., 3] == 255)] = solid
            indices[pixels[..., 3] == 0] = transparent
        return indices

    return dither


def _checked(result: ArrayLike, shape: tuple[int, ...], colors: int) -> Indices:
    indices = as_indices(result, colors)
    if indices is not None and indices.shape == shape:
        return indices
    raise SettingsError(
        f"the dither function must return whole numbers from 0 to {colors - 1} "
        f"in an array of shape {shape}"
    )
