"""What the delta stage hands to a writer, and what the writer hands back."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.clip import Indices, Mask, Pixels, Rect
from anim_dither.model.palette import Palette

CELL = 4
"""Distortion is weighed in square cells this many pixels wide."""

Plane: TypeAlias = NDArray[np.float32]
"""One number for each cell."""


def to_pixels(cells: Mask, shape: tuple[int, ...]) -> Mask:
    """Each cell's value for all its pixels, in a frame of this (height, width)."""
    four_of_each = (cells.astype(np.uint32) * np.uint32(0x01010101)).view(np.bool_)
    return four_of_each[:, : shape[1]].repeat(CELL, axis=0)[: shape[0]]


@dataclass(frozen=True, eq=False)
class ErrorBudget:
    """How far a writer may stray from a delta's picture to save bytes.

    Attributes:
        target: The colours that errors are measured against.
        free: The pixels that may differ from the picture. All others must show it exactly.
        moved: The pixels whose source changed: `free`, the skipped, and the guarded.
        weights: (cell rows, cell columns, 4): the bits that a squared unit of error is worth. The
            first three are for blurred error on each axis of colour, the last for the lightness
            or alpha of one pixel alone.
        pattern: For each cell, from 0 to 1: how far the dither's own dots take the target's place.
            They do where they are the look that was asked for, as in black and white.
        canvas_colors: What the canvas shows, which may be colours of earlier palettes.
        mixtures: With a coarse palette, each moved pixel's mixture, whose mean takes the target's
            place. So errors that are summed in XYB still come out right in light.
        piled_up_share: As in `Treatment`.
        carried_share: A factor on the error that the LZW search hands to neighbours.
        guarded: Among those that moved, the ones that must never be free.
    """

    target: Pixels
    free: Mask
    moved: Mask
    weights: NDArray[np.float32]
    pattern: Plane
    canvas_colors: Pixels | None = None
    mixtures: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 0), np.int64))
    piled_up_share: float = 0.5
    carried_share: float = 1
    guarded: Mask | bool = False


@dataclass(frozen=True, eq=False)
class Delta:
    """One frame, as a change to the canvas that the viewer has.

    Attributes:
        picture: The whole frame as it should be seen, as palette indices.
        changed: Where the picture differs from the canvas; everywhere in the first frame.
        rect: The bounds of `changed`; empty when nothing changed.
        duration: Seconds.
        source_frames: How many identical frames of the source it stands for.
        canvas: What it is drawn on; None for the first frame.
        vanishing: The bounds of the pixels that turn transparent in the next frame.
        freedom: For the package's own writers; None when the picture must be shown exactly.
        palette: The frame's own, if it does not use the clip's. In `picture` and `canvas`, a colour
            that stays from an earlier palette has this one's `keep_index`.
    """

    picture: Indices
    changed: Mask
    rect: Rect
    duration: Fraction
    source_frames: int = 1
    canvas: Indices | None = None
    vanishing: Rect = field(default_factory=Rect)
    freedom: ErrorBudget | None = None
    palette: Palette | None = None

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
        erase_after: Whether the rectangle turns transparent when the frame's time is up.
    """

    rect: Rect
    indices: Indices
    keep_index: int | None = None
    erase_after: bool = False
