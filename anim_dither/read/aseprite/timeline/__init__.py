"""What means the same in a sprite file and in the JSON that Aseprite exports."""

from anim_dither.read.aseprite.timeline.pivots import pivot_of_slices
from anim_dither.read.aseprite.timeline.tags import DIRECTIONS, Tag, along_timeline
from anim_dither.read.aseprite.timeline.whole import WholeSprite, kept_apart, played_whole

__all__ = [
    "DIRECTIONS",
    "Tag",
    "WholeSprite",
    "along_timeline",
    "kept_apart",
    "pivot_of_slices",
    "played_whole",
]
