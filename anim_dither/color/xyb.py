"""The space in which colours are compared: JPEG XL's XYB, scaled, with an axis for alpha.

A point is (lightness, red-green, blue-yellow, transparency). A unit of lightness is about one sRGB
level. A translucent colour is placed where it appears over mid-grey; the last axis makes up the
error that it would show over black or white.
"""

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.srgb import LIGHT_OF_LEVEL, to_levels
from anim_dither.model.clip import OPAQUE, packed
from anim_dither.runtime.kernel import inlined, kernel, noinline
from anim_dither.runtime.simd import (
    Vec,
    Vec4,
    Vectors,
    bits,
    channels,
    from_bits,
    lane,
    load,
    load8,
    pack,
    splat,
    store,
    store8,
)

# Rows: the long, medium and short cones' response to linear red, green and blue.
_CONES = np.array([[0.3, 0.622, 0.078], [0.23, 0.692, 0.078], [0.2434, 0.2048, 0.5518]])
DARK_RESPONSE = 0.0038  # Keeps the cube root from being infinitely steep at black.
_LIGHTNESS_SCALE = 300  # Spreads black to white over about 255 units.
_RED_GREEN_SCALE = 8  # The two colour scales scored best across filmed, drawn and screen clips.
_BLUE_YELLOW_SCALE = 1.6
_TRANSPARENCY_SCALE = 0.5  # Black and white backgrounds lie half the range away from mid-grey.
_BACKGROUND = 128
_SLOPE_SPAN = 4  # Levels on either side of a colour: about as far as a dither strays.

# Rows: what the cube root of each cone's response adds to each axis.
_AXES = (_LIGHTNESS_SCALE / 2) * np.array(
    [
        [1, _RED_GREEN_SCALE, -_BLUE_YELLOW_SCALE, 0],
        [1, -_RED_GREEN_SCALE, -_BLUE_YELLOW_SCALE, 0],
        [0, 0, 2 * _BLUE_YELLOW_SCALE, 0],
    ],
    np.float32,
)
_BLACK = float(_LIGHTNESS_SCALE * np.cbrt(DARK_RESPONSE))
_ORIGINS = np.array(  # By alpha.
    [(-_BLACK, 0, 0, (255 - alpha) * _TRANSPARENCY_SCALE) for alpha in range(256)], np.float32
)
_INVERSE_CUBE_ROOT_BITS = float(0x54A2FA8C)  # 4/3 of the bits of 1.0, nudged to centre the error.


def _cone_table() -> Vectors:
    """What each level of each channel adds to the cones' responses."""
    table = np.full((3, 256, 4), DARK_RESPONSE / 3, np.float32)
    table[..., :3] += _CONES.T[:, None, :] * LIGHT_OF_LEVEL[None, :, None]
    return table


_CONE_TABLE = _cone_table()


@inlined
def cube_root(value: Vec) -> Vec:
    """Good to five digits: a guess at the inverse root, and two of Newton's steps."""
    inverse = from_bits(bits(value) * (-1 / 3) + _INVERSE_CUBE_ROOT_BITS)
    third = value * (-1 / 3)
    inverse *= (third * inverse) * (inverse * inverse) + 4 / 3
    inverse *= (third * inverse) * (inverse * inverse) + 4 / 3
    return value * inverse * inverse


@inlined
def over_background(rgba: int) -> int:
    """A packed pixel's red, green and blue, as they show over mid-grey."""
    if rgba < OPAQUE:
        rgba = pack((channels(rgba) - _BACKGROUND) * ((rgba >> 24) / 255) + (_BACKGROUND + 0.5))
    return rgba


@inlined
def _cones(rgba: int) -> Vec4:
    """The three cones' responses to a packed pixel over the background."""
    rgba = over_background(rgba)
    return (
        load(_CONE_TABLE, rgba & 255)
        + load(_CONE_TABLE, 256 + (rgba >> 8 & 255))
        + load(_CONE_TABLE, 512 + (rgba >> 16 & 255))
    )


@inlined
def _point(roots: Vec4, rgba: int) -> Vec4:
    return (
        splat(lane(roots, 0)) * load(_AXES, 0)
        + splat(lane(roots, 1)) * load(_AXES, 1)
        + (splat(lane(roots, 2)) * load(_AXES, 2) + load(_ORIGINS, rgba >> 24))
    )


@inlined
def perceive(rgba: int) -> Vec4:
    """A packed pixel's point."""
    return _point(cube_root(_cones(rgba)), rgba)


@noinline
def perceive_many(pixels: NDArray[np.uint32], count: int, points: Vectors) -> None:
    """The first `count` pixels' points. Short loops let the CPU overlap many pixels.

    Roots are taken in pairs, so `points` must have an even length.
    """
    for at in range(count):
        store(points, at, _cones(pixels[at]))
    for pair in range((count + 1) // 2):
        store8(points, pair, cube_root(load8(points, pair)))
    for at in range(count):
        store(points, at, _point(load(points, at), pixels[at]))


@kernel
def _perceive_all(pixels: NDArray[np.uint32], points: Vectors) -> None:
    for at in range(len(pixels)):
        store(points, at, perceive(pixels[at]))


def to_points(colors: NDArray[np.uint8]) -> Vectors:
    """The points of any array of RGBA colours, in the same shape."""
    points = np.empty(colors.shape, np.float32)
    _perceive_all(packed(np.ascontiguousarray(colors)).ravel(), points.reshape(-1, 4))
    return points


def channel_slopes(colors: NDArray[np.uint8]) -> Vectors:
    """(colour, channel, axis): how far one level of a channel moves the point of each colour."""
    steps = _SLOPE_SPAN * np.eye(4, dtype=int)
    low, high = (
        np.clip(colors[:, None] + step, 0, 255).astype(np.uint8) for step in (-steps, steps)
    )
    levels = (high - low).sum(axis=2, keepdims=True, dtype=np.float32)
    return np.asarray((to_points(high) - to_points(low)) / levels, np.float32)


def to_colors(points: NDArray[np.floating]) -> NDArray[np.uint8]:
    """The RGBA colours at these points, or the nearest that sRGB has."""
    roots = (points[..., :3] + (_BLACK, 0, 0)) @ np.linalg.inv(_AXES[:, :3].astype(np.float64))
    linear = np.clip((roots**3 - DARK_RESPONSE) @ np.linalg.inv(_CONES).T, 0, 1)
    seen = 255 * to_levels(linear)
    alpha = np.clip(np.rint(255 - points[..., 3:] / _TRANSPARENCY_SCALE), 1, 255)
    straight = (seen - _BACKGROUND) * 255 / alpha + _BACKGROUND
    rgba = np.concatenate([straight, alpha], axis=-1)
    return np.asarray(np.clip(np.rint(rgba), 0, 255), np.uint8)
