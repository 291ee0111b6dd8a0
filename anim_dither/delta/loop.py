"""Closing a loop: a pixel that returns to the first frame's source gets that frame's colour back.

A still pixel may never be repainted, so this must happen in the frame in which it returns.
"""

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from anim_dither.delta.lookahead import Lookahead
from anim_dither.model.clip import Mask, packed
from anim_dither.runtime.kernel import kernel


def returning_pixels(lookahead: Lookahead) -> Mask | None:
    """Those that move to the first frame's colour, and as far as is known stay. None if none do."""
    now = lookahead.now
    if now.before is None:
        return None
    first, later = (
        packed(lookahead.first),
        (packed(lookahead.following), packed(lookahead.farthest)),
    )
    returning = np.zeros(now.moved.shape, np.bool_)
    return returning if _find(first, packed(now.pixels), *later, now.moved, returning) else None


@kernel
def _find(
    first: NDArray[uint32],
    now: NDArray[uint32],
    following: NDArray[uint32],
    farthest: NDArray[uint32],
    moved: Mask,
    returning: Mask,
) -> int:
    found = False
    for y in range(moved.shape[0]):
        for x in range(moved.shape[1]):
            color = first[y, x]
            gaps = (now[y, x] ^ color) | (following[y, x] ^ color) | (farthest[y, x] ^ color)
            returning[y, x] = is_back = moved[y, x] & (gaps == 0) & (color != 0)
            found |= is_back
    return int(found)
