"""How dots add up, and how a mixture looks.

Where each pixel is shown as it is, dots add up as light. Where the picture is shrunk, they add up
as sRGB levels. A browser on a dense screen enlarges it by interpolating levels, which lies between.
Each way has its *amounts* of CIE X, Y and Z, of which a mixture has the mean.

Whether two colours that are far apart look alike is judged in CIELAB, since XYB is right only about
small differences. A translucent colour is placed as in `xyb`; the last axis is its transparency.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.srgb import LIGHT_OF_LEVEL
from anim_dither.color.xyb import DARK_RESPONSE, cube_root, over_background
from anim_dither.model.clip import packed
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.runtime.simd import Vec4, Vectors, lane, load, splat, store, vec4

# Rows: what red, green and blue add to X, Y and Z, each as a share of white's.
_XYZ = np.array([[0.4339, 0.2126, 0.0177], [0.3762, 0.7152, 0.1095], [0.1899, 0.0722, 0.8728]])
# CIELAB takes pure blue for a purple. With so much of Z taken out of X, it is no redder than grey.
_Z_IN_X = 0.135
_XYZ[:, 0] = (_XYZ[:, 0] - _Z_IN_X * _XYZ[:, 2]) / (1 - _Z_IN_X)
# CIELAB's three axes and transparency, scaled so that black to white is about 255.
_SCALES = np.array([300, 1150, 520, 127.5], np.float32)
_ROOT_OF_LEVELS = 0.63  # Its slope takes levels from 0 to 1 across the same range as light.
# How much of a dot's contrast a browser smooths away: at most, and times --scale. Both are fitted
# to dithers that were enlarged 1.5 to 3 times.
_MOST_SMOOTHED, _SMOOTHED_AT_EDGES = 0.73, 0.88
_POWER_OF_LIGHT = 2.2  # Light is about the level to this power.


class Mixing(NamedTuple):
    """One way for dots to add up.

    Attributes:
        amounts: What each level of each channel adds to X, Y and Z.
        as_light: The eye gets this share of the dots' mean light, and the rest as the light of
            their mean level.
    """

    amounts: Vectors
    as_light: float


def _amounts(by_level: NDArray[np.float64]) -> Vectors:
    table = np.zeros((3, 256, 4), np.float32)
    table[..., :3] = _XYZ[:, None, :] * by_level[None, :, None]
    return table


_LIGHT = _amounts(LIGHT_OF_LEVEL)


def mixing_for(mix: str | None, scale: int) -> Mixing:
    """None is `light`."""
    if mix in (None, "light"):
        return Mixing(_LIGHT, 1.0)
    as_light = 1 - min(_MOST_SMOOTHED, _SMOOTHED_AT_EDGES / scale) if mix == "screen" else 0.0
    power = 1 + (_POWER_OF_LIGHT - 1) * as_light
    return Mixing(_amounts((np.arange(256) / 255) ** power), as_light)


@inlined
def amount_of(amounts: Vectors, rgba: int) -> Vec4:
    """A packed pixel's X, Y, Z and transparency. A mixture has the mean of its dots' amounts."""
    seen = over_background(rgba)
    return (
        load(amounts, seen & 255)
        + load(amounts, 256 + (seen >> 8 & 255))
        + load(amounts, 512 + (seen >> 16 & 255))
        + vec4(0, 0, 0, 1 - (rgba >> 24) / 255)
    )


@inlined
def opponents(xyz: Vec4) -> Vec4:
    """As lightness, red-green, yellow-blue and transparency."""
    x, y, z = lane(xyz, 0), lane(xyz, 1), lane(xyz, 2)
    return vec4(y, x - y, y - z, lane(xyz, 3)) * load(_SCALES, 0)


@inlined
def light_of(rgba: int) -> Vec4:
    return amount_of(_LIGHT, rgba)


@inlined
def look_of(light: Vec4) -> Vec4:
    """In CIELAB, with XYB's smooth way through black."""
    roots = cube_root(light + DARK_RESPONSE)
    return opponents(vec4(lane(roots, 0), lane(roots, 1), lane(roots, 2), lane(light, 3)))


@inlined
def look_slopes(amount: Vec4, as_light: float) -> Vec4:
    """How much a little more of each amount changes the look. Light does far more in the dark."""
    share = np.sqrt(as_light)
    roots = cube_root(amount + DARK_RESPONSE) * share + _ROOT_OF_LEVELS * (1 - share)
    slopes = splat(1 / 3) / (roots * roots)
    return vec4(lane(slopes, 0), lane(slopes, 1), lane(slopes, 2), 1)


def placed(colors: NDArray[np.uint8], mixing: Mixing) -> tuple[Vectors, Vectors, Vectors]:
    """For (count, 4) RGBA colours: their amounts, the same as opponents, and their looks."""
    amounts, dots, looks = np.empty((3, len(colors), 4), np.float32)
    _place(packed(np.ascontiguousarray(colors)), mixing, amounts, dots, looks)
    return amounts, dots, looks


@kernel
def _place(
    colors: NDArray[np.uint32], mixing: Mixing, amounts: Vectors, dots: Vectors, looks: Vectors
) -> None:
    for at in range(len(colors)):
        store(amounts, at, amount_of(mixing.amounts, colors[at]))
        store(dots, at, opponents(load(amounts, at)))
        store(looks, at, look_of(light_of(colors[at])))
