"""The source frames that the page shows. They are kept, so that most changes decode nothing."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, islice, pairwise
from operator import itemgetter

from anim_dither.edit.geometry import cropped_size, fitted_size
from anim_dither.model.clip import Clip, Frame
from anim_dither.options.settings import READ_OPTIONS, Settings, names_in
from anim_dither.preview.channel import Watcher
from anim_dither.preview.controls import TONES
from anim_dither.preview.survey import Survey
from anim_dither.read import read_clip
from anim_dither.read.applied import remembering

_EXCERPT_SECONDS, _EXCERPT_FRAMES = 2, 50
QUICK_PIXELS = 3_000_000  # An excerpt of small pictures is longer: this takes no time to speak of.
_EXCERPT_PIXELS = 20_000_000  # One of large pictures is shorter.
MOST_PIXELS = 40_000_000  # Of a film. It takes four bytes for each here, and eight in the browser.
_NUDGE = Fraction(1, 1000)  # The page's times are floats, and may fall just short of a frame's.

# The source shows with its own tones. A matte is put behind it only after those.
_DECODING = READ_OPTIONS - {*TONES, "matte", "alpha_threshold"} | {"keep_indices"}
_RETIMING = ("delays", "end_hold", "bounce", "reverse")


def timeless(settings: Settings) -> Settings:
    return replace(settings, **dict.fromkeys(names_in("time")))


class Span:
    """The part of the input that these settings take, and about how much that is."""

    def __init__(self, survey: Survey, settings: Settings) -> None:
        self.inputs = survey.inputs
        self.settings = Settings(**{name: getattr(settings, name) for name in _DECODING})
        self.pictures = survey.settings, timeless(self.settings)  # What decides a moment's pixels.
        speed = settings.speed or Fraction(1)
        # Frames for each second of the input.
        self.rate = settings.fps / speed if settings.fps and survey.timed else survey.rate
        self.start = settings.start or Fraction(0)
        self.end = max(min(settings.end or survey.length, survey.length), self.start + _NUDGE)
        part = cropped_size(survey.name, survey.size, settings.crop)
        fitted = fitted_size(survey.name, part, settings)
        self.area = math.prod(settings.exact_size or fitted)
        self.frames = math.ceil((self.end - self.start) * self.rate)
        self.pixels = self.area * self.frames * (2 if settings.bounce else 1)
        wanted = min(math.ceil(_EXCERPT_SECONDS * speed * self.rate), _EXCERPT_FRAMES)
        self.excerpt_frames = max(
            min(wanted, _EXCERPT_PIXELS // self.area), QUICK_PIXELS // self.area, 2
        )

    def inside(self, at: float) -> Fraction:
        latest = max(self.end - _NUDGE, self.start)
        return min(max(Fraction(at).limit_denominator(10**6) + _NUDGE, self.start), latest)

    def window(self, at: Fraction, count: int) -> tuple[Fraction, Fraction]:
        """So many frames from this time on, or the last so many."""
        first = max(min(math.floor((at - self.start) * self.rate), self.frames - count), 0)
        start = self.start + first / self.rate
        return start, min(start + count / self.rate, self.end)


@dataclass(frozen=True)
class Footage:
    """Frames in playing order, which are a `share` of the range.

    `times` say when each begins and ends in the input.
    """

    span: Span
    read: Clip
    frames: Sequence[Frame]
    times: Sequence[tuple[Fraction, Fraction]]
    window: tuple[Fraction, Fraction]
    share: Fraction
    notices: Sequence[str]

    @property
    def clip(self) -> Clip:
        """It remembers how it was read, so a job applies only the remaining options."""
        kept = replace(
            self.read,
            frames=lambda: (frame for frame in self.frames),
            expected_frames=len(self.frames),
            files=(),
            sound=None,
        )
        return remembering(kept, self.read, Settings())

    def covers(self, span: Span, at: Fraction) -> bool:
        return self.span.settings == span.settings and self.has_picture(span, at)

    def has_picture(self, span: Span, at: Fraction) -> bool:
        """Whatever its time options were."""
        return self.span.pictures == span.pictures and self.window[0] <= at < self.window[1]

    def part(self, at: Fraction, count: int) -> "Footage":
        """So many frames from the one that shows at this time, or the last so many."""
        ordered = sorted(self.times)
        showing = self.times.index(
            ordered[max(bisect_right(ordered, at, key=itemgetter(0)) - 1, 0)]
        )
        first = max(min(showing, len(self.frames) - count), 0)
        frames, times = self.frames[first : first + count], self.times[first : first + count]
        share = self.share * len(frames) / len(self.frames)
        return replace(self, frames=frames, times=times, share=share)


def read_footage(span: Span, at: Fraction, count: int, watcher: Watcher) -> Footage:
    """About `count` frames around this time."""
    start, end = window = span.window(at, count)
    is_whole = window == (span.start, span.end)
    settings = span.settings
    if not is_whole:
        settings = replace(settings, start=start, end=end)
    if count == 1:
        settings = replace(settings, **dict.fromkeys(_RETIMING))
    notices: list[str] = []
    read = read_clip(span.inputs, settings, notices.append)
    most = max(2 * MOST_PIXELS // span.area, 2)  # The rate is only an average.
    with closing(iter(watcher.track(read, "reading"))) as source:
        frames = list(islice(source, most))
    # The job is given the whole range's settings, and must not apply those either.
    read = remembering(read, read, span.settings)
    share = (end - start) / (span.end - span.start)
    if len(frames) == most:
        share = min(share, Fraction(most, most + 1))
    timed = frames
    if settings.delays:  # They have replaced the input's durations.
        plain = read_clip(span.inputs, replace(settings, delays=None), lambda _: None)
        with closing(iter(watcher.track(plain, "reading"))) as source:
            timed = list(islice(source, most))
    times = _input_times([frame.duration for frame in timed], window, settings)
    return Footage(span, read, frames, times, window, share, notices)


def _input_times(
    played: list[Fraction], window: tuple[Fraction, Fraction], settings: Settings
) -> list[tuple[Fraction, Fraction]]:
    """Undoes the time options, given the frames' durations."""
    count = len(played)
    once = played[: max(count // 2 + 1, min(count, 2)) if settings.bounce else count]
    once[-1] = max(once[-1] - (settings.end_hold or 0), _NUDGE)
    order = -1 if settings.reverse else 1
    durations = (duration * (settings.speed or 1) for duration in once[::order])
    times = list(pairwise(accumulate(durations, initial=window[0])))[::order]
    return (times + times[-2:0:-1])[:count]
