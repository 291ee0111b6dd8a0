"""A mixture: up to four palette entries and their shares, packed in one number.

The four low bytes are the entries, from dark to light; a mixture of fewer repeats its last. Above
them are three fields that cut the range up to `WHOLE` into their shares. No mixture is 0.
"""

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from anim_dither.color.xyb import perceive
from anim_dither.runtime.kernel import inlined
from anim_dither.runtime.simd import Vec4, Vectors, hsum, load

Mixtures = NDArray[np.int64]

PLACES = 4  # Enough for any opaque colour.
_SHARE_BITS = 10
WHOLE = 2**_SHARE_BITS - 1
_NOT_ZERO = 1 << 62
_SPARSE = int(0.92 * WHOLE)  # With this share for one entry, the other dots are too rare to blend.


@inlined
def solid(entry: int) -> int:
    return _NOT_ZERO | entry * 0x01010101


@inlined
def encoded(entries: NDArray[np.int64], shares: NDArray[np.float64], count: int) -> int:
    mixture, total = _NOT_ZERO, 0.0
    for place in range(PLACES):
        mixture |= entries[min(place, count - 1)] << 8 * place
        total += shares[place] if place < count else 0
        if place < PLACES - 1:
            mixture |= min(int(total * WHOLE + 0.5), WHOLE) << 32 + _SHARE_BITS * place
    return int(mixture)


@inlined
def member(mixture: int, place: int) -> int:
    return mixture >> 8 * place & 255


@inlined
def is_solid(mixture: int) -> bool:
    return member(mixture, 0) == member(mixture, PLACES - 1)


@inlined
def has_member(mixture: int, entry: int) -> bool:
    found = False
    for place in range(PLACES):
        found |= member(mixture, place) == entry
    return found


@inlined
def is_sparse(mixture: int) -> bool:
    return largest_share(mixture) >= _SPARSE


@inlined
def largest_share(mixture: int) -> int:
    first, second, third = _cut(mixture, 0), _cut(mixture, 1), _cut(mixture, 2)
    return max(first, second - first, third - second, WHOLE - third)


@inlined
def _cut(mixture: int, place: int) -> int:
    """The sum of the shares up to this place's."""
    cut: int = mixture >> 32 + _SHARE_BITS * place & WHOLE
    return cut


@inlined
def entry_at(mixture: int, threshold: int) -> int:
    """The entry whose share holds this number, which is below `WHOLE`."""
    place = 0
    for before in range(PLACES - 1):
        place += threshold >= _cut(mixture, before)
    return member(mixture, place)


@inlined
def mean_of(mixture: int, points: Vectors) -> Vec4:
    """The mean of its entries' points, by their shares."""
    mean = last = load(points, member(mixture, PLACES - 1))
    for place in range(PLACES - 2, -1, -1):
        point = load(points, member(mixture, place))
        mean += (point - last) * (float32(_cut(mixture, place)) * float32(1 / WHOLE))
        last = point
    return mean


@inlined
def middle_of(mixture: int, points: Vectors) -> Vec4:
    """The mean of its entries' points, each counting once."""
    total, count = load(points, member(mixture, 0)), 1
    for place in range(1, PLACES):
        if member(mixture, place) != member(mixture, place - 1):
            total, count = total + load(points, member(mixture, place)), count + 1
    return total * (1 / count)


@inlined
def nearest_member(mixture: int, points: Vectors, wanted: Vec4) -> int:
    best, least = 0, float32(np.inf)
    for place in range(PLACES):
        gap = load(points, member(mixture, place)) - wanted
        distance = float32(hsum(gap * gap))
        best, least = member(mixture, place) if distance < least else best, min(distance, least)
    return best


@inlined
def aim_of(color: int, mixture: int, dot: Vec4, pattern: float, points: Vectors, unit: int) -> Vec4:
    """What a lossy writer aims at: a pixel's colour, or as far as `pattern` says, the dither's dot.

    A mixture's mean stands for the colour, unless it is 0. `points` are in XYB, times `unit`.
    """
    source = mean_of(mixture, points) if mixture else perceive(color) * unit
    return source + (dot - source) * pattern
