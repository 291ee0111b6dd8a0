"""The lab: comparing dithers on one clip, and inspecting a finished animation."""

from anim_dither.lab.comparison import Comparison, compare
from anim_dither.lab.inspection import Inspection, inspect
from anim_dither.lab.variants import parse_variants

__all__ = ["Comparison", "Inspection", "compare", "inspect", "parse_variants"]
