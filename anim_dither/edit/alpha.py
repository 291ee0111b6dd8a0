"""Transparency: one value for transparent, a matte behind it, or a hard edge."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from anim_dither.edit.backdrop import USUAL_TOLERANCE, near_key
from anim_dither.edit.passes import Frames, map_passes, map_pixels
from anim_dither.model.clip import OPAQUE, Clip, Frame, Pixels, packed
from anim_dither.model.limits import OutputLimits
from anim_dither.model.palette import Palette
from anim_dither.options.parsers import Color
from anim_dither.runtime.report import Notify

HALF_OPAQUE = 128
_BLACK = (0, 0, 0)
_BACKDROP_SHARE = 0.25  # Of the border. A sprite's own outline seldom takes as much.
_FAINTEST = 1 << 24  # Alpha is the top byte of a packed colour.


def zero_transparent(pixels: Pixels) -> Pixels:
    """Drop the colours that hide under transparent pixels, which would count as changes."""
    pixels = np.ascontiguousarray(pixels)
    colors = packed(pixels)
    if colors.min() >= _FAINTEST:
        return pixels
    cleaned = np.empty_like(pixels)
    np.multiply(colors, colors >= _FAINTEST, out=packed(cleaned))
    return cleaned


def keyed(pixels: Pixels, key: Color | None) -> Pixels:
    """Make every pixel of exactly this colour transparent."""
    if key is None:
        return pixels
    colors, result = packed(pixels), np.empty(pixels.shape, np.uint8)
    np.multiply(colors, colors % _FAINTEST != int.from_bytes(key, "little"), out=packed(result))
    return result


def mention_odd_alpha(clip: Clip, key: Color | None, tolerance: int, notify: Notify) -> Clip:
    """Says at the end of a pass if nothing was visible, or if the key took out too little."""

    def watched(frames: Iterator[Frame]) -> Frames:
        is_visible, is_keyed = False, key is None
        for frame in frames:
            is_visible = is_visible or packed(frame.pixels).max() > 0
            is_keyed = is_keyed or packed(frame.pixels).min() < OPAQUE
            yield frame
        if not is_visible:
            way_out = "check --key-color" if key else "if it should, save it without alpha"
            notify(f"{clip.name}: every pixel is transparent, so nothing shows; {way_out}")
        elif key and not tolerance and _misses_backdrop(frame.pixels, key):
            notify(
                f"{clip.name}: much of it is near --key-color but not exactly that colour, and "
                f"stays; try --key-tolerance {USUAL_TOLERANCE}"
            )
        elif not is_keyed:
            corner = frame.pixels[0, 0, :3].tobytes().hex()
            notify(
                f"{clip.name}: no pixel {'is near' if tolerance else 'has exactly'} the colour of "
                f"--key-color; its top left corner is {corner}"
            )

    return clip if clip.opaque else map_passes(clip, watched)


def _misses_backdrop(pixels: Pixels, key: Color) -> bool:
    """Whether a good part of the picture's border is nearly the key colour, and still there."""
    border = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])[None]
    left = near_key(border, key) & (border[..., 3] >= HALF_OPAQUE)
    return bool(left.mean() > _BACKDROP_SHARE)


def fit_alpha(
    clip: Clip, outputs: Sequence[OutputLimits], given: Palette | None, notify: Notify
) -> Clip:
    """The clip with only as much transparency as every output, and a given palette, can hold."""
    by_alpha = {output.alpha: output.name for output in outputs}
    alphas = set() if given is None else set(given.colors[:, 3].tolist())
    where = " in all outputs" if len(by_alpha) > 1 else ""
    if "none" in by_alpha or (given and given.keep_index is None and alphas == {255}):
        cause = (
            f"{by_alpha['none']} cannot hold"
            if "none" in by_alpha
            else "the palette is too full for"
        )
        text = f"{cause} transparency, so it becomes black{where}; --matte picks another colour"
        return flatten_alpha(clip, _BLACK, None, lambda: notify(text))
    if "hard" in by_alpha or (given and alphas <= {0, 255}):
        cause = f"{by_alpha['hard']} cannot hold" if "hard" in by_alpha else "the palette has no"
        text = (
            f"{cause} partial transparency, so edges become hard{where}; "
            "see --matte and --alpha-threshold"
        )
        return flatten_alpha(clip, None, HALF_OPAQUE, lambda: notify(text))
    return clip


def flatten_alpha(
    clip: Clip,
    matte: Color | None = None,
    threshold: int | None = None,
    on_change: Callable[[], None] = lambda: None,
) -> Clip:
    """Leave no pixel partly transparent.

    Args:
        matte: Alone, it goes behind everything. With a threshold, only behind what stays solid.
        threshold: Alpha below it becomes 0, the rest 255. Without a matte it defaults to 128.
        on_change: Called for each picture in which a pixel really changed.
    """
    if clip.opaque or clip.table is not None:  # A kept table is changed in place of its pixels.
        return clip
    transparent_below = threshold or (0 if matte else HALF_OPAQUE)

    def settled(pixels: Pixels) -> Pixels:
        if packed(pixels).min() >= OPAQUE:
            return pixels
        alpha = pixels[..., 3]
        unsettled = (alpha < 255) & (alpha > 0) if transparent_below else alpha < 255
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
        packed(result)[unsettled] = packed(colors) * (cover[:, 0] >= transparent_below)
        return result

    return replace(map_pixels(clip, settled), opaque=not transparent_below)
