"""One pass over a video, timed by its own timestamps and checked for damage."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from anim_dither.edit.passes import Frames, Size
from anim_dither.edit.timing import TIMESTAMP_SLACK
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Frame, Pixels
from anim_dither.options.settings import Settings
from anim_dither.read.stills import DEFAULT_FPS
from anim_dither.read.video.ffmpeg import Ffmpeg
from anim_dither.read.video.filters import filter_chain, thinning_steps
from anim_dither.read.video.probe import Video
from anim_dither.read.video.truncation import is_cut_short
from anim_dither.runtime.report import Notify

_SEEK_LEAD = Fraction(1, 2)  # Lands before the frame that is showing at --start.
_WORTH_THINNING = Fraction(3, 2)  # The input's rate over the wanted one.
_FINEST_RATE = 1_001_000  # ffmpeg rounds a rate whose fraction has larger terms.
_STEADY_CLOCKS = ("mov", "matroska", "avi")  # Containers whose timestamps never start again.
_BROADCAST = {"mpegts", "mpeg"}  # Captures begin and end mid-picture, and are none the worse.


class _Shortcut(NamedTuple):
    """Work that ffmpeg may skip: all before `seek`, and frames between samples at `rate`."""

    seek: Fraction | None = None
    rate: Fraction | None = None


@dataclass(frozen=True)
class Decoder:
    """Gives a video's frames at this size. Times count from its first picture."""

    path: Path
    name: str
    video: Video
    size: Size
    settings: Settings
    notify: Notify

    def frames(self) -> Frames:
        shortcut = self._shortcut()
        if not (any(shortcut) and (yield from self._run(shortcut))):
            yield from self._run(_Shortcut())

    @property
    def _start(self) -> Fraction:
        return self.settings.start or Fraction(0)

    def _shortcut(self) -> _Shortcut:
        may_seek = self._start > 2 * _SEEK_LEAD and not self.video.is_picture_stream
        rate = (self.settings.fps or self.video.fps) / (self.settings.speed or 1)
        may_thin = (
            self.settings.fps
            and rate * _WORTH_THINNING <= self.video.fps
            and max(rate.as_integer_ratio()) <= _FINEST_RATE
            and self.video.container.startswith(_STEADY_CLOCKS)
        )
        return _Shortcut(self._start - _SEEK_LEAD if may_seek else None, rate if may_thin else None)

    def _run(self, shortcut: _Shortcut) -> Generator[Frame, None, bool]:
        """One pass. False, with nothing yielded, when the shortcut missed the first frame."""
        with self._ffmpeg(shortcut) as run:
            pictures = self._pictures(run, shortcut)
            pixels, begins = next(pictures, (None, Fraction(0)))
            if any(shortcut) and (pixels is None or (shortcut.seek and self._overshot(run))):
                return False
            if pixels is None:
                run.finish()
                raise self._damaged(run.log.complaint or "no picture", begins)
            covered = Fraction(0)
            try:
                for next_pixels, begins in pictures:
                    if begins > covered:  # Of frames that share a timestamp, the last is seen.
                        yield Frame(pixels, begins - covered)
                        covered = begins
                    pixels = next_pixels
            except GeneratorExit:
                self._mention(run.log.damage)
                raise
            self._check_whole(run, readable=begins)
            yield Frame(pixels, self._decoded_until(run, shortcut) - covered)
        return True

    def _ffmpeg(self, shortcut: _Shortcut) -> Ffmpeg:
        before = ["-c:v", self.video.decoder] if self.video.decoder else []
        if self.video.is_picture_stream:
            before += ["-framerate", str(self.settings.fps or DEFAULT_FPS)]
        if shortcut.seek:
            before += ["-copyts", "-ss", f"{float(shortcut.seek):.6f}"]
        thinning = []
        if shortcut.rate:
            first_sample = self._start + TIMESTAMP_SLACK * (self.settings.speed or 1)
            origin = self.video.origin if shortcut.seek else None
            thinning = thinning_steps(origin, first_sample, shortcut.rate)
        after = ["-vf", filter_chain(self.video, self.settings.crop, self.size, thinning)]
        # The muxer complains of timestamps that do not rise, and has no use for the real ones.
        after += ["-bsf:v", "setts=ts=N", "-threads", "1", "-avioflags", "direct", "-f", "rawvideo"]
        return Ffmpeg(self.path, self.name, before, after)

    def _pictures(self, run: Ffmpeg, shortcut: _Shortcut) -> Iterator[tuple[Pixels, Fraction]]:
        """Each picture, and when it begins to show."""
        sample = self._start
        while (pixels := run.next_pixels(self.size)) is not None and (stamp := run.next_stamp()):
            if stamp.size != self.video.stored_size:
                self.notify(f"{self.name}: its size changes; every frame is scaled like the first")
            if not shortcut.rate:
                yield pixels, stamp.time - self._origin(run, shortcut)
            elif sample < self._decoded_until(run, shortcut):
                yield pixels, sample
                sample += 1 / shortcut.rate

    def _origin(self, run: Ffmpeg, shortcut: _Shortcut) -> Fraction:
        assert run.log.first
        return self.video.origin if shortcut.seek else run.log.first.time

    def _overshot(self, run: Ffmpeg) -> bool:
        """A seek can land in a long pause, or where the decoder lacks what came before."""
        first, trouble = run.log.first, run.log.complaint or run.log.damage
        return bool(trouble or not first or first.time - self.video.origin > self._start)

    def _decoded_until(self, run: Ffmpeg, shortcut: _Shortcut) -> Fraction:
        """The video's end, if the newest frame from the decoder is its last."""
        last = run.log.last
        assert last
        return self.video.end(last.time - self._origin(run, shortcut), last.duration)

    def _check_whole(self, run: Ffmpeg, readable: Fraction) -> None:
        if not run.finish():
            raise self._damaged(run.log.damage or run.log.complaint or "ffmpeg failed", readable)
        damage = run.log.damage
        if not damage and is_cut_short(self.path, self.video.container):
            damage = "it is shorter than its header says"
        is_needed = self.settings.end is None or self.settings.end > readable
        if damage and is_needed and self.video.container not in _BROADCAST:
            raise self._damaged(damage, readable)
        self._mention(damage or run.log.complaint)

    def _mention(self, trouble: str | None) -> None:
        if trouble:
            self.notify(
                f"{self.name}: it may be damaged or cut short ({trouble}); check the result"
            )

    def _damaged(self, cause: str, readable: Fraction) -> AnimDitherError:
        seconds = math.floor(readable * 100) / 100
        salvage = f", or --end {seconds:g} to take what can be read" if seconds else ""
        return AnimDitherError(
            f"{self.name}: the video is damaged or cut short ({cause}); use a whole copy{salvage}"
        )
