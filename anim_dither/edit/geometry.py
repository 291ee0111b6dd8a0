"""The picture options: cropping, resizing, and centring on a shared canvas."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from PIL import Image

from anim_dither.edit.alpha import keyed, zero_transparent
from anim_dither.edit.canvas import placed
from anim_dither.edit.passes import Size, first_frame, map_pixels, size_of
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Pixels, Rect
from anim_dither.model.limits import check_frame_size
from anim_dither.options.parsers import Percent
from anim_dither.options.settings import Settings
from anim_dither.runtime.report import Notify

_FILTERS = {"smooth": Image.Resampling.LANCZOS, "nearest": Image.Resampling.NEAREST}


def cropped_size(name: str, size: Size, crop: Rect | None) -> Size:
    if crop is None:
        return size
    if crop.left + crop.width > size[0] or crop.top + crop.height > size[1]:
        raise AnimDitherError(
            f"{name}: --crop {crop.width}x{crop.height}+{crop.left}+{crop.top} reaches outside "
            f"the {size[0]}x{size[1]} picture; choose a part inside it"
        )
    return crop.width, crop.height


def fitted_size(name: str, size: Size, settings: Settings) -> Size:
    """The largest size of the same aspect within `--width` and `--height`.

    For `--fit crop` it is the least that covers them, which leaves `boxed` enough to cut off.
    """
    factors = [
        limit.amount / 100 if isinstance(limit, Percent) else Fraction(limit, side)
        for limit, side in zip((settings.width, settings.height), size, strict=True)
        if limit
    ]
    covers = settings.fit == "crop" and settings.exact_size
    factor = max(factors) if covers else min(factors, default=Fraction(1))
    fitted = max(1, round(size[0] * factor)), max(1, round(size[1] * factor))
    check_frame_size(name, *fitted)
    return fitted


def cropped(name: str, pixels: Pixels, crop: Rect | None) -> Pixels:
    cropped_size(name, size_of(pixels), crop)
    return np.ascontiguousarray(pixels[crop.slices]) if crop else pixels


def resized(pixels: Pixels, size: Size, resample: str = "smooth") -> Pixels:
    """Pillow weighs colours by their alpha, so transparent pixels leave no dark fringe."""
    if size_of(pixels) == size:
        return pixels
    return zero_transparent(np.asarray(Image.fromarray(pixels).resize(size, _FILTERS[resample])))


def fitted(name: str, pixels: Pixels, settings: Settings) -> Pixels:
    return resized(pixels, fitted_size(name, size_of(pixels), settings), settings.resample)


def resize(clip: Clip, size: Size, resample: str = "smooth") -> Clip:
    return map_pixels(clip, lambda pixels: resized(pixels, size, resample))


def reframe(clip: Clip, settings: Settings, notify: Notify) -> Clip:
    """Apply `--crop`, then `--key-color`, then `--width` and `--height`."""

    def reframed(pixels: Pixels) -> Pixels:
        part = keyed(cropped(clip.name, pixels, settings.crop), settings.key_color)
        mention_enlarging(clip.name, size_of(part), settings, notify)
        return fitted(clip.name, part, settings)

    pivot = clip.pivot
    if pivot and settings.crop:
        pivot = pivot.after_crop(size_of(first_frame(clip).pixels), settings.crop)
    opaque = clip.opaque and not settings.key_color
    return replace(map_pixels(clip, reframed), opaque=opaque, pivot=pivot)


def mention_enlarging(name: str, size: Size, settings: Settings, notify: Notify) -> None:
    width, height = fitted_size(name, size, settings)
    if width * height > size[0] * size[1] and settings.resample != "nearest":
        notify(
            f"{name}: {size[0]}x{size[1]} is enlarged to {width}x{height}, which adds bytes but no "
            "detail; leave out --width and --height, or use --scale for sharp pixels"
        )


def _middle(inner: Size, outer: Size) -> Rect:
    """Halves round toward zero, so that swapping the sizes gives the opposite offset."""
    return Rect(int((outer[0] - inner[0]) / 2), int((outer[1] - inner[1]) / 2), *inner)


def centered(pixels: Pixels, canvas: Size) -> Pixels:
    """The middle of a picture that covers the canvas, or else all of it on a transparent one."""
    width, height = size = size_of(pixels)
    if width >= canvas[0] and height >= canvas[1]:
        return pixels if size == canvas else cropped("", pixels, _middle(canvas, size))
    if width > canvas[0] or height > canvas[1]:  # A PNG may say after its pixels that it is turned.
        return centered(fitted("", pixels, Settings(width=canvas[0], height=canvas[1])), canvas)
    return placed(pixels, _middle(size, canvas), canvas)


def pad(clip: Clip, canvas: Size) -> Clip:
    return replace(map_pixels(clip, lambda pixels: centered(pixels, canvas)), opaque=False)


def boxed(clip: Clip, settings: Settings) -> Clip:
    """Apply `--fit` to a clip that is resized already."""
    if not (box := settings.exact_size):
        return clip
    check_frame_size(clip.name, *box)
    pivot = clip.pivot
    if pivot:
        size = size_of(first_frame(clip).pixels)
        pivot = pivot.after_crop(size, _middle(box, size))
    return replace(pad(clip, box), opaque=clip.opaque and settings.fit == "crop", pivot=pivot)


def shared_canvas(sizes: list[tuple[str, Size]], settings: Settings) -> Size | None:
    """The canvas for these named pictures, already resized; None when they need none."""
    first_name, first = sizes[0]
    for name, size in sizes:
        if size != first:
            if not (settings.width and settings.height):
                raise mixed_sizes(name, size, first_name, first)
            largest = max(size[0] for _, size in sizes), max(size[1] for _, size in sizes)
            return settings.exact_size or largest
    return None


def mixed_sizes(name: str, size: Size, first_name: str, first: Size) -> AnimDitherError:
    return AnimDitherError(
        f"{name} comes out {size[0]}x{size[1]} but {first_name} {first[0]}x{first[1]}; "
        "give both --width and --height to fit every frame on one canvas"
    )
