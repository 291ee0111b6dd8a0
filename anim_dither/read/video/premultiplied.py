"""Pictures whose colours come multiplied by their alpha, as from EXR and SVG.

ffmpeg's own filters for this give other colours in each version, so it hands over 16 bits a
channel as they are.
"""

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.srgb import to_levels
from anim_dither.model.clip import Pixels

_FULL = np.float32(65535)


def straightened(deep: NDArray[np.uint16], *, is_linear: bool) -> Pixels:
    """Straight alpha and sRGB. Light beyond white, or beyond what the alpha covers, is clipped."""
    values = deep / _FULL
    colors = np.minimum(deep[..., :3] / np.maximum(deep[..., 3:], 1).astype(np.float32), 1)
    values[..., :3] = to_levels(colors) if is_linear else colors
    pixels: Pixels = np.rint(values * 255).astype(np.uint8)
    return pixels
