"""What the delta stage hands to a writer, and what the writer hands back."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from anim_dither.clip import Indices, Mask, Pixels, Rect

CELL = 4
"""Sensitivity is judged in square cells this many pixels wide."""


@dataclass(frozen=True, eq=False)
class Freedom:
    """How far a writer may stray from a delta's picture to save bytes.

    Attributes:
        aim: The true colours that errors are measured against.
        free: The pixels that may differ from the picture. All others must show it exactly.
        weights: (cell rows, cell columns, 4): what one squared unit of error on each perceptual
            axis is worth, in bits.
    """

    aim: Pixels
    free: Mask
    weights: NDArray[np.float32]
    prices: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Delta:
    """One frame, as a change to the canvas that the viewer has.

    Attributes:
        picture: The whole frame as it should be seen.
        changed: Where the picture differs from the canvas; everywhere in the first frame.
        rect: The bounds of `changed`; empty when nothing changed.
        duration: Seconds.
        vanishing: The bounds of the pixels that turn clear in the next frame.
        freedom: None when the picture must be shown exactly.
        canvas: What this frame is drawn on; None for the first.
    """

    picture: Indices
    changed: Mask
    rect: Rect
    duration: Fraction
    vanishing: Rect = field(default_factory=Rect)
    freedom: Freedom | None = None
    canvas: Indices | None = None

    @property
    def indices(self) -> Indices:
        """The picture inside the rectangle."""
        return self.picture[self.rect.slices]

    @property
    def mask(self) -> Mask:
        """Which pixels inside the rectangle changed."""
        return self.changed[self.rect.slices]


@dataclass(frozen=True, eq=False)
class Patch:
    """What a writer really put in the file for one delta.

    Attributes:
        rect: Where it is drawn.
        indices: The rectangle's pixels.
        keep_index: The index that leaves the canvas's pixel alone, if the patch has one.
        erase_after: Whether the rectangle turns clear when the frame's time is up.
    """

    rect: Rect
    indices: Indices
    keep_index: int | None = None
    erase_after: bool = False
