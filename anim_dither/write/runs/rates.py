"""What each kind of run costs in a format, in bits."""

import math
from typing import NamedTuple


class Rates(NamedTuple):
    """One format's price list.

    Attributes:
        literal: To start spelling pixels out.
        pixel: For each pixel that is spelled out.
        kept_pixel: For each of those that keeps what the canvas shows.
        repeat: For one index, repeated.
        skip: For a run that keeps what the canvas shows.
        copy: For a run that repeats the row above.
        sway: How many pixels to the left or right such a copy may come from.
    """

    literal: float
    pixel: float
    kept_pixel: float
    repeat: float
    skip: float
    copy: float
    sway: int


FLIC_RATES = Rates(
    literal=16.0,  # A packet has two bytes of header, which also pay for the skip before it.
    pixel=8.0,
    kept_pixel=8.0,
    repeat=24.0,
    skip=0.0,
    copy=math.inf,
    sway=0,
)


def deflate_rates(colors: int, depth: int) -> Rates:
    """Typical lengths of Huffman codes with their extra bits, on dithered pictures.

    Searching deflate's whole window for copies saved under 3% more than the row above does.
    """
    pixel = math.log2(max(colors, 2)) + 0.5  # Literals share their code with the match lengths.
    return Rates(
        literal=0.0,
        pixel=pixel,
        kept_pixel=pixel / 2,
        repeat=pixel + 7.0,
        skip=11.0,
        copy=15.0,
        sway=1 if depth == 8 else 0,  # Packed pixels match only in the same place in their byte.
    )
