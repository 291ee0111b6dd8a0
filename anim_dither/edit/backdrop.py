"""`--key-tolerance`: taking out a filmed backdrop, with soft edges that keep none of its colour.

Across an edge, colours slide from the backdrop's to the subject's. So a pixel looks down that slope
for the backdrop and up it for the subject, and its alpha is its place between the two. That finds
a sharp edge and a blurred one alike, and leaves the inside of the subject alone.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.edit.passes import Frames, map_passes
from anim_dither.model.clip import Clip, Frame, Mask, Pixels
from anim_dither.options.parsers import Color
from anim_dither.runtime.kernel import inlined, kernel, noinline

USUAL_TOLERANCE = 20

# Distances are in levels of 255.
_LEVELS_PER_TOLERANCE = 2.55
_LIGHT_WEIGHT = 0.5  # More or less light on the backdrop counts half, or its shadows would stay.
_LEAST_SLOPE = 3.0  # For each pixel. A gentler one is noise, or the subject's own shading.
_SLOPE_END = 0.3  # Of a slope's steepest step. Beyond one so gentle, the edge is over.
_WIDEST_EDGE = 32  # Pixels, for motion blur.
_BLEED = 2  # Pixels. Video has one hue for each 2x2, so the backdrop's reaches this far in.
_OFF_LINE = 0.1  # Of the way to the subject. A colour that lies further aside is hardly a blend.
_DOUBT = 0.05  # The weight of "this is no blend". With less, an outline passes for one.
_ALPHA_MARGIN = 0.06  # So near to clear or to solid is noise, and would show as a haze.
_NOISE = 28  # A codec shifts a still edge's pixel by up to this.

_WAYS = ((0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1))

_Rgb: TypeAlias = tuple[float, float, float]
_Distances: TypeAlias = NDArray[np.float32]


class _Key(NamedTuple):
    """The backdrop's colour, and how far from it a pixel is still backdrop."""

    red: float
    green: float
    blue: float
    radius: float


def without_backdrop(clip: Clip, color: Color, tolerance: int) -> Clip:
    key = _key(color, tolerance)

    def keyed(frames: Iterator[Frame]) -> Frames:
        seen = shown = None
        for frame in frames:
            pixels, result = frame.pixels, np.zeros_like(frame.pixels)
            distances = _distances(pixels, key)
            _cut_out(pixels, distances, _near_outline(distances > key.radius), key, result)
            if seen is None or shown is None:
                seen = pixels.copy()
            else:
                _hold_outline(pixels, result[..., 3].copy(), seen, shown, result)
            shown = result
            yield replace(frame, pixels=result)

    return replace(map_passes(clip, keyed), opaque=False)


def near_key(pixels: Pixels, color: Color) -> Mask:
    """What the usual tolerance takes for backdrop, with all that is transparent."""
    key = _key(color, USUAL_TOLERANCE)
    return _distances(pixels, key) <= key.radius


def _key(color: Color, tolerance: int) -> _Key:
    red, green, blue = map(float, color)
    return _Key(red, green, blue, tolerance * _LEVELS_PER_TOLERANCE)


def _distances(pixels: Pixels, key: _Key) -> _Distances:
    distances = np.empty(pixels.shape[:2], np.float32)
    _measure(pixels, key, distances)
    return distances


def _near_outline(subject: Mask) -> Mask:
    """For each block of `_WIDEST_EDGE`, whether subject and backdrop are both within reach."""

    def within_reach(mask: Mask) -> Mask:
        for _ in range(2):  # Rows, then columns.
            blocks = np.logical_or.reduceat(mask, range(0, mask.shape[1], _WIDEST_EDGE), axis=1)
            padded = np.pad(blocks.T, ((1, 1), (0, 0)))
            mask = padded[:-2] | padded[1:-1] | padded[2:]
        return mask

    return np.ascontiguousarray(within_reach(subject) & within_reach(~subject))


@kernel
def _measure(pixels: Pixels, key: _Key, distances: _Distances) -> None:
    backdrop = key.red, key.green, key.blue
    for y in range(pixels.shape[0]):
        for x in range(pixels.shape[1]):
            along, across = _split(_moved(_color(pixels, y, x, key), backdrop, -1.0), backdrop)
            distances[y, x] = math.sqrt((_LIGHT_WEIGHT * along) ** 2 + across**2)


@kernel
def _cut_out(
    pixels: Pixels, distances: _Distances, blocks: Mask, key: _Key, result: Pixels
) -> None:
    for y in range(pixels.shape[0]):
        for x in range(pixels.shape[1]):
            color = _color(pixels, y, x, key)
            alpha = 1.0 if distances[y, x] > key.radius else 0.0
            is_near = blocks[y // _WIDEST_EDGE, x // _WIDEST_EDGE]
            if is_near and _backdrop_beside(distances, y, x, key.radius, _BLEED)[0] >= 0:
                row, column = _backdrop_beside(distances, y, x, key.radius, 1)
                if row >= 0:
                    behind = _color(pixels, row, column, key)
                    color, alpha = _unblended(pixels, distances, y, x, key, behind)
                if alpha > 0:
                    color = _untinted(color, pixels, distances, y, x, key)
            level = round(alpha * pixels[y, x, 3])
            if level > 0:
                for channel in range(3):
                    result[y, x, channel] = round(min(max(color[channel], 0.0), 255.0))
                result[y, x, 3] = level


@inlined
def _backdrop_beside(
    distances: _Distances, y: int, x: int, radius: float, near: int
) -> tuple[int, int]:
    """The purest backdrop that is this `near`, or at the foot of a slope; -1 if there is none."""
    found, least = (-1, -1), min(radius, distances[y, x] - _LEAST_SLOPE)
    for down, right in _WAYS:
        for step in range(1, _reach(distances, y, x, down, right, -1.0, near) + 1):
            row, column = y + step * down, x + step * right
            if distances[row, column] <= least:
                found, least = (row, column), distances[row, column]
    return found


@noinline
def _unblended(
    pixels: Pixels, distances: _Distances, y: int, x: int, key: _Key, behind: _Rgb
) -> tuple[_Rgb, float]:
    """The colour and the alpha of an edge's pixel.

    The top of each slope around it may be the subject. It weighs more the nearer and higher it is,
    and the better a blend of it and the backdrop explains the pixel.
    """
    own = _color(pixels, y, x, key)
    total, shift = _DOUBT, (0.0, 0.0, 0.0)
    cover = _DOUBT if distances[y, x] > key.radius else 0.0
    for down, right in _WAYS:
        steps = _reach(distances, y, x, down, right, 1.0, _BLEED)
        row, column = y + steps * down, x + steps * right
        rise = distances[row, column] - max(distances[y, x], key.radius)
        if rise > 0:
            line = _moved(_color(pixels, row, column, key), behind, -1.0)
            length = math.sqrt(_dot(line, line))
            along, across = _split(_moved(own, behind, -1.0), line)
            share = min(max(along / length, 0.0), 1.0)
            misfit = 1 + (across / length / _OFF_LINE) ** 2
            weight = rise / ((row - y) ** 2 + (column - x) ** 2) / misfit**2
            total += weight
            cover += weight * share
            shift = _moved(shift, line, weight * (1 - share))
    alpha = (cover / total - _ALPHA_MARGIN) / (1 - 2 * _ALPHA_MARGIN)
    # The backdrop's share of the colour goes to the subject, as far as that is known.
    known = total if distances[y, x] > key.radius else max(total - _DOUBT, _DOUBT)
    return _moved(own, shift, 1 / known), min(max(alpha, 0.0), 1.0)


@noinline
def _untinted(
    color: _Rgb, pixels: Pixels, distances: _Distances, y: int, x: int, key: _Key
) -> _Rgb:
    """With no more of the backdrop's hue than the subject around it has."""
    tint = _tint(color, key)
    if tint <= 0:
        return color
    least = tint
    for down, right in _WAYS:
        steps = _reach(distances, y, x, down, right, 1.0, _BLEED + 1)
        least = min(least, _tint(_color(pixels, y + steps * down, x + steps * right, key), key))
    hue = _hue((key.red, key.green, key.blue))
    return _moved(color, hue, (max(least, 0.0) - tint) / math.sqrt(_dot(hue, hue)))


@inlined
def _reach(
    distances: _Distances, y: int, x: int, down: int, right: int, sign: float, least: int
) -> int:
    """How many steps this way lead to the end of a slope, which rises or falls by `sign`."""
    steepest = 0.0
    for step in range(_WIDEST_EDGE):
        row, column = y + step * down, x + step * right
        if not _is_inside(distances, row + down, column + right):
            return step
        slope = sign * (distances[row + down, column + right] - distances[row, column])
        steepest = max(steepest, slope)
        if slope < max(_LEAST_SLOPE, _SLOPE_END * steepest) and step + 1 >= least:
            return step + 1
    return _WIDEST_EDGE


@kernel
def _hold_outline(
    pixels: Pixels, alpha: NDArray[np.uint8], seen: Pixels, shown: Pixels, result: Pixels
) -> None:
    """A pixel of the outline stays as `shown` while its source is within noise of `seen`."""
    for y in range(pixels.shape[0]):
        for x in range(pixels.shape[1]):
            is_outline, change = 0 < alpha[y, x] < 255, 0.0
            for down, right in _WAYS:
                if _is_inside(alpha, y + down, x + right):
                    is_outline |= alpha[y + down, x + right] != alpha[y, x]
            for channel in range(4):
                change = max(change, abs(float(pixels[y, x, channel]) - seen[y, x, channel]))
            for channel in range(4):
                if is_outline and change <= _NOISE:
                    result[y, x, channel] = shown[y, x, channel]
                else:
                    seen[y, x, channel] = pixels[y, x, channel]


@inlined
def _is_inside(plane: NDArray[np.generic], y: int, x: int) -> bool:
    return bool(0 <= y < plane.shape[0] and 0 <= x < plane.shape[1])


@inlined
def _color(pixels: Pixels, y: int, x: int, key: _Key) -> _Rgb:
    if pixels[y, x, 3] == 0:
        return key.red, key.green, key.blue
    return float(pixels[y, x, 0]), float(pixels[y, x, 1]), float(pixels[y, x, 2])


@noinline
def _tint(color: _Rgb, key: _Key) -> float:
    """Above 0 for hues within 45 degrees of the key's. A grey key tints nothing."""
    along, across = _split(_hue(color), _hue((key.red, key.green, key.blue)))
    return along - across


@inlined
def _hue(color: _Rgb) -> _Rgb:
    """The colour less the grey of its luma."""
    return _moved(color, (1.0, 1.0, 1.0), -_dot(color, (0.2126, 0.7152, 0.0722)))


@inlined
def _split(vector: _Rgb, way: _Rgb) -> tuple[float, float]:
    """Its length along the way, and across it."""
    along = _dot(vector, way) / math.sqrt(max(_dot(way, way), 1.0))
    return along, math.sqrt(max(_dot(vector, vector) - along**2, 0.0))


@inlined
def _moved(start: _Rgb, way: _Rgb, times: float) -> _Rgb:
    return start[0] + times * way[0], start[1] + times * way[1], start[2] + times * way[2]


@inlined
def _dot(one: _Rgb, other: _Rgb) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
