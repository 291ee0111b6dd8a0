"""One pass over a video, timed by its own timestamps and checked for damage."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from anim_dither.edit.passes import Frames, Size
from anim_dither.edit.timing import TIMESTAMP_SLACK
from anim_dither.model.clip import Frame, Pixels
from anim_dither.options.settings import Settings
from anim_dither.read.video import color, trouble
from anim_dither.read.video.ffmpeg import Ffmpeg
from anim_dither.read.video.ffmpeg_log import STRAY_BYTES, Stamp
from anim_dither.read.video.filters import filter_chain, thinning_steps
from anim_dither.read.video.premultiplied import straightened
from anim_dither.read.video.probe import Video
from anim_dither.read.video.structure import has_sequel, is_cut_short
from anim_dither.runtime.report import Notify

_SEEK_LEAD = Fraction(1, 2)  # Lands before the frame that is showing at --start.
_WORTH_THINNING = Fraction(3, 2)  # The input's rate over the wanted one.
_FINEST_RATE = 1_001_000  # ffmpeg rounds a rate whose fraction has larger terms.
_STEADY_CLOCKS = ("mov", "matroska", "avi")  # Containers whose timestamps never start again.
_CAPTURES = {"mpegts", "mpeg", "mpegvideo"}  # They begin and end mid-picture, and are no worse.
_UNSEEN_STRETCH = Fraction(3, 100)  # Encoders round sizes, as from 1080 lines to 1088.


class _Plan(NamedTuple):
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


class _WrongPlanError(Exception):
    """The video holds something that this run was not set up for, from the time `at` if known."""

    def __init__(self, better: _Plan, at: Fraction = Fraction(0)) -> None:
        self.better, self.at = better, at


@dataclass(frozen=True)
class Decoder:
    """Gives a video's frames at this size. Times count from its first picture.

    Unless `strict`, damage ends the frames instead of raising an error.
    """

    path: Path
    name: str
    video: Video
    size: Size
    settings: Settings
    notify: Notify
    strict: bool = True

    def frames(self) -> Frames:
        """Starts with the quickest plan, and goes on with a more careful one where that fails."""
        plan, given = self._quickest_plan(), Fraction(0)
        while True:
            try:
                with closing(self._run(plan._replace(resume=given))) as frames:
                    for frame in frames:
                        given += frame.duration
                        yield frame
                return
            except _WrongPlanError as error:
                plan = error.better

    @property
    def _start(self) -> Fraction:
        return self.settings.start or Fraction(0)

    def _quickest_plan(self) -> _Plan:
        may_seek = self._start > 2 * _SEEK_LEAD and not self.video.is_picture_stream
        rate = (self.settings.fps or self.video.fps) / (self.settings.speed or 1)
        may_thin = (
            self.settings.fps
            and rate * _WORTH_THINNING <= self.video.fps
            and max(rate.as_integer_ratio()) <= _FINEST_RATE
            and self.video.container.startswith(_STEADY_CLOCKS)
        )
        return _Plan(self._start - _SEEK_LEAD if may_seek else None, rate if may_thin else None)

    def _run(self, plan: _Plan) -> Frames:
        with self._ffmpeg(plan) as run:
            pictures = self._pictures(run, plan)
            pixels, begins = next(pictures, (None, Fraction(0)))
            is_shortcut = plan.seek or plan.rate
            if is_shortcut and (pixels is None or (plan.seek and self._overshot(run))):
                raise _WrongPlanError(plan._replace(seek=None, rate=None))
            if pixels is None:
                run.finish()
                raise trouble.failure(self.name, run.log, begins)
            covered = plan.resume
            try:
                for next_pixels, begins in pictures:
                    if begins > covered:  # Of frames that share a timestamp, the last is seen.
                        yield Frame(pixels, begins - covered)
                        covered = begins
                    pixels = next_pixels
            except _WrongPlanError as error:
                if error.at > covered:  # The next plan might round this frame's colours otherwise.
                    yield Frame(pixels, error.at - covered)
                raise
            except GeneratorExit:
                self._mention(run.log.damage)
                raise
            if self.strict:
                self._check_whole(run, plan, readable=begins)
            yield Frame(pixels, self._decoded_until(run, plan) - covered)

    def _ffmpeg(self, plan: _Plan) -> Ffmpeg:
        before = ["-c:v", self.video.decoder] if self.video.decoder else []
        if self.video.is_picture_stream:
            before += ["-f", self.video.container] if self.video.container.endswith("_pipe") else []
            before += ["-framerate", str(self.video.fps)]
        if plan.seek:
            before += ["-copyts", "-ss", f"{float(plan.seek):.6f}"]
        thinning = []
        if plan.rate:
            first_sample = self._start + TIMESTAMP_SLACK * (self.settings.speed or 1)
            origin = self.video.origin if plan.seek else None
            thinning = thinning_steps(origin, first_sample, plan.rate)
        crop = self.settings.crop
        after = [
            "-vf",
            filter_chain(self.video, crop, self.size, thinning, letterbox=plan.letterbox),
        ]
        # The muxer complains of timestamps that do not rise, and has no use for the real ones.
        after += ["-bsf:v", "setts=ts=N", "-threads", "1", "-avioflags", "direct", "-f", "rawvideo"]
        return Ffmpeg(self.path, self.name, self.video.stream, before, after)

    def _pictures(self, run: Ffmpeg, plan: _Plan) -> Iterator[tuple[Pixels, Fraction]]:
        """Each picture, and when it begins to show."""
        sample = self._start
        while (pixels := self._next_pixels(run)) is not None and (stamp := run.next_stamp()):
            time = sample if plan.rate else stamp.time - self._origin(run, plan)
            # Asked before the check, since the log runs ahead on a thread of its own.
            is_real = not plan.rate or sample < self._decoded_until(run, plan)
            self._check_plan(run, plan, stamp)
            if is_real:
                yield pixels, time
                sample += 1 / plan.rate if plan.rate else 0
        if plan.rate and run.finish() and run.log.last:
            self._check_plan(run, plan, run.log.last)

    def _next_pixels(self, run: Ffmpeg) -> Pixels | None:
        if not self.video.is_premultiplied:
            return run.next_pixels(self.size)
        deep = run.next_pixels((2 * self.size[0], self.size[1]))  # Two bytes a channel.
        if deep is None:
            return None
        channels = deep.view("<u2").reshape(self.size[1], self.size[0], 4)
        return straightened(channels, is_linear=self.video.transfer == "linear")

    def _check_plan(self, run: Ffmpeg, plan: _Plan, stamp: Stamp) -> None:
        if plan.rate and run.log.has_restarted:  # Samples have no timestamps of their own.
            raise _WrongPlanError(plan._replace(rate=None))
        if stamp.shown != self.video.size:
            (width, height), (first_width, first_height) = stamp.shown, self.video.size
            stretch = Fraction(width * first_height, height * first_width)
            if abs(stretch - 1) > _UNSEEN_STRETCH and not plan.letterbox:
                at = Fraction(0) if plan.rate else stamp.time - self._origin(run, plan)
                raise _WrongPlanError(plan._replace(letterbox=True, rate=None), at)
            self.notify(f"{self.name}: its size changes; every frame is fitted inside the first")
        if remark := color.change_remark(self.video, run.log.transfers.copy()):
            self.notify(f"{self.name}: {remark}")

    def _origin(self, run: Ffmpeg, plan: _Plan) -> Fraction:
        assert run.log.first
        return self.video.origin if plan.seek else run.log.first.time

    def _overshot(self, run: Ffmpeg) -> bool:
        """A seek can land in a long pause, or where the decoder lacks what came before."""
        first, problem = run.log.first, run.log.complaint or run.log.damage
        return bool(problem or not first or first.time - self.video.origin > self._start)

    def _decoded_until(self, run: Ffmpeg, plan: _Plan) -> Fraction:
        """The video's end, if the newest frame from the decoder is its last."""
        last = run.log.last
        assert last
        return self.video.end(last.time - self._origin(run, plan), last.duration)

    def _check_whole(self, run: Ffmpeg, plan: _Plan, readable: Fraction) -> None:
        if not run.finish():
            raise trouble.failure(self.name, run.log, readable)
        damage = run.log.damage
        if not damage and is_cut_short(self.path, self.video.container):
            damage = "it is shorter than its header says"
        is_needed = self.settings.end is None or self.settings.end > readable
        if damage and is_needed and not self._may_end_roughly(run, plan):
            raise trouble.damaged(self.name, damage, readable)
        self._mention(damage)
        if run.log.has_new_stream or has_sequel(self.path, self.video.container):
            self.notify(
                f"{self.name}: another video begins inside it, which is left out; "
                "give the files one by one instead of joining their bytes"
            )
        if run.log.complaint and not damage:
            self.notify(f"{self.name}: ffmpeg reports '{run.log.complaint}'; check the result")

    def _may_end_roughly(self, run: Ffmpeg, plan: _Plan) -> bool:
        """A live recording stops anywhere, and stray bytes after the last frame lose nothing."""
        length, last = self.video.length or self.video.rough_length, run.log.last
        if self.video.container in _CAPTURES:
            return True
        if not length:
            return self.video.container != "asf"  # ffmpeg hides the length of one that is cut.
        assert last
        reaches_end = last.time - self._origin(run, plan) + 2 / self.video.fps > length
        return reaches_end and run.log.damage in STRAY_BYTES

    def _mention(self, damage: str | None) -> None:
        if damage in STRAY_BYTES and not self.video.rough_length:
            self.notify(
                f"{self.name}: it records no length and stops abruptly, as live recordings do; "
                "every whole frame is used"
            )
        elif damage:
            self.notify(f"{self.name}: it may be damaged or cut short ({damage}); check the result")
