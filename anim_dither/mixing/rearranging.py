"""Moving a dither's dots to where the eye blends them best.

This is direct binary search (Analoui and Allebach, 1992). A pixel can take another entry of its
mixture, or swap with a neighbour. Eight pixels at a time make whichever moves lower the squared
error of the blurred picture. That error's *slope* at each pixel is kept up to date, so weighing a
move takes a few operations. The pull of the source's detail is part of that slope. Errors outside
the area that is worked on count as 0.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from anim_dither.mixing.detail import Detail
from anim_dither.mixing.mixture import (
    PLACES,
    WHOLE,
    Mixtures,
    is_sparse,
    largest_share,
    mean_of,
    member,
)
from anim_dither.model.clip import Indices, Mask, Rect
from anim_dither.model.delta import CELL, Plane
from anim_dither.runtime.kernel import inlined, kernel, noinline
from anim_dither.runtime.simd import (
    Vec8,
    Vectors,
    at_most,
    first_bit,
    hmin,
    if_equal,
    lane,
    load,
    load8,
    load8_from,
    splat8,
    store8,
    store8_from,
    vmax,
    vmin,
)

REACH = 5
"""Errors farther apart than this, in pixels, do not blend."""

# The eye's blur on each axis, in pixels, at a usual distance from a screen. It is sharpest for
# lightness. A faint wider blur keeps the mean right.
_BLURS = np.array([[1.05], [1.25], [1.8]])
_WIDE_BLUR, _WIDE_SHARE = 2.0, 0.1
# Rare dots feel a tile's edge more than each other, and would line up along it. So their moves must
# gain this share of one dot's error, and on the edge they stay if one entry has the second share.
_STIFFNESS, _EDGE_SHARE = 0.05, int(0.84 * WHOLE)
_FIXED = 1e15  # As a stiffness, it allows no move.
# How hard a level of detail draws a dot, against a level of blurred error. At 2 text is still soft,
# and at 7 faces are harsh.
_PULL = float32(3.4)
_PRICELESS = 24  # Levels of detail at which a new dot costs nothing.
_LEAST_GAIN = 0.01  # So that rounding alone moves nothing.

_LANES, _AXES, _SPAN = 8, 3, 2 * REACH + 1
_DOWNS, _ACROSSES = np.array([[-1, -1, -1, 0, 0, 1, 1, 1], [-1, 0, 1, -1, 1, -1, 0, 1]])
_SWAPS = len(_DOWNS)

# An area's planes. Up to `_KEPT` there is one for each axis: the slope, the dot that is shown, the
# mixture's mean, and each of its entries. Then the lightness of the canvas's dot, which names it.
_SLOPE, _SHOWN, _MEAN, _MEMBERS = range(0, 4 * _AXES, _AXES)
_KEPT = _MEMBERS + PLACES * _AXES
_PRICE, _STIFF, _SCRATCH, _PLANES = range(_KEPT + 1, _KEPT + 5)


def _overlaps() -> Vectors:
    """(axis, offset): how much the blurs of two pixels in a line overlap. One's own is 1."""
    squares = np.arange(-REACH, REACH + 1) ** 2
    overlaps = np.exp(-squares / (4 * _BLURS**2))
    overlaps += _WIDE_SHARE * np.exp(-squares / (4 * _WIDE_BLUR**2))
    whole_vectors = np.pad(overlaps / overlaps[:, REACH, None], ((0, 0), (0, -_SPAN % _LANES)))
    return np.asarray(whole_vectors, float32)


_OVERLAPS = _overlaps()
_OF_SWAPS = np.ascontiguousarray(1 - _OVERLAPS[:, REACH + _DOWNS] * _OVERLAPS[:, REACH + _ACROSSES])


class Dots(NamedTuple):
    """A dithered picture. `points` are the entries, as in `Mixer`."""

    indices: Indices
    mixtures: Mixtures
    detail: Detail
    points: Vectors


class Draft(NamedTuple):
    """A frame's dither. With a coarse palette it has `dots`, which may still want rearranging."""

    indices: Indices
    dots: Dots | None = None
    is_finished: bool = True


class Holding(NamedTuple):
    """Makes it cost something to show another entry than the canvas does.

    Attributes:
        prices: For each cell, as a share of the blurred error that such a dot would make alone.
            It falls to nothing on a line, which must look as it would in a first frame.
    """

    canvas: Indices
    prices: Plane


_NO_HOLDING = Holding(np.empty((0, 0), np.uint8), np.empty((0, 0), float32))


class _Room(NamedTuple):
    """For one area, with a margin. `planes` is flat: (plane, row, column)."""

    planes: Vectors
    plane: int
    stride: int
    moves: Vectors


def rearrange(
    dots: Dots,
    movable: Mask,
    areas: NDArray[np.int64],
    passes: int,
    context: int = 0,
    holding: Holding | None = None,
) -> None:
    """Change `dots.indices` inside each (left, top, width, height), one area after another.

    An area also sees the errors of the pixels within `context` of it. Only opaque pixels may move.
    """
    width, height = areas[:, 2:].max(axis=0).tolist()
    stride = -(-(width + 2 * REACH) // _LANES) * _LANES
    plane = stride * (height + 2 * REACH) + 2 * _LANES
    room = _Room(np.zeros((_PLANES + 1) * plane, float32), plane, stride, np.empty(_LANES, float32))
    _rearrange(dots, movable, areas, passes, context, holding or _NO_HOLDING, room)


@kernel
def _rearrange(
    dots: Dots,
    movable: Mask,
    areas: NDArray[np.int64],
    passes: int,
    context: int,
    holding: Holding,
    room: _Room,
) -> None:
    for number in range(len(areas)):
        area = Rect(areas[number, 0], areas[number, 1], areas[number, 2], areas[number, 3])
        origin = (REACH - area.top) * room.stride + REACH - area.left
        if not _load_choices(dots, movable, area, not context, holding, room, origin):
            continue
        _load_slopes(dots, area, context, room, origin)
        for _ in range(passes):
            for y in range(area.top, area.top + area.height):
                for x in range(area.left, area.left + area.width, _LANES):
                    _improve(dots, room, origin + y * room.stride + x, y, x)


@inlined
def _put(room: _Room, plane: int, at: int, value: float) -> None:
    room.planes[uint64(plane * room.plane + at)] = value


@inlined
def _get8(room: _Room, plane: int, at: int) -> Vec8:
    return load8_from(room.planes, plane * room.plane + at)


@inlined
def _put_entry(room: _Room, plane: int, at: int, points: Vectors, entry: int) -> None:
    for axis in range(_AXES):
        _put(room, plane + axis, at, points[uint64(entry), axis])


@noinline
def _load_choices(
    dots: Dots,
    movable: Mask,
    area: Rect,
    has_edge: bool,
    holding: Holding,
    room: _Room,
    origin: int,
) -> bool:
    """Returns whether any pixel has one."""
    for at in range(room.plane):
        _put(room, _STIFF, at, _FIXED)
    right, bottom, found = area.left + area.width - 1, area.top + area.height - 1, False
    for y in range(area.top, bottom + 1):
        for x in range(area.left, right + 1):
            at, mixture = origin + y * room.stride + x, dots.mixtures[uint64(y), uint64(x)]
            is_edge = has_edge and (y in (area.top, bottom) or x in (area.left, right))
            most = _EDGE_SHARE if is_edge else WHOLE
            if movable[uint64(y), uint64(x)] and largest_share(mixture) < most:
                found = True
                _put(room, _STIFF, at, _STIFFNESS * is_sparse(mixture))
                for place in range(PLACES):
                    _put_entry(
                        room, _MEMBERS + place * _AXES, at, dots.points, member(mixture, place)
                    )
                if len(holding.canvas):
                    _put(room, _KEPT, at, dots.points[holding.canvas[uint64(y), uint64(x)], 0])
                    price = holding.prices[uint64(y // CELL), uint64(x // CELL)]
                    detail = float32(abs(dots.detail[uint64(y), uint64(x)]))
                    plainness = max(float32(1) - detail * float32(1 / _PRICELESS), float32(0))
                    _put(room, _PRICE, at, price * plainness)
    return found


@noinline
def _load_slopes(dots: Dots, area: Rect, context: int, room: _Room, origin: int) -> None:
    for at in range(_AXES * room.plane):
        _put(room, _SLOPE, at, 0)
    height, width = dots.indices.shape
    for y in range(max(area.top - context, 0), min(area.top + area.height + context, height)):
        for x in range(max(area.left - context, 0), min(area.left + area.width + context, width)):
            at, mixture = origin + y * room.stride + x, dots.mixtures[uint64(y), uint64(x)]
            shown = load(dots.points, dots.indices[uint64(y), uint64(x)])
            mean = mean_of(mixture, dots.points) if mixture else shown
            for axis in range(_AXES):
                _put(room, _SHOWN + axis, at, lane(shown, axis))
                _put(room, _MEAN + axis, at, lane(mean, axis))
                _put(room, _SLOPE + axis, at, lane(shown - mean, axis))
    for axis in range(_AXES):
        _blur(room, _SLOPE + axis, _SCRATCH, axis, room.stride, area.height)
        _blur(room, _SCRATCH, _SLOPE + axis, axis, 1, area.height)
    for y in range(area.top, area.top + area.height):
        for x in range(area.left, area.left + area.width):
            pull = float32(dots.detail[uint64(y), uint64(x)]) * _PULL
            room.planes[uint64(_SLOPE * room.plane + origin + y * room.stride + x)] -= pull


@inlined
def _blur(room: _Room, source: int, blurred: int, axis: int, step: int, rows: int) -> None:
    for at in range(REACH * room.stride, (REACH + rows) * room.stride, _LANES):
        total = _get8(room, source, at)
        for offset in range(1, REACH + 1):
            pair = _get8(room, source, at - offset * step) + _get8(room, source, at + offset * step)
            total += pair * _OVERLAPS[axis, REACH + offset]
        store8_from(room.planes, blurred * room.plane + at, total)


@inlined
def _improve(dots: Dots, room: _Room, at: int, y: int, x: int) -> None:
    """Make the best move of the eight pixels from (x, y) on, while one gains."""
    if not at_most(_get8(room, _STIFF, at), 1):
        return
    for _ in range(_LANES):
        costs = _weigh_moves(room, at)
        least = hmin(costs)
        if least > -_LEAST_GAIN:
            return
        step = first_bit(at_most(costs, least))
        move, own = int(room.moves[uint64(step)]), dots.indices[uint64(y), uint64(x + step)]
        if move < _SWAPS:
            down, across = _DOWNS[move], step + _ACROSSES[move]
            other = dots.indices[uint64(y + down), uint64(x + across)]
            _repaint(dots, room, at + down * room.stride + across, y + down, x + across, own)
        else:
            other = np.uint8(member(dots.mixtures[uint64(y), uint64(x + step)], move - _SWAPS))
        _repaint(dots, room, at + step, y, x + step, other)


@inlined
def _toll(room: _Room, at: int, before: Vec8, after: Vec8) -> Vec8:
    """What pixels pay, or get back, for going from one dot's lightness to another's."""
    kept, price = _get8(room, _KEPT, at), _get8(room, _PRICE, at)
    return (
        if_equal(before, kept, price, 0) - if_equal(after, kept, price, 0) + _get8(room, _STIFF, at)
    )


@inlined
def _weigh_moves(room: _Room, at: int) -> Vec8:
    """Half the change in squared error by each pixel's best move, which goes in `room.moves`."""
    least, best, own = splat8(0), splat8(0), _get8(room, _SHOWN, at)
    for move in range(_SWAPS):
        there = at + _DOWNS[move] * room.stride + _ACROSSES[move]
        other, cost = _get8(room, _SHOWN, there), splat8(0)
        toll = _toll(room, at, own, other) + _toll(room, there, other, own)
        for axis in range(_AXES):
            change = _get8(room, _SHOWN + axis, there) - _get8(room, _SHOWN + axis, at)
            slope = _get8(room, _SLOPE + axis, at) - _get8(room, _SLOPE + axis, there)
            cost += change * (slope + change * (toll + _OF_SWAPS[axis, move]))
        least = vmin(least, cost)
        best = if_equal(least, cost, move, best)
    for place in range(PLACES):
        plane, cost, alone = _MEMBERS + place * _AXES, splat8(0), splat8(0)
        toll = _toll(room, at, own, _get8(room, plane, at))
        for axis in range(_AXES):
            shown = _get8(room, _SHOWN + axis, at)
            change, error = (
                _get8(room, plane + axis, at) - shown,
                shown - _get8(room, _MEAN + axis, at),
            )
            alone += change * (error + change * 0.5)
            cost += change * (_get8(room, _SLOPE + axis, at) - error + change * toll)
        # A dot gets no credit for being quieter in itself, or rare dots would all vanish.
        cost += vmax(alone, 0)
        least = vmin(least, cost)
        best = if_equal(least, cost, _SWAPS + place, best)
    store8(room.moves, 0, best)
    return least


@noinline
def _repaint(dots: Dots, room: _Room, at: int, y: int, x: int, entry: int) -> None:
    before, dots.indices[uint64(y), uint64(x)] = dots.indices[uint64(y), uint64(x)], entry
    _put_entry(room, _SHOWN, at, dots.points, entry)
    for axis in range(_AXES):
        change = dots.points[entry, axis] - dots.points[before, axis]
        if not change:  # As for hue, among greys.
            continue
        left, right = load8(_OVERLAPS, 2 * axis) * change, load8(_OVERLAPS, 2 * axis + 1) * change
        first = (_SLOPE + axis) * room.plane + at - REACH * room.stride - REACH
        for down in range(_SPAN):
            start, share = first + down * room.stride, _OVERLAPS[axis, down]
            store8_from(room.planes, start, load8_from(room.planes, start) + left * share)
            start += _LANES
            store8_from(room.planes, start, load8_from(room.planes, start) + right * share)
