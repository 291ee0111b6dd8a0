"""Finding the source frame that each frame of an animation was made from, by time alone."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from anim_dither.edit.alpha import fit_alpha
from anim_dither.edit.geometry import resized
from anim_dither.edit.passes import Size, map_pixels, size_of
from anim_dither.edit.timing import change_speed, limit_rate
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Frame, Mask, Pixels, differing
from anim_dither.options.settings import Settings
from anim_dither.read import Source, read_clip
from anim_dither.runtime.report import Notify
from anim_dither.write import Format

_ROUNDING = Fraction(11, 2000)  # A GIF rounds a time by up to 5 ms, and Matroska by half of one.
_SAME_LENGTH = Fraction(1, 1000)  # FLC rounds its one delay to milliseconds.
_LENGTH_SLACK = Fraction(1, 10)  # Tools differ by about a frame on how long the last one shows.
_SHAPE_SLACK = 2  # Pixels. Some tools round a side to an even number.


def read_like(
    source: Source, size: Size, length: Fraction, format: Format, settings: Settings, notify: Notify
) -> Clip:
    """The source as a conversion to an animation of this size, length and format would see it."""
    scale = settings.scale
    if size[0] % scale or size[1] % scale:
        raise AnimDitherError(f"--scale {scale} does not divide {size[0]}x{size[1]}; leave it out")
    width, height = size[0] // scale, size[1] // scale
    if not (settings.width or settings.height):
        settings = replace(settings, width=width)
    clip = read_clip(source, settings, notify)

    def fitted(pixels: Pixels) -> Pixels:
        found = size_of(pixels)
        if abs(found[0] * height - found[1] * width) > _SHAPE_SLACK * max(width, height):
            notify(f"{clip.name} has another shape and is stretched; give the --crop that was used")
        return resized(pixels, (width, height)).repeat(scale, axis=0).repeat(scale, axis=1)

    settled = fit_alpha(clip, [format.limits(format.name)], None, lambda _: None)
    if clip.timed or settings.fps or settings.delays:
        return replace(map_pixels(limit_rate(settled, format.shortest_delay), fitted), timed=True)
    return map_pixels(change_speed(settled, sum(f.duration for f in clip) / length), fitted)


class SourceCursor:
    """Moves through the source as the animation plays, and stays on its last frame."""

    def __init__(self, frames: Iterator[Frame], timed: bool) -> None:
        self._frames = frames
        self._timed = timed
        self._frame = next(frames)
        self._end = self._frame.duration

    def seek(self, start: Fraction, duration: Fraction, is_new: bool) -> tuple[Pixels, Mask]:
        """The source of the frame with these times, and what moved on the way from the last.

        A source frame that begins just halfway may have been rounded either way. It is taken when
        the picture `is_new` and nothing else explains that.
        """
        moved = np.zeros(self._frame.pixels.shape[:2], np.bool_)
        while (lag := start + self._lead(duration) - self._end) >= 0:
            is_due = lag > 0 or (is_new and not moved.any())
            if not (is_due and (later := next(self._frames, None))):
                break
            moved |= differing(self._frame.pixels, later.pixels)
            self._frame, self._end = later, self._end + later.duration
        return self._frame.pixels, moved

    def ends_near(self, time: Fraction) -> bool:
        """Whether the source is about this long. It is read no further than that."""
        while self._end <= time + _LENGTH_SLACK and (later := next(self._frames, None)):
            self._end += later.duration
        return abs(self._end - time) <= _LENGTH_SLACK

    def _lead(self, duration: Fraction) -> Fraction:
        """How far into a frame to look.

        The middle is safest from rounding. But a frame that stands for several of the source's,
        dropped or merged, shows the first of them. Stills are spread so that none is dropped.
        """
        if not self._timed or duration <= self._frame.duration + _SAME_LENGTH:
            return min(duration, self._frame.duration) / 2
        return min(_ROUNDING, duration / 2)
