"""What an output can hold. The frames and the palette must suit every output of a job."""

from typing import Literal, NamedTuple, TypeAlias

AlphaSupport: TypeAlias = Literal["none", "hard", "soft"]
"""No transparency; pixels that are wholly transparent or opaque; or any alpha."""

PaletteChanges: TypeAlias = Literal["none", "screen", "frame"]
"""A format has one palette; or one whose change recolours the screen; or one for each frame."""


class OutputLimits(NamedTuple):
    """One output that holds pictures.

    Attributes:
        name: For messages.
        color_bits: Bits for each of red, green and blue.
        padded: Whether it adds transparent pixels of its own, as an atlas does between cells.
    """

    name: str
    alpha: AlphaSupport
    color_bits: int = 8
    padded: bool = False
    palette_changes: PaletteChanges = "none"
