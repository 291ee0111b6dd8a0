"""Cutting a frame into the tiles inside which a curve runs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.dither.curves import trace
from anim_dither.edit.region import Region
from anim_dither.model.change import TILE
from anim_dither.model.clip import Mask
from anim_dither.options.settings import CurveFunction
from anim_dither.runtime.kernel import kernel


class TileGroup(NamedTuple):
    """Tiles of one shape. Positions count pixels through the frame, row by row."""

    corners: NDArray[np.int32]
    path: NDArray[np.int32]  # Each step's position relative to the corner.
    width: int
    height: int


def cut_tiles(width: int, height: int, tile: int, curve: str | CurveFunction) -> list[TileGroup]:
    """Whole tiles from (0, 0), and smaller ones along the right and bottom edges."""
    groups = []
    for tops, tile_height in _spans(height, tile or height):
        for lefts, tile_width in _spans(width, tile or width):
            cells = trace(curve, tile_width, tile_height)
            corners = np.add.outer(tops * width, lefts).ravel()
            path = cells[:, 1] * np.int32(width) + cells[:, 0]
            groups.append(TileGroup(corners, path, tile_width, tile_height))
    return groups


def tile_areas(width: int, height: int, tile: int) -> NDArray[np.int64]:
    """The same tiles, each as (left, top, width, height)."""
    sides = np.array([tile or width, tile or height], np.int64)
    corners = np.mgrid[: width : sides[0], : height : sides[1]].T.reshape(-1, 2)
    return np.ascontiguousarray(np.hstack([corners, np.minimum(sides, (width, height) - corners)]))


def with_needed(groups: list[TileGroup], needed: Region) -> list[TileGroup]:
    """Only the tiles that overlap the region."""
    copies = [group._replace(corners=group.corners.copy()) for group in groups]
    return [
        group._replace(corners=group.corners[: _keep_needed(group, needed.tiles, needed.shape[1])])
        for group in copies
    ]


@kernel
def _keep_needed(tiles: TileGroup, needed: Mask, width: int) -> int:
    """Move the tiles that overlap the region to the front, and count them."""
    count = 0
    for corner in tiles.corners:
        top, left = divmod(corner, width)
        is_needed = False
        for row in range(top // TILE, (top + tiles.height - 1) // TILE + 1):
            for column in range(left // TILE, (left + tiles.width - 1) // TILE + 1):
                is_needed |= needed[np.uint64(row), np.uint64(column)]
        tiles.corners[count] = corner
        count += is_needed
    return count


def _spans(length: int, tile: int) -> list[tuple[NDArray[np.int32], int]]:
    """The starts and the size of the whole tiles along one side, then of the remainder."""
    starts = np.arange(0, length, tile, dtype=np.int32)
    whole = length // tile
    spans = [(starts[:whole], tile), (starts[whole:], length % tile)]
    return [(starts, size) for starts, size in spans if len(starts)]
