"""The read stage: any input becomes upright sRGB frames with exact durations."""

from anim_dither.read.alpha import settle_alpha
from anim_dither.read.clips import join, read_clip, read_clips
from anim_dither.read.picture import resize
from anim_dither.read.sources import Source
from anim_dither.read.spool import spooled
from anim_dither.read.timing import limit_rate, resample

__all__ = [
    "Source",
    "join",
    "limit_rate",
    "read_clip",
    "read_clips",
    "resample",
    "resize",
    "settle_alpha",
    "spooled",
]
