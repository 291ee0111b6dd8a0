"""What we refuse at once, before allocating, and what an output can hold."""

from typing import Literal, NamedTuple, TypeAlias

from anim_dither.errors import AnimDitherError

# Each is well above what people really bring.
MAX_SIDE = 65535  # GIF and FLIC store a side in 16 bits.
MAX_PIXELS = 2**27  # Twice an 8192x8192 sprite sheet, four times 8K video.
MAX_COLORS = 256  # An index is one byte in every format we write.
MAX_PLAYS = 65536  # As many as a GIF can ask for: it counts the repeats in 16 bits.
MAX_FPS = 1000  # Delays are given in milliseconds.
MAX_SECONDS = 1_000_000  # Over eleven days: longer than any recording.

AlphaSupport: TypeAlias = Literal["none", "hard", "soft"]
"""No transparency; pixels that are wholly transparent or opaque; or any alpha."""

PaletteChanges: TypeAlias = Literal["none", "screen", "frame"]
"""A format has one palette; or one whose change recolours the screen; or one for each frame."""


class OutputLimits(NamedTuple):
    """One output that holds pictures. The frames and the palette must suit all of a job's.

    Attributes:
        name: For messages.
        color_bits: Bits for each of red, green and blue.
        padded: Whether it adds transparent pixels of its own, as an atlas does between cells.
        mix: What `--mix` is for it, unless the user says.
        erases: Whether its only way to make a hole is to erase the frame before.
    """

    name: str
    alpha: AlphaSupport
    color_bits: int = 8
    padded: bool = False
    palette_changes: PaletteChanges = "none"
    mix: str = "light"
    erases: bool = False


def check_frame_size(name: str, width: int, height: int) -> None:
    """Refuse a picture that is empty, or too large to hold."""
    if width < 1 or height < 1:
        raise AnimDitherError(f"{name}: the picture is {width}x{height}; use one that has pixels")
    if max(width, height) > MAX_SIDE or width * height > MAX_PIXELS:
        raise AnimDitherError(
            f"{name}: {width}x{height} is over the limit of {MAX_PIXELS // 10**6} million pixels "
            f"a frame and {MAX_SIDE} a side; use a smaller picture"
        )
