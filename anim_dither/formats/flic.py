"""The numbers and structures of FLI and FLC files, for their reader and their writer."""

import struct
from enum import IntEnum
from fractions import Fraction

FLI_MAGIC = 0xAF11
FLC_MAGIC = 0xAF12
FRAME_MAGIC = 0xF1FA
FLI_TICK = Fraction(1, 70)  # Seconds: one refresh of a VGA screen.
FLC_TICK = Fraction(1, 1000)

HEADER = struct.Struct("<I6HI18x2H38x2I40x")
"""Size, magic, frames, width, height, depth, flags, delay, aspect x and y, two frames' offsets."""

FRAME_HEADER = struct.Struct("<I3H6x")
"""Size, magic, chunks, and a delay of its own in milliseconds, or 0."""

CHUNK_HEADER = struct.Struct("<IH")
"""Size and type."""


class Chunk(IntEnum):
    COLOR_256 = 4
    DELTA_FLC = 7
    COLOR_64 = 11
    DELTA_FLI = 12
    BLACK = 13
    BYTE_RUN = 15
    COPY = 16
