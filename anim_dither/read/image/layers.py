"""Playing the partial pictures of a GIF or an APNG onto a canvas, as a browser does.

Pillow decodes each picture, but its own compositing fails the test suites of both formats.
"""

from collections.abc import Iterable
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from PIL import Image

from anim_dither.edit.passes import Frames, Size, size_of
from anim_dither.model.clip import Frame, Pixels, Rect, packed

_BROWSER_DELAY = Fraction(1, 10)
_TOO_QUICK_FOR_BROWSERS = Fraction(1, 100)


class Disposal(Enum):
    """What becomes of a layer's rectangle after its delay."""

    KEEP = auto()
    ERASE = auto()
    RESTORE = auto()


class Layer(NamedTuple):
    """One stored picture. If it `blends`, the canvas shows through its transparency."""

    pixels: Pixels
    left: int
    top: int
    blends: bool
    disposal: Disposal
    delay: Fraction


def browser_delay(seconds: Fraction) -> Fraction:
    """Browsers show a frame of 10 ms or less for 100 ms, and files are made to look right there."""
    return _BROWSER_DELAY if seconds <= _TOO_QUICK_FOR_BROWSERS else seconds


def play(size: Size, layers: Iterable[Layer]) -> Frames:
    """One frame for each layer, on a canvas that starts transparent. Overhangs are cut off."""
    canvas = np.zeros((size[1], size[0], 4), np.uint8)
    for layer in layers:
        area = Rect(layer.left, layer.top, *size_of(layer.pixels)).slices
        below, shown = canvas[area], canvas.copy()
        above = layer.pixels[: below.shape[0], : below.shape[1]]
        shown[area] = _over(above, below) if layer.blends and below.size else above
        yield Frame(shown, browser_delay(layer.delay))
        if layer.disposal is not Disposal.RESTORE:
            packed(canvas)[area] = packed(shown)[area] if layer.disposal is Disposal.KEEP else 0


def _over(above: Pixels, below: Pixels) -> Pixels:
    return np.asarray(Image.alpha_composite(Image.fromarray(below), Image.fromarray(above)))
