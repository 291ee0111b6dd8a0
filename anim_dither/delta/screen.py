"""The viewer's screen, replayed from the rectangles and disposals that were really written."""

import numpy as np

from anim_dither.model.clip import Indices, choose
from anim_dither.model.delta import Patch
from anim_dither.model.palette import Palette


class Screen:
    """Neither picture is ever written to, so both may be kept.

    Attributes:
        shown: What the viewer sees during the latest frame; None before the first.
        canvas: What the next frame is drawn on: `shown`, after its disposal.
    """

    def __init__(self, palette: Palette) -> None:
        self._transparent = palette.keep_index or 0
        self.shown: Indices | None = None
        self.canvas: Indices | None = None

    def show(self, patch: Patch | None, shape: tuple[int, ...]) -> Indices:
        """Draw a frame of this (height, width), and return what is seen."""
        if patch is None:
            assert self.shown is not None, "the first frame must be drawn"
            return self.shown
        shown = (
            np.full(shape, self._transparent, np.uint8)
            if self.canvas is None
            else self.canvas.copy()
        )
        area, drawn = patch.rect.slices, patch.indices
        if patch.keep_index is not None:
            drawn = choose(drawn == patch.keep_index, shown[area], drawn)
        shown[area] = drawn
        self.shown = self.canvas = shown
        if patch.erase_after:
            self.canvas = shown.copy()
            self.canvas[area] = self._transparent
        return shown
