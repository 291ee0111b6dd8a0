"""Cutting a frame into the tiles inside which a curve runs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.dither.curves import trace
from anim_dither.options.settings import CurveFunction


class TileGroup(NamedTuple):
    """Tiles of one shape. Positions count pixels through the frame, row by row."""

    corners: NDArray[np.int32]
    path: NDArray[np.int32]  # Each step's position relative to the corner.


def cut_tiles(width: int, height: int, tile: int, curve: str | CurveFunction) -> list[TileGroup]:
    """Whole tiles from (0, 0), and smaller ones along the right and bottom edges."""
    groups = []
    for tops, tile_height in _spans(height, tile or height):
        for lefts, tile_width in _spans(width, tile or width):
            cells = trace(curve, tile_width, tile_height)
            corners = np.add.outer(tops * width, lefts).ravel()
            groups.append(TileGroup(corners, cells[:, 1] * np.int32(width) + cells[:, 0]))
    return groups


def _spans(length: int, tile: int) -> list[tuple[NDArray[np.int32], int]]:
    """The starts and the size of the whole tiles along one side, then of the remainder."""
    starts = np.arange(0, length, tile, dtype=np.int32)
    whole = length // tile
    spans = [(starts[:whole], tile), (starts[whole:], length % tile)]
    return [(starts, size) for starts, size in spans if len(starts)]
