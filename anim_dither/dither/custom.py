"""A user's own dither function, checked, since later kernels trust its indices."""

import numpy as np

from anim_dither.clip import Indices, Mask, Pixels
from anim_dither.color import Palette
from anim_dither.dither.method import Ditherer
from anim_dither.errors import SettingsError
from anim_dither.settings import Settings


def custom(palette: Palette, settings: Settings) -> Ditherer:
    function = settings.dither
    assert callable(function)

    def dither(pixels: Pixels, needed: Mask | None = None) -> Indices:
        # A copy, so that a function which diffuses error in place does not change the source.
        indices = np.asarray(function(pixels.copy(), palette))
        if (
            indices.shape != pixels.shape[:2]
            or indices.dtype.kind not in "biu"
            or not 0 <= indices.min() <= indices.max() < len(palette)
        ):
            raise SettingsError(
                f"the dither function must return whole numbers from 0 to {len(palette) - 1} "
                f"in an array of shape {pixels.shape[:2]}"
            )
        indices = indices.astype(np.uint8, order="C")
        clear = palette.clear_index
        if clear is not None:  # Writers learn from the source which pixels they must erase.
            solid = int(np.argmax(palette.colors[:, 3]))
            indices[(indices == clear) & (pixels[..., 3] == 255)] = solid
            indices[pixels[..., 3] == 0] = clear
        return indices

    return dither
