"""What the delta stage needs to know of the settings and the output."""

from dataclasses import dataclass

from anim_dither.model.output import PaletteChanges
from anim_dither.options.settings import EXACT_QUALITY


@dataclass(frozen=True)
class Rules:
    """How a clip is encoded.

    Attributes:
        keep_still: False repaints every pixel, whether its source changed or not.
        may_redither: Whether a writer may aim at the source. If not, it aims at the dither's dots.
    """

    quality: float
    keep_still: bool
    may_redither: bool
    palette_changes: PaletteChanges = "none"

    @property
    def is_lossy(self) -> bool:
        return self.quality < EXACT_QUALITY
