"""One pass over a video, timed by its own timestamps."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from anim_dither.edit.passes import Frames, Size
from anim_dither.model.clip import OPAQUE, Frame, Pixels, packed
from anim_dither.options.settings import Settings
from anim_dither.read.video import color, trouble
from anim_dither.read.video.ending import Ending
from anim_dither.read.video.ffmpeg import Ffmpeg
from anim_dither.read.video.ffmpeg_log import Stamp
from anim_dither.read.video.filters import is_planar
from anim_dither.read.video.plan import Plan, arguments, quickest_plan
from anim_dither.read.video.premultiplied import straightened
from anim_dither.read.video.probe import Video
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.report import Notify

_UNSEEN_STRETCH = Fraction(3, 100)  # Encoders round sizes, as from 1080 lines to 1088.


class _WrongPlanError(Exception):
    """The video holds something that this run was not set up for, from the time `at` if known."""

    def __init__(self, better: Plan, at: Fraction = Fraction(0)) -> None:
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
        plan, given = quickest_plan(self.video, self.settings), Fraction(0)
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

    def _run(self, plan: Plan) -> Frames:
        ending = Ending(self.path, self.name, self.video, self.settings.end, self.notify)
        before, after = arguments(plan, self.video, self.size, self.settings)
        with Ffmpeg(self.path, self.name, self.video.stream, before, after) as run:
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
                ending.mention(run.log.damage)
                raise
            if self.strict:
                ending.check(run, self._origin(run, plan), readable=begins)
            yield Frame(pixels, self._decoded_until(run, plan) - covered)

    def _pictures(self, run: Ffmpeg, plan: Plan) -> Iterator[tuple[Pixels, Fraction]]:
        """Each picture, and when it begins to show."""
        sample = self._start
        for pixels in self._decoded(run, plan):
            if not (stamp := run.next_stamp()):
                break
            time = sample if plan.rate else stamp.time - self._origin(run, plan)
            # Asked before the check, since the log runs ahead on a thread of its own.
            is_real = not plan.rate or sample < self._decoded_until(run, plan)
            self._check_plan(run, plan, stamp)
            if is_real:
                yield pixels, time
                sample += 1 / plan.rate if plan.rate else 0
        if plan.rate and run.finish() and run.log.last:
            self._check_plan(run, plan, run.log.last)

    def _decoded(self, run: Ffmpeg, plan: Plan) -> Iterator[Pixels]:
        width, height = self.size
        if self.video.is_premultiplied:
            deep = np.empty((height, width, 8), np.uint8)  # Two bytes a channel.
            while run.read_into(deep):
                yield straightened(deep.view("<u2"), is_linear=self.video.transfer == "linear")
        elif is_planar(self.video, self.settings.crop, self.size, letterbox=plan.letterbox):
            planes = np.empty((3, height * width), np.uint8)
            while run.read_into(planes):
                pixels = np.empty((height, width, 4), np.uint8)
                _join_planes(planes, packed(pixels).ravel())
                yield pixels
        else:
            while run.read_into(pixels := np.empty((height, width, 4), np.uint8)):
                yield pixels

    def _check_plan(self, run: Ffmpeg, plan: Plan, stamp: Stamp) -> None:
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

    def _origin(self, run: Ffmpeg, plan: Plan) -> Fraction:
        assert run.log.first
        return self.video.origin if plan.seek else run.log.first.time

    def _overshot(self, run: Ffmpeg) -> bool:
        """A seek can land in a long pause, or where the decoder lacks what came before."""
        first, problem = run.log.first, run.log.complaint or run.log.damage
        return bool(problem or not first or first.time - self.video.origin > self._start)

    def _decoded_until(self, run: Ffmpeg, plan: Plan) -> Fraction:
        """The video's end, if the newest frame from the decoder is its last."""
        last = run.log.last
        assert last
        return self.video.end(last.time - self._origin(run, plan), last.duration)


@kernel
def _join_planes(planes: NDArray[np.uint8], colors: NDArray[np.uint32]) -> None:
    green, blue, red = planes[0], planes[1], planes[2]
    for at in range(len(colors)):
        colors[at] = red[at] | green[at] << 8 | blue[at] << 16 | OPAQUE
