"""Packing LZW codes into bytes, at the widths that a decoder expects."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.runtime.kernel import kernel, signed

Codes: TypeAlias = NDArray[np.uint16]

WIDEST = 12
TABLE_SIZE = 1 << WIDEST
RESERVED = 2  # The clear and end codes follow the palette's indices.
NO_KEEP = 256  # Stands for the keep index when there is none.


def room_for(pixels: int) -> Codes:
    """Enough for a code a pixel, and the clear codes among them."""
    return np.empty(pixels + pixels // 64 + 1, np.uint16)


def pack_codes(bands: Iterable[Codes], index_bits: int) -> bytes:
    """Each band starts with an empty dictionary."""
    clear = np.array([1 << index_bits], np.uint16)
    codes = np.concatenate([*(part for band in bands for part in (clear, band)), clear + 1])
    data = np.empty(len(codes) * WIDEST // 8 + 2, np.uint8)
    return data[: _pack(codes, index_bits, data)].tobytes()


@kernel
def _pack(codes: Codes, index_bits: int, data: NDArray[np.uint8]) -> int:
    clear = 1 << index_bits
    width, entries = index_bits + 1, clear + RESERVED
    bits = length = 0
    for code in codes:
        # Each code spans at most three bytes, the first of which may be partly written.
        bits |= signed(code) << (length & 7)
        at = np.uint64(length >> 3)
        data[at], data[at + np.uint64(1)] = bits & 255, bits >> 8 & 255
        bits >>= ((length & 7) + width) & ~7
        length += width
        if code == clear:
            width, entries = index_bits + 1, clear + RESERVED
        else:
            width += entries == 1 << width and width < WIDEST
            entries += 1
    data[length >> 3] = bits
    return (length + 7) >> 3
