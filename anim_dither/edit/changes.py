"""Finding the tiles that change from frame to frame, so that stages can work in those alone."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy import int32, uint64
from numpy.typing import NDArray

from anim_dither.edit.passes import Frames
from anim_dither.model.change import TILE, Change, tile_grid
from anim_dither.model.clip import Frame, Mask, packed
from anim_dither.runtime.kernel import inlined, kernel


def changed_tiles(previous: Frame | None, frame: Frame) -> Mask:
    """Exactly the tiles in which any two frames differ, as (rows, columns). Do not write to it.

    It costs nothing if `frame` knows. With no frame before, or one of another size, all differ.
    """
    after, grid = frame.pixels, tile_grid(frame.pixels.shape)
    if previous is None or (before := previous.pixels).shape != after.shape:
        return np.ones(grid, np.bool_)
    if frame.change and (known := frame.change.between(before, after)) is not None:
        return known
    tiles = np.zeros(grid, np.bool_)
    if before is not after:
        _compare(packed(before), packed(after), np.zeros(grid[1] * TILE, np.uint32), tiles)
    return tiles


def knowing_changes(frames: Iterable[Frame]) -> Frames:
    """The same frames, each of which knows how it differs from the one before."""
    previous = None
    for frame in frames:
        if previous is not None:
            change = Change(previous.pixels, frame.pixels, changed_tiles(previous, frame))
            frame = replace(frame, change=change)
        previous = frame
        yield frame


@kernel
def _compare(
    before: NDArray[np.uint32], after: NDArray[np.uint32], columns: NDArray[np.uint32], tiles: Mask
) -> None:
    """`columns` gathers the differences down a row of tiles, since long loops vectorise."""
    height, width = after.shape
    for row in range(tiles.shape[0]):
        for y in range(row * TILE, min((row + 1) * TILE, height)):
            old, new = before[y], after[y]
            for x in range(width):
                columns[x] |= old[x] ^ new[x]
        for column in range(tiles.shape[1]):
            differences = np.uint32(0)
            for x in range(TILE):
                differences |= columns[uint64(column * TILE + x)]
                columns[uint64(column * TILE + x)] = 0
            tiles[row, column] = differences != 0


@inlined
def moved_over(before: int, after: int, levels: int) -> bool:
    """Whether a packed pixel changed further than a grey does by so many levels. It vectorises."""
    squares = int32(0)
    for shift in range(0, 32, 8):
        step = int32(int32(before >> shift & 255) - int32(after >> shift & 255))
        squares = int32(squares + int32(step * step))
    return bool(squares > int32(3 * levels * levels))
