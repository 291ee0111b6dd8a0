"""Dithered video: MP4 (H.264) and WebM (VP9), encoded by ffmpeg."""

from fractions import Fraction
from functools import partial

from anim_dither.write.video.codecs import H264, VP9
from anim_dither.write.video.writer import VideoWriter
from anim_dither.write.writer import Format

_SHORTEST_DELAY = Fraction(1, 240)  # The fastest that screens show.

MP4 = Format("MP4", partial(VideoWriter, H264), "none", _SHORTEST_DELAY, counts_plays=False)
WEBM = Format("WebM", partial(VideoWriter, VP9), "soft", _SHORTEST_DELAY, counts_plays=False)
