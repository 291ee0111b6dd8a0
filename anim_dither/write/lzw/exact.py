"""Lossless matching. Its one choice: whether an unchanged pixel takes the keep index."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.clip import Indices, Mask
from anim_dither.runtime.kernel import inlined, kernel, signed
from anim_dither.write.lzw.codes import RESERVED, TABLE_SIZE, WIDEST, Codes, room_for

_HASH_BITS = 15  # An eighth full, so that a search rarely needs a second probe.
_GOLDEN_RATIO_BITS = 0x9E3779B1


def match_exactly(
    picture: Indices, may_keep: Mask, keep: int, index_bits: int
) -> tuple[Indices, Codes]:
    """The indices that were written, and their codes."""
    written, codes = picture.copy(), room_for(picture.size)
    slots = np.zeros(1 << _HASH_BITS, np.uint32)
    count = _match(written.ravel(), may_keep.ravel(), keep, 1 << index_bits, slots, codes)
    return written, codes[:count]


@inlined
def _find(slots: NDArray[np.uint32], prefix: int, index: int) -> np.uint32:
    """The slot that holds this string above its code, or else the empty one where it belongs."""
    key = prefix << 8 | index
    slot = np.uint32(np.uint32(key * _GOLDEN_RATIO_BITS) >> (32 - _HASH_BITS))
    while slots[slot] and slots[slot] >> WIDEST != key:
        slot = np.uint32((slot + 1) & ((1 << _HASH_BITS) - 1))
    return slot


@kernel
def _match(
    indices: Indices, may_keep: Mask, keep: int, clear: int, slots: NDArray[np.uint32], codes: Codes
) -> int:
    count, entries = 0, clear + RESERVED
    if may_keep[0]:
        indices[0] = keep
    string = signed(indices[0])
    for at in range(1, len(indices)):
        own = signed(indices[at])
        index = keep if may_keep[at] else own
        slot = _find(slots, string, index)
        if index != own and not slots[slot]:
            other = _find(slots, string, own)
            if slots[other]:
                index, slot = own, other
        indices[at] = index
        if slots[slot]:
            string = signed(slots[slot] & TABLE_SIZE - 1)
            continue
        codes[count] = string
        count += 1
        if entries < TABLE_SIZE:
            slots[slot] = (string << 8 | index) << WIDEST | entries
            entries += 1
        else:
            codes[count] = clear
            count += 1
            entries = clear + RESERVED
            for slot_number in range(len(slots)):
                slots[slot_number] = 0
        string = index
    codes[count] = string
    return count + 1
