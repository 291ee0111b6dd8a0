"""What the delta stage needs to know of the settings and the output."""

from dataclasses import dataclass

import numpy as np

from anim_dither.delta.erasing import Holes
from anim_dither.model.clip import Seam
from anim_dither.model.limits import PaletteChanges
from anim_dither.options.settings import EXACT_QUALITY

_REFINING_QUALITIES = (70, 90)  # From the second on, the palette is what limits the picture.
_REFINING_STEP = 0.5  # Of the way to the top quality.


@dataclass(frozen=True)
class Rules:
    """How a clip is encoded.

    Attributes:
        keep_still: False repaints every pixel, whether its source changed or not.
        seam: Only for a clip that loops, and whose end is known.
        holes: Only for a format that makes holes by erasing.
    """

    quality: float
    keep_still: bool
    palette_changes: PaletteChanges = "none"
    seam: Seam | None = None
    holes: Holes | None = None

    @property
    def is_lossy(self) -> bool:
        return self.quality < EXACT_QUALITY

    @property
    def refining(self) -> float:
        """From 0 to 1: how far local palettes serve to improve on what the canvas already shows."""
        is_local = self.palette_changes != "none"
        return float(np.interp(self.quality, _REFINING_QUALITIES, (0, 1))) if is_local else 0

    @property
    def weighed_quality(self) -> float:
        """Finer palettes make smaller errors worth mending."""
        return self.quality + (EXACT_QUALITY - self.quality) * _REFINING_STEP * self.refining
