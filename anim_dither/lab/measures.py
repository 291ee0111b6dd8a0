"""Figures about what a viewer sees. They take decoded pictures, so they suit anybody's file."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.srgb import LIGHT_OF_LEVEL, to_levels, to_light
from anim_dither.dither import Ditherer
from anim_dither.model.clip import Pixels

MEASURES: dict[str, Literal["screen_psnr", "light_psnr", "blurred_psnr"]] = {
    "screen": "screen_psnr",
    "light": "light_psnr",
    "levels": "blurred_psnr",
}
"""For each `--mix`, the figure that sees the dots as they were meant to be seen."""

_BLUR_PASSES = 4  # Adding neighbours four times is the filter 1 4 6 4 1: a Gaussian of one pixel.
_LIGHT = LIGHT_OF_LEVEL.astype(np.float32)
_LIGHT_OF_SIXTEENTHS = to_light(np.linspace(0, 1, 255 * 16 + 1)).astype(np.float32)
_PROBES = 12  # Each costs one more dither of the frame.


def measure_name(mix: str) -> str:
    return MEASURES[mix].replace("_psnr", " PSNR")


class Fidelity:
    """Squared error over many frames, in sRGB levels.

    Plain PSNR always favours no dither. The eye mixes neighbouring pixels, and so does the blur.
    `scale` is how many pixels wide each of these pictures' pixels is in the file.
    """

    def __init__(self, scale: int = 1) -> None:
        self._scale = scale
        self._sharp = self._blurred = self._as_light = self._on_screen = self._weight = 0.0

    def add(self, source: Pixels, shown: Pixels, weight: float) -> None:
        opaque = source[..., 3].min() == shown[..., 3].min() == 255
        backgrounds = (0,) if opaque else (0, 255)
        for background in backgrounds:
            wanted, seen = _over(source, background), _over(shown, background)
            error, afar = wanted - seen, _blurred_light(wanted) - _blurred_light(seen)
            smoothed = _blurred_screen(wanted, self._scale) - _blurred_screen(seen, self._scale)
            share = weight / len(backgrounds)
            self._sharp += share * float(np.square(error).mean())
            self._blurred += share * float(np.square(_blurred(error)).mean())
            self._as_light += share * float(np.square(afar).mean())
            self._on_screen += share * float(np.square(smoothed).mean())
        self._weight += weight

    @property
    def psnr(self) -> float | None:
        """In decibels; None when there is no error at all."""
        return self._decibels(self._sharp)

    @property
    def blurred_psnr(self) -> float | None:
        return self._decibels(self._blurred)

    @property
    def light_psnr(self) -> float | None:
        """As `blurred_psnr`, but it is the light that is blurred, as in the eye."""
        return self._decibels(self._as_light)

    @property
    def screen_psnr(self) -> float | None:
        """As `light_psnr`, after a browser has enlarged both pictures for a dense screen."""
        return self._decibels(self._on_screen)

    def _decibels(self, squares: float) -> float | None:
        return round(10 * math.log10(255**2 * self._weight / squares), 2) if squares else None


def _over(pixels: Pixels, background: int) -> NDArray[np.float32]:
    """(3, height, width): the picture on a grey background."""
    planes = np.moveaxis(pixels, 2, 0).astype(np.float32, order="C")
    seen: NDArray[np.float32] = (planes[:3] - background) * (planes[3] / 255) + background
    return seen


def _blurred(planes: NDArray[np.float32]) -> NDArray[np.float32]:
    margin = (_BLUR_PASSES // 2, _BLUR_PASSES // 2)
    planes = np.pad(planes, ((0, 0), margin, margin), "symmetric")
    for _ in range(_BLUR_PASSES):
        planes = planes[:, 1:] + planes[:, :-1]
        planes = planes[:, :, 1:] + planes[:, :, :-1]
    return planes * np.float32(0.25**_BLUR_PASSES)


def _blurred_light(planes: NDArray[np.float32]) -> NDArray[np.float32]:
    """From levels to levels."""
    light = _blurred(_LIGHT.take(planes.round().astype(np.uint8)))
    return np.asarray(to_levels(light) * 255, np.float32)


def _blurred_screen(planes: NDArray[np.float32], scale: int) -> NDArray[np.float32]:
    """As `_blurred_light`, at twice the size by interpolating levels.

    That gives each pixel a rim, one screen pixel wide, which has a quarter of its neighbour's
    level. The light of its rims, corners and middle is summed, so the picture never grows.
    """
    rim = 1 / (2 * scale)
    parts = [(side, share) for side, share in enumerate((rim, 1 - 2 * rim, rim)) if share]
    _, height, width = planes.shape
    levels = np.pad(planes.round().astype(np.uint16), ((0, 0), (1, 1), (1, 1)), "edge")
    light = np.zeros_like(planes)
    for top, tall in parts:
        rows = 3 * levels[:, 1:-1] + levels[:, top : top + height]
        for left, wide in parts:
            sixteenths = 3 * rows[..., 1:-1] + rows[..., left : left + width]
            light += tall * wide * _LIGHT_OF_SIXTEENTHS.take(sixteenths)
    return np.asarray(to_levels(_blurred(light)) * 255, np.float32)


def reach(dither: Ditherer, pixels: Pixels) -> int:
    """How far, in rows or columns, changing one pixel changes the dither: the worst of a few."""
    visible = np.argwhere(pixels[..., 3])
    probes = np.random.default_rng(0).choice(len(visible), min(_PROBES, len(visible)), False)
    before, farthest = dither(pixels), 0
    for y, x in visible[probes]:
        probed = pixels.copy()
        probed[y, x, :3] ^= 128  # Half the range away, in each channel.
        moved = np.argwhere(dither(probed) != before)
        farthest = max(farthest, int(abs(moved - (y, x)).max(initial=0)))
    return farthest
