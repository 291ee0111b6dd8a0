"""The part of a frame that changed, laid out so that a loop visits nothing else."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.model.change import TILE, tile_grid
from anim_dither.model.clip import Mask, Rect
from anim_dither.model.delta import CELL
from anim_dither.runtime.kernel import inlined, kernel, signed

Runs: TypeAlias = NDArray[np.int64]
"""(row, first column, end) of each stretch of a region, from the top left."""


@dataclass(frozen=True, eq=False)
class Region:
    """Some tiles of a picture whose (height, width) is `shape`."""

    tiles: Mask
    shape: tuple[int, ...]

    @classmethod
    def whole(cls, shape: tuple[int, ...]) -> "Region":
        return cls(np.ones(tile_grid(shape), np.bool_), shape[:2])

    @cached_property
    def pixels(self) -> Runs:
        return self._runs(1)

    @cached_property
    def cells(self) -> Runs:
        return self._runs(CELL)

    def _runs(self, unit: int) -> Runs:
        (height, width), side = (-(-length // unit) for length in self.shape), TILE // unit
        runs = np.empty((height * (self.tiles.shape[1] + 1) // 2, 3), np.int64)
        return runs[: _find_runs(self.tiles, side, height, width, runs)].copy()

    def grown(self, pixels: int) -> "Region":
        """With every tile that is at most so far away."""
        tiles = self.tiles.copy()
        for _ in range(-(-pixels // TILE)):
            for view in tiles, tiles.T:
                view[1:] |= view[:-1]
                view[:-1] |= view[1:]
        return Region(tiles, self.shape)

    def scratch(self) -> Mask:
        """A mask for a kernel to fill. Outside the region it holds anything."""
        return np.empty(self.shape, np.bool_)

    def differing(self, one: NDArray[Any], other: NDArray[Any]) -> Mask:
        """Where two planes differ. Outside the region they are taken to be alike."""
        found = np.zeros(self.shape, np.bool_)
        _compare(self.pixels, one, other, found)
        return found

    def copy(self, target: NDArray[Any], source: NDArray[Any], where: Mask) -> None:
        _copy(self.pixels, target, source, where)

    def bounds(self, mask: Mask) -> Rect:
        """As `Rect.around`."""
        edges = np.array([self.shape[1], self.shape[0], 0, 0], np.int64)
        _stretch_edges(self.pixels, mask, edges)
        left, top, right, bottom = edges.tolist()
        return Rect(left, top, right - left, bottom - top) if right else Rect()


@inlined
def run_at(runs: Runs, number: int) -> tuple[uint64, Any]:
    """Its row and its range of columns. Unsigned, so that a loop over them vectorises."""
    return uint64(runs[number, 0]), range(uint64(runs[number, 1]), uint64(runs[number, 2]))


@kernel
def _find_runs(tiles: Mask, side: int, height: int, width: int, runs: Runs) -> int:
    count = signed(0)
    for row in range(tiles.shape[0]):
        first = count
        for column in range(tiles.shape[1]):
            if tiles[row, column]:
                if not (column and tiles[row, column - 1]):
                    runs[count, 0], runs[count, 1] = row * side, column * side
                    count += 1
                runs[count - 1, 2] = min((column + 1) * side, width)
        across = count - first
        for _ in range(across * (min(side, height - row * side) - 1)):  # The tiles' other rows.
            above = count - across
            runs[count, 0], runs[count, 1] = runs[above, 0] + 1, runs[above, 1]
            runs[count, 2], count = runs[above, 2], count + 1
    return count


@kernel
def _compare(runs: Runs, one: NDArray[Any], other: NDArray[Any], found: Mask) -> None:
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            found[y, x] = one[y, x] != other[y, x]


@kernel
def _copy(runs: Runs, target: NDArray[Any], source: NDArray[Any], where: Mask) -> None:
    for number in range(len(runs)):
        y, columns = run_at(runs, number)
        for x in columns:
            new, old = source[y, x], target[y, x]
            target[y, x] = new if where[y, x] else old


@kernel
def _stretch_edges(runs: Runs, mask: Mask, edges: NDArray[np.int64]) -> None:
    for number in range(len(runs)):
        y, left, right = runs[number, 0], runs[number, 1], runs[number, 2]
        has_any = False
        for x in range(uint64(left), uint64(right)):  # This vectorises, unlike the searches.
            has_any |= mask[uint64(y), x]
        if has_any:
            while left < edges[0] and not mask[uint64(y), uint64(left)]:
                left += 1
            while right > edges[2] and not mask[uint64(y), uint64(right - 1)]:
                right -= 1
            edges[0], edges[1] = min(edges[0], left), min(edges[1], y)
            edges[2], edges[3] = max(edges[2], right), y + 1
