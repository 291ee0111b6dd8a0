"""Where a picture differs from the one before it, tile by tile."""

import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

TILE = 16
"""Pixels. Tiles start at (0, 0), and those along the right and bottom edges may be smaller."""


def tile_grid(shape: tuple[int, ...]) -> tuple[int, int]:
    """The rows and columns of tiles in a picture of this shape."""
    return -(-shape[0] // TILE), -(-shape[1] // TILE)


class Change:
    """The tiles in which two particular arrays differ. It keeps neither of them alive.

    It answers for those two alone, so no editing, dropping or reordering of frames makes it wrong.
    """

    def __init__(
        self, before: NDArray[np.uint8], after: NDArray[np.uint8], tiles: NDArray[np.bool_]
    ) -> None:
        tiles.setflags(write=False)  # Every stage gets this one array.
        self._before, self._after, self._tiles = weakref.ref(before), weakref.ref(after), tiles

    def between(
        self, before: NDArray[np.uint8], after: NDArray[np.uint8]
    ) -> NDArray[np.bool_] | None:
        """The tiles, if these are its two arrays."""
        return self._tiles if self._before() is before and self._after() is after else None

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled or deep-copied frame has other arrays, so this becomes None there."""
        return type(None), ()
