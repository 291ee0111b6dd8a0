"""Transparency: one value for clear, a matte behind it, or a hard edge."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from anim_dither.clip import Clip, Pixels, packed
from anim_dither.read.passes import map_pixels
from anim_dither.values import Color

HALF_OPAQUE = 128
_FAINTEST = 1 << 24  # Alpha is the top byte of a packed colour.


def zero_clear(pixels: Pixels) -> Pixels:
    """Drop the colours that hide under clear pixels, which would count as changes."""
    pixels = np.ascontiguousarray(pixels)
    colors = packed(pixels)
    if colors.min() >= _FAINTEST:
        return pixels
    cleaned = np.empty_like(pixels)
    np.multiply(colors, colors >= _FAINTEST, out=packed(cleaned))
    return cleaned


def settle_alpha(
    clip: Clip,
    matte: Color | None = None,
    threshold: int | None = None,
    on_change: Callable[[], None] = lambda: None,
) -> Clip:
    """Leave no pixel partly transparent.

    Args:
        matte: Alone, it goes behind everything. With a threshold, only behind what stays solid.
        threshold: Alpha below it becomes clear, the rest solid. Without a matte it defaults to 128.
        on_change: Called for each picture in which a pixel really changed.
    """
    if clip.opaque:
        return clip
    clear_below = threshold or (0 if matte else HALF_OPAQUE)

    def settled(pixels: Pixels) -> Pixels:
        alpha = pixels[..., 3]
        unsettled = (alpha < 255) & (alpha > 0) if clear_below else alpha < 255
        if not unsettled.any():
            return pixels
        on_change()
        colors = packed(pixels)[unsettled].view(np.uint8).reshape(-1, 4)
        cover = colors[:, 3:].astype(np.uint16)
        if matte:
            behind = np.array(matte, np.uint16) * (255 - cover)
            colors[:, :3] = (colors[:, :3] * cover + behind + 127) // 255
        colors[:, 3] = 255
        result = pixels.copy()
        packed(result)[unsettled] = packed(colors) * (cover[:, 0] >= clear_below)
        return result

    return replace(map_pixels(clip, settled), opaque=not clear_below)
