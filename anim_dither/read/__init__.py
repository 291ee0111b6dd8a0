"""The read stage: any input becomes upright sRGB frames with exact durations."""

from anim_dither.read.clips import join, read_clip, read_clips
from anim_dither.read.sources import Source

__all__ = ["Source", "join", "read_clip", "read_clips"]
