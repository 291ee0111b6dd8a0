"""The lossy matcher's tuning numbers.

They were fitted together, for the fewest bytes at equal SSIMULACRA2 and Butteraugli scores on
filmed, drawn and screen clips. Each has a broad optimum. Rates and slacks are in bits.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32

from anim_dither.model.palette import few_or_many
from anim_dither.runtime.simd import Vectors

TO_RIGHT, TO_BELOW, TO_BELOW_LEFT = range(3)
# The share of an error that each of those neighbours takes, by axis. The sum stays under 1, or a
# colour that the palette cannot mix would pile up.
_SHARES = ((0.4, 0.4, 0.35), (0.28, 0.2, 0.18), (0.16, 0.15, 0.11))
_FEW_COLORS_SHARES = ((0.5, 0.45, 0.4), (0.28, 0.25, 0.2), (0.19, 0.18, 0.15))

FIXED_RATE = 0.7  # What a pixel that is not free would take in a later code.
LEAF_BONUS = 0.9  # A string that nothing continues yet is sure to add a new entry.
_FEW_COLORS_RATE_SHARE = 0.65


class Search(NamedTuple):
    """How hard one search tries.

    Attributes:
        slack: How far a string's gain may trail the best so far.
        spread: How far its cost may exceed the cheapest of its length,
        first_spread: and how far at its first pixel.
        width: How many blocks of strings of one length go on.
        shortest_skip: A run of idle pixels this long is covered by keeping, with no search. It is
            at least 2.
        rate: What a free pixel would take in a later code. A wider search finds longer strings,
            so it needs a lower rate to give the same picture.
        flicker: The penalty for painting a free pixel and not keeping it, as a share of its rate
            beyond the fixed one. It curbs shimmer, of which a wider search leaves less anyway.
    """

    slack: float32
    spread: float32
    first_spread: float32
    width: int
    shortest_skip: int
    rate: float32
    flicker: float32


def _search(width: int, shortest_skip: int, *bits: float) -> Search:
    slack, spread, first_spread, rate, flicker = map(float32, bits)
    return Search(slack, spread, first_spread, width, shortest_skip, rate, flicker)


_SEARCHES = {  # width, shortest skip, slack, spread, first spread, rate, flicker
    "fast": _search(2, 2, 2, 0.6, 0.6, 3.9, 0.45),
    "normal": _search(6, 3, 5, 3.2, 2.8, 2.7, 0.62),
    "best": _search(8, 24, 11, 6, 5, 2.35, 0.3),
}


class Tuning(NamedTuple):
    search: Search
    shares: Vectors


def tuning_for(colors: int, effort: str) -> Tuning:
    search = _SEARCHES[effort]
    rate = search.rate * float32(few_or_many(colors, _FEW_COLORS_RATE_SHARE, 1))
    shares = np.zeros((len(_SHARES), 4), float32)
    for row, few, many in zip(shares, _FEW_COLORS_SHARES, _SHARES, strict=True):
        row[:3] = [few_or_many(colors, *pair) for pair in zip(few, many, strict=True)]
    return Tuning(search._replace(rate=rate), shares)
