"""Video, decoded by ffmpeg and timed by its own timestamps."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from anim_dither.clip import Clip, Frame, Pixels
from anim_dither.errors import AnimDitherError
from anim_dither.read.alpha import zero_clear
from anim_dither.read.ffmpeg import Ffmpeg, Stamp
from anim_dither.read.filters import HDR_TRANSFERS, filter_chain
from anim_dither.read.passes import Frames, Size, map_pixels
from anim_dither.read.picture import cropped_size, fitted_size, resized
from anim_dither.read.probe import Video, probe
from anim_dither.report import Notify
from anim_dither.settings import Settings

_SEEK_LEAD = Fraction(1, 2)  # Lands before the frame that is showing at --start.
_HEADER_PRECISION = Fraction(1, 100)  # ffmpeg logs a file's length in centiseconds.
_BROADCAST = {"mpegts", "mpeg"}  # Captures begin and end mid-picture, and are none the worse.


def open_video(path: Path, name: str, settings: Settings, notify: Notify) -> Clip:
    """The video, cropped and resized.

    Its time starts at its first picture. Whatever comes before `settings.start` may be skipped,
    in which case the first frame lasts that much longer.
    """
    video = probe(path, name)
    part = cropped_size(name, video.size, settings.crop)
    size = fitted_size(name, part, settings.width, settings.height)
    if kind := HDR_TRANSFERS.get(video.transfer):
        notify(f"{name}: HDR ({kind}) is tone-mapped to sRGB")
    # ffmpeg's scaler would mix in the colours that hide under clear pixels.
    decoder = _Decoder(path, name, video, part if video.has_alpha else size, settings, notify)
    clip = Clip(
        name,
        decoder.frames,
        opaque=not video.has_alpha,
        expected_frames=_expected_frames(video, settings),
        files=(path,),
    )
    return (
        map_pixels(clip, lambda pixels: resized(zero_clear(pixels), size))
        if video.has_alpha
        else clip
    )


def _expected_frames(video: Video, settings: Settings) -> int | None:
    ends = [end for end in (video.rough_length, settings.end) if end]
    if not ends:
        return None
    rate = settings.fps / (settings.speed or 1) if settings.fps else video.fps
    return max(1, math.ceil((min(ends) - (settings.start or 0)) * rate))


@dataclass(frozen=True)
class _Decoder:
    path: Path
    name: str
    video: Video
    size: Size
    settings: Settings
    notify: Notify

    def frames(self) -> Frames:
        start = self.settings.start or 0
        if start > 2 * _SEEK_LEAD and (yield from self._run(start - _SEEK_LEAD)):
            return
        yield from self._run(None)

    def _run(self, seek: Fraction | None) -> Generator[Frame, None, bool]:
        """One pass. False, with nothing yielded, when the seek did not land well."""
        with self._ffmpeg(seek) as run:
            pictures = self._pictures(run)
            first = next(pictures, None)
            if seek and not (first and self._landed(first[1]) and not run.complaint):
                return False
            if first is None:
                run.finish()
                raise self._damaged(run.complaint or "no picture", Fraction(0))
            pixels, stamp = first
            origin = self.video.origin if seek else stamp.time or Fraction(0)
            shown = Fraction(0)  # When `pixels` began to show.
            begins = (stamp.time or origin) - origin
            for next_pixels, next_stamp in pictures:
                time = None if next_stamp.time is None else next_stamp.time - origin
                begins = self._ending(begins, stamp) if time is None else max(time, begins)
                if begins > shown:  # Of frames that share a timestamp, the last is seen.
                    self._check_so_far(run, begins)
                    yield Frame(pixels, begins - shown)
                    shown = begins
                pixels, stamp = next_pixels, next_stamp
            ends = self._ending(begins, stamp)
            self._check_whole(run, shown, ends)
            yield Frame(pixels, self._stream_end(begins, ends) - shown)
        return True

    def _ffmpeg(self, seek: Fraction | None) -> Ffmpeg:
        before = ["-c:v", self.video.decoder] if self.video.decoder else []
        if seek:
            before += ["-copyts", "-ss", f"{float(seek):.6f}"]
        # The muxer complains of timestamps that do not rise, and has no use for the real ones.
        after = ["-vf", filter_chain(self.video, self.settings.crop, self.size)]
        after += ["-bsf:v", "setts=ts=N", "-threads", "1", "-avioflags", "direct", "-f", "rawvideo"]
        return Ffmpeg(self.path, self.name, before, after)

    def _pictures(self, run: Ffmpeg) -> Iterator[tuple[Pixels, Stamp]]:
        while (pixels := run.next_pixels(self.size)) is not None and (stamp := run.next_stamp()):
            if stamp.size != self.video.stored_size:
                self.notify(f"{self.name}: its size changes; every frame is scaled like the first")
            yield pixels, stamp

    def _landed(self, stamp: Stamp) -> bool:
        start = self.settings.start or 0
        return stamp.time is not None and stamp.time - self.video.origin <= start

    def _ending(self, begins: Fraction, stamp: Stamp) -> Fraction:
        return begins + (stamp.duration or 1 / self.video.fps)

    def _stream_end(self, last_begins: Fraction, last_ends: Fraction) -> Fraction:
        """Some files record a closing pause, or an edit's end, only in their header."""
        length = self.video.length
        if length and length > last_begins and abs(length - last_ends) > _HEADER_PRECISION:
            return length
        return last_ends

    def _check_so_far(self, run: Ffmpeg, time: Fraction) -> None:
        """A pass that stops at --end cannot tell on which side of it the damage lies."""
        if run.damage and self.settings.end and time >= self.settings.end:
            self.notify(
                f"{self.name}: the video is damaged or cut short before or soon after --end "
                f"({run.damage}); check the result"
            )

    def _check_whole(self, run: Ffmpeg, last_begins: Fraction, last_ends: Fraction) -> None:
        if not run.finish():
            raise self._damaged(run.damage or run.complaint or "ffmpeg failed", last_begins)
        if self.settings.end and last_ends >= self.settings.end:
            self._check_so_far(run, last_ends)
        elif run.damage and self.video.container not in _BROADCAST:
            raise self._damaged(run.damage, last_begins)
        elif trouble := run.damage or run.complaint:
            self.notify(f"{self.name}: the video may be damaged ({trouble}); check the result")

    def _damaged(self, cause: str, readable: Fraction) -> AnimDitherError:
        seconds = math.floor(readable * 100) / 100
        salvage = f", or --end {seconds:g} to take what can be read" if seconds else ""
        return AnimDitherError(
            f"{self.name}: the video is damaged or cut short ({cause}); use a whole copy{salvage}"
        )
