"""How to run ffmpeg for one pass: what it may skip, and the arguments that say so."""

from fractions import Fraction
from typing import NamedTuple

from anim_dither.edit.passes import Size
from anim_dither.edit.timing import TIMESTAMP_SLACK
from anim_dither.options.settings import Settings
from anim_dither.read.video.filters import filter_chain, thinning_steps
from anim_dither.read.video.probe import Video

_SEEK_LEAD = Fraction(1, 2)  # Lands before the frame that is showing at --start.
_WORTH_THINNING = Fraction(3, 2)  # The input's rate over the wanted one.
_FINEST_RATE = 1_001_000  # ffmpeg rounds a rate whose fraction has larger terms.
_STEADY_CLOCKS = ("mov", "matroska", "avi")  # Containers whose timestamps never start again.


class Plan(NamedTuple):
    """How to run ffmpeg.

    Attributes:
        seek: It may skip all before this time.
        rate: It may skip the frames between samples at this rate.
        letterbox: It is to expect frames of other shapes, which costs time.
        resume: The time up to which an earlier run has given frames.
    """

    seek: Fraction | None = None
    rate: Fraction | None = None
    letterbox: bool = False
    resume: Fraction = Fraction(0)


def quickest_plan(video: Video, settings: Settings) -> Plan:
    start = settings.start or Fraction(0)
    may_seek = start > 2 * _SEEK_LEAD and not video.is_picture_stream
    rate = (settings.fps or video.fps) / (settings.speed or 1)
    may_thin = (
        settings.fps
        and rate * _WORTH_THINNING <= video.fps
        and max(rate.as_integer_ratio()) <= _FINEST_RATE
        and video.container.startswith(_STEADY_CLOCKS)
    )
    return Plan(start - _SEEK_LEAD if may_seek else None, rate if may_thin else None)


def arguments(
    plan: Plan, video: Video, size: Size, settings: Settings
) -> tuple[list[str], list[str]]:
    """Those that go before the input, and those after it."""
    start = settings.start or Fraction(0)
    before = ["-c:v", video.decoder] if video.decoder else []
    if video.is_picture_stream:
        before += ["-f", video.container] if video.container.endswith("_pipe") else []
        before += ["-framerate", str(video.fps)]
    if plan.seek:
        before += ["-copyts", "-ss", f"{float(plan.seek):.6f}"]
    thinning = []
    if plan.rate:
        first_sample = start + TIMESTAMP_SLACK * (settings.speed or 1)
        origin = video.origin if plan.seek else None
        thinning = thinning_steps(origin, first_sample, plan.rate)
    crop = settings.crop
    after = [
        "-vf",
        filter_chain(video, crop, size, thinning, letterbox=plan.letterbox),
    ]
    # The muxer complains of timestamps that do not rise, and has no use for the real ones.
    after += ["-bsf:v", "setts=ts=N", "-threads", "1", "-avioflags", "direct", "-f", "rawvideo"]
    return before, after
