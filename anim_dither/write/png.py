"""Indexed PNG: its chunks, bit depths and row filters."""

import struct
from collections.abc import Iterator

import deflate
import numpy as np
from numpy.typing import NDArray

from anim_dither.formats.png import SIGNATURE, chunk
from anim_dither.model.clip import Indices
from anim_dither.model.palette import Palette

_INDEXED = 3  # PNG's colour type.
_NO_FILTER, _FROM_LEFT, _FROM_ABOVE = range(3)

# libdeflate's levels. Zopfli saves under 1% more on sprites, in ten times the time.
_TRIAL_LEVEL = 4
_STRONGEST_LEVEL = 12
# A quick trial ranks filters only roughly, so those this close to the best get the full search.
_CLOSE_CALL = 1.1


def encode_png(indices: Indices, palette: Palette) -> bytes:
    """A whole file at the smallest bit depth that the palette allows. Its order is kept."""
    height, width = indices.shape
    depth = bit_depth(len(palette))
    trials = [(trial_size(rows), rows) for rows in _filterings(_pack(indices, depth))]
    least = min(size for size, _ in trials)
    streams = (compress(rows) for size, rows in trials if size <= least * _CLOSE_CALL)
    data = chunk(b"IDAT", min(streams, key=len))
    return opening(width, height, depth) + color_chunks(palette.colors) + data + chunk(b"IEND")


def bit_depth(entries: int) -> int:
    return next(depth for depth in (1, 2, 4, 8) if entries <= 1 << depth)


def opening(width: int, height: int, depth: int) -> bytes:
    """The signature and the header."""
    return SIGNATURE + chunk(b"IHDR", struct.pack(">IIBB3x", width, height, depth, _INDEXED))


def color_chunks(colors: NDArray[np.uint8]) -> bytes:
    """The palette, and its alpha up to the last entry that is not opaque."""
    alphas = colors[:, 3].tobytes().rstrip(b"\xff")
    return chunk(b"PLTE", colors[:, :3].tobytes()) + (chunk(b"tRNS", alphas) if alphas else b"")


def scanlines(indices: Indices, depth: int) -> bytes:
    """Unfiltered rows, ready to compress."""
    return _tagged(_pack(indices, depth), _NO_FILTER)


def compress(rows: bytes, level: int = _STRONGEST_LEVEL) -> bytes:
    return bytes(deflate.zlib_compress(rows, level))


def trial_size(rows: bytes) -> int:
    """A quick measure, to choose between ways of writing one picture."""
    return len(deflate.zlib_compress(rows, _TRIAL_LEVEL))


def _pack(indices: Indices, depth: int) -> NDArray[np.uint8]:
    if depth == 8:
        return indices
    per_byte = 8 // depth
    padded = np.pad(indices, ((0, 0), (0, -indices.shape[1] % per_byte)), "edge")
    rows = padded[:, ::per_byte]
    for place in range(1, per_byte):
        rows = (rows << depth | padded[:, place::per_byte]).astype(np.uint8)
    return rows


def _filterings(rows: NDArray[np.uint8]) -> Iterator[bytes]:
    """One filter for all rows, since mixing them hides matches between rows.

    Indices are names, not amounts, so filters help only with ramps and flat shapes.
    """
    yield _tagged(rows, _NO_FILTER)
    yield _tagged(np.diff(rows, axis=1, prepend=np.uint8(0)), _FROM_LEFT)
    yield _tagged(np.diff(rows, axis=0, prepend=np.uint8(0)), _FROM_ABOVE)


def _tagged(rows: NDArray[np.uint8], filter_type: int) -> bytes:
    return np.pad(rows, ((0, 0), (1, 0)), constant_values=filter_type).tobytes()
