"""Pictures in an anonymous temporary file, which has only the tiles that changed.

A picture is stored as its new tiles, and then its map: for each of its tiles, where that lies in
the file. So any picture can be found, and two maps tell in which tiles their pictures differ.
"""

import os
import tempfile
import threading
import weakref
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.model.change import TILE, Change, tile_grid
from anim_dither.model.clip import Mask, Pixels, packed
from anim_dither.runtime.kernel import inlined, kernel

Numbers: TypeAlias = NDArray[np.int64]

_TILE_BYTES = 4 * TILE**2
_BATCH = 1024  # Tiles that are written or read at once. They stay in the CPU's cache.
_WIDEST_GAP = 64 * _TILE_BYTES  # Reading across this much is quicker than reading twice.
_SPARES = 2  # Pictures are let go of about as evenly as they are made.


class Stored(NamedTuple):
    """A file's picture of this `number`, whose map lies at `offset`."""

    file: "TileFile"
    number: int
    offset: int
    shape: tuple[int, ...]


class TileFile:
    """One process writes to it. Forked ones may read."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(prefix="anim-dither-")  # noqa: SIM115
        self._lock = threading.Lock()
        self._map = np.empty(0, np.int64)
        self._newest: Stored | None = None
        self.bytes = 0
        weakref.finalize(self, self._file.close)

    def close(self) -> None:
        with self._lock, suppress(OSError):  # A full disk fails the last flush too.
            self._file.close()

    def add(self, pixels: Pixels, changed: Mask) -> Stored:
        """`changed` has the tiles that differ from the newest picture's: all, at a new size."""
        tiles = np.flatnonzero(changed)
        if self._newest and not tiles.size:
            return self._newest
        offsets = np.resize(self._map, changed.size)
        with self._lock:
            start = self._file.seek(0, os.SEEK_END)
            column = _column(min(len(tiles), _BATCH))
            for first in range(0, len(tiles), _BATCH):
                batch = tiles[first : first + _BATCH]
                _copy_tiles(packed(pixels), batch, column, np.arange(len(batch)))
                self._file.write(column[: len(batch) * TILE].data)
            offsets[tiles] = start + np.arange(len(tiles)) * _TILE_BYTES
            self._file.write(offsets.data)
            self._file.flush()
        end = start + len(tiles) * _TILE_BYTES
        number = self._newest.number + 1 if self._newest else 0
        self._map, self._newest = offsets, Stored(self, number, end, pixels.shape)
        self.bytes = end + offsets.nbytes
        return self._newest

    def read_map(self, stored: Stored) -> Numbers:
        rows, columns = tile_grid(stored.shape)
        offsets = np.empty(rows * columns, np.int64)
        self._read(stored.offset, offsets.data)
        return offsets

    def read_tiles(self, offsets: Numbers, tiles: Numbers, pixels: Pixels) -> None:
        """Put these tiles of the picture with this map in their places."""
        tiles = tiles[np.argsort(offsets[tiles], kind="stable")]
        for batch in _batches(offsets[tiles]):
            wanted = offsets[tiles[batch]]
            places = (wanted - wanted[0]) // _TILE_BYTES
            column = _column(places[-1] + 1)
            self._read(int(wanted[0]), column.data)
            _copy_tiles(column, places, packed(pixels), tiles[batch])

    def _read(self, offset: int, target: memoryview) -> None:
        with self._lock:
            if hasattr(os, "preadv"):  # Forked processes share a file's position.
                os.preadv(self._file.fileno(), [target], offset)
            else:
                self._file.seek(offset)
                self._file.readinto(target)


class _Sheet(NamedTuple):
    """Memory for one picture, and the map of the picture that it holds."""

    pixels: Pixels
    offsets: Numbers


class _Loan:
    """Stands as the owner of a sheet's pixels, so it lives as long as any view of them does."""

    def __init__(self, pixels: Pixels) -> None:
        self._pixels = pixels
        self.__array_interface__ = pixels.__array_interface__


class Loader:
    """Loads pictures one after another, at a cost that follows what differs between them.

    The memory of a picture that nobody holds any more is brought up to date, and used again. So
    the pictures are read-only: a mark on one would show in later ones.
    """

    def __init__(self) -> None:
        self._last: tuple[Stored, _Sheet] | None = None
        self._spares: deque[_Sheet] = deque(maxlen=_SPARES)

    def load(self, stored: Stored) -> tuple[Pixels, Change | None]:
        """The picture, and if it is a neighbour of the one loaded before, how they differ."""
        was, before = self._last or (None, None)
        if before and was is stored:
            return before.pixels, None
        if not (was and was.file is stored.file and was.shape == stored.shape):
            before, self._spares = None, deque(maxlen=_SPARES)
        offsets = stored.file.read_map(stored)
        changed = offsets != (before.offsets if before else -1)
        memory, held = self._spares.pop() if self._spares else _blank(stored.shape, len(offsets))
        is_stale = held != offsets
        if before:
            kept = np.flatnonzero(is_stale & ~changed)
            _copy_tiles(packed(before.pixels), kept, packed(memory), kept)
        stored.file.read_tiles(offsets, np.flatnonzero(is_stale & changed), memory)
        loan = _Loan(memory)
        weakref.finalize(loan, self._spares.append, _Sheet(memory, offsets))
        pixels = np.asarray(loan)
        pixels.setflags(write=False)
        self._last = stored, _Sheet(pixels, offsets)
        if was and before and abs(was.number - stored.number) == 1:  # Or a tile may be as it was.
            return pixels, Change(before.pixels, pixels, changed.reshape(tile_grid(stored.shape)))
        return pixels, None


def _blank(shape: tuple[int, ...], tiles: int) -> _Sheet:
    return _Sheet(np.empty(shape, np.uint8), np.full(tiles, -1, np.int64))


def _column(tiles: int) -> NDArray[np.uint32]:
    """Tiles as the file has them: a picture that is one tile wide."""
    return np.empty((tiles * TILE, TILE), np.uint32)


def _batches(offsets: Numbers) -> Iterator[slice]:
    """Stretches of these rising offsets that one read can fetch: near, and whole tiles apart."""
    gaps = np.diff(offsets)
    is_far = (gaps > _WIDEST_GAP) | (gaps % _TILE_BYTES != 0)
    is_far |= np.diff(offsets // (_BATCH * _TILE_BYTES)) != 0
    cuts = [0, *(np.flatnonzero(is_far) + 1).tolist(), len(offsets)]
    return (slice(first, end) for first, end in pairwise(cuts) if first < end)


@kernel
def _copy_tiles(
    source: NDArray[np.uint32], taken: Numbers, target: NDArray[np.uint32], places: Numbers
) -> None:
    """Tiles are numbered row by row, in each picture's own grid."""
    for at in range(len(taken)):
        top, left = _corner(source, taken[at])
        to_top, to_left = _corner(target, places[at])
        width = min(TILE, source.shape[1] - left, target.shape[1] - to_left)
        for y in range(min(TILE, source.shape[0] - top, target.shape[0] - to_top)):
            old, new = source[uint64(top + y)], target[uint64(to_top + y)]
            for x in range(width):
                new[uint64(to_left + x)] = old[uint64(left + x)]


@inlined
def _corner(picture: NDArray[np.uint32], tile: int) -> tuple[int, int]:
    row, column = divmod(tile, (picture.shape[1] + TILE - 1) // TILE)
    return row * TILE, column * TILE
