"""One row as the search sees it: what each pixel aims at, and what an index would cost there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.nearest import Lookup, nearest
from anim_dither.mixing.mixture import Mixtures, aim_of
from anim_dither.model.clip import OPAQUE, Indices, Mask, Rect
from anim_dither.model.delta import CELL
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.runtime.simd import Vec4, Vectors, hsum, lane, load, splat, store, vec4

KEEP = 256
"""A symbol is a palette index, or this one, which shows the canvas's pixel."""

FORBIDDEN = 1e30
_VISIBLE = 1  # The least packed colour that is not transparent.

# Errors are carried to the right and down, so that neighbours make them good.
_FROM_LEFT, _FROM_ABOVE = 0.4, 0.5
# The search finds cheaper errors than LZW does. This makes a quality score as it does in a GIF.
_ERROR_WORTH = 4.0


class Scene(NamedTuple):
    """A whole frame, as in `ErrorBudget`. With `may_keep`, only opaque entries are drawn."""

    target: NDArray[np.uint32]
    free: Mask
    weights: Vectors
    pattern: NDArray[np.float32]
    mixtures: Mixtures
    picture: Indices
    canvas: Indices
    may_keep: bool
    piled_up_share: np.float32


class Row(NamedTuple):
    """One value for each column.

    Attributes:
        target: The true colour's point.
        from_above: The error that the row above hands down.
        dithered: The entry that the delta asks for, which is never forbidden.
        free: Whether another entry may be shown.
        under: The canvas's entry.
        least_color: Packed colours below this one are too transparent for it.
    """

    target: Vectors
    from_above: Vectors
    weight: Vectors
    dithered: NDArray[np.uint8]
    free: Mask
    under: NDArray[np.uint8]
    least_color: NDArray[np.uint32]
    piled_up_share: np.float32


def new_row(scene: Scene, width: int) -> Row:
    return Row(
        target=np.zeros((width, 4), np.float32),
        from_above=np.zeros((width, 4), np.float32),
        weight=np.zeros((width, 4), np.float32),
        dithered=np.zeros(width, np.uint8),
        free=np.zeros(width, np.bool_),
        under=np.zeros(width, np.uint8),
        least_color=np.zeros(width, np.uint32),
        piled_up_share=scene.piled_up_share,
    )


@kernel
def describe(scene: Scene, band: Rect, y: int, lookup: Lookup, row: Row) -> None:
    """Fill the row in for the frame's row y."""
    for column in range(band.width):
        x = band.left + column
        entry, pattern = scene.picture[y, x], scene.pattern[y // CELL, x // CELL]
        mixture = scene.mixtures[y, x] if len(scene.mixtures) else 0
        color, dot = scene.target[y, x], load(lookup.points, entry)
        store(row.target, column, aim_of(color, mixture, dot, pattern, lookup.points, 1))
        cell = y // CELL * scene.weights.shape[1] + x // CELL
        weight = _axis_weights(load(scene.weights, cell))
        store(row.weight, column, weight)
        row.dithered[column] = entry
        row.under[column] = scene.canvas[y, x]
        row.least_color[column] = OPAQUE if scene.target[y, x] >= OPAQUE else _VISIBLE
        is_allowed = lookup.colors[entry] >= row.least_color[column]
        row.free[column] = scene.free[y, x] and is_allowed


@inlined
def _axis_weights(weights: Vec4) -> Vec4:
    """The last weight is that of one pixel's own lightness. Here it stands for its alpha too."""
    lightness = (lane(weights, 0) + lane(weights, 3)) / 2
    return vec4(lightness, lane(weights, 1), lane(weights, 2), lane(weights, 3)) * _ERROR_WORTH


@inlined
def judge(row: Row, x: int, symbol: int, carry: Vec4, lookup: Lookup) -> tuple[float, Vec4]:
    """The price in bits of the error that this symbol leaves at x, and what it carries on."""
    entry = row.under[x] if symbol == KEEP else symbol
    own = load(row.target, x) - load(lookup.points, entry)
    piled_up = own + carry + load(row.from_above, x)
    if not row.free[x]:
        price = 0.0 if entry == row.dithered[x] else FORBIDDEN
    elif lookup.colors[entry] < row.least_color[x]:
        price = FORBIDDEN
    else:
        squares = own * own + (piled_up * piled_up - own * own) * row.piled_up_share
        price = hsum(squares * load(row.weight, x))
    is_transparent = lookup.colors[entry] < _VISIBLE  # No error crosses a transparent gap.
    return price, piled_up * (0.0 if is_transparent else _FROM_LEFT)


@inlined
def best_symbol(row: Row, x: int, carry: Vec4, lookup: Lookup, may_keep: bool) -> int:
    """The symbol that suits x alone. It is never forbidden there."""
    if row.free[x]:
        least_color = OPAQUE if may_keep else row.least_color[x]
        wanted = load(row.target, x) + (carry + load(row.from_above, x)) * row.piled_up_share
        entry = nearest(lookup, wanted, least_color == OPAQUE)
        if lookup.colors[entry] >= least_color:
            return entry
    entry = row.dithered[x]
    return KEEP if may_keep and entry == row.under[x] and lookup.colors[entry] < OPAQUE else entry


@kernel
def hand_down(row: Row, symbols: NDArray[np.uint16], lookup: Lookup) -> None:
    """Leave the errors of the symbols that were chosen to the next row."""
    carry = splat(0)
    for x in range(len(symbols)):
        _, carry = judge(row, x, symbols[x], carry, lookup)
        store(row.from_above, x, carry * (_FROM_ABOVE / _FROM_LEFT))
