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
from anim_dither.read.picture import cropped_size, fitted_size, resize
from anim_dither.read.probe import HEADER_PRECISION, Video, probe
from anim_dither.read.stills import DEFAULT_FPS
from anim_dither.report import Notify
from anim_dither.settings import Settings

_SEEK_LEAD = Fraction(1, 2)  # Lands before the frame that is showing at --start.
_BROADCAST = {"mpegts", "mpeg"}  # Captures begin and end mid-picture, and are none the worse.
_OPEN_ENDED_RIFF = 2**32 - 1  # The length in an AVI that was written to a pipe.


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
    if video.has_alpha:
        return resize(map_pixels(clip, zero_clear), settings.width, settings.height)
    return clip


def _expected_frames(video: Video, settings: Settings) -> int | None:
    if not video.rough_length:
        return None
    length = min(video.rough_length, settings.end or video.rough_length) - (settings.start or 0)
    rate = settings.fps / (settings.speed or 1) if settings.fps else video.fps
    return max(1, math.ceil(length * rate))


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
        may_seek = start > 2 * _SEEK_LEAD and not self._is_picture_stream
        if not (may_seek and (yield from self._run(start - _SEEK_LEAD))):
            yield from self._run(None)

    @property
    def _is_picture_stream(self) -> bool:
        return self.video.container.endswith("_pipe") or self.video.container == "mjpeg"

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
            begins = (stamp.time or origin) - origin  # When `pixels` is due.
            covered = Fraction(0)  # By the frames yielded so far.
            try:
                for next_pixels, next_stamp in pictures:
                    if next_stamp.time is None:
                        begins = self._end(begins, stamp)
                    else:
                        begins = max(begins, next_stamp.time - origin)
                    if begins > covered:  # Of frames that share a timestamp, the last is seen.
                        yield Frame(pixels, begins - covered)
                        covered = begins
                    pixels, stamp = next_pixels, next_stamp
            except GeneratorExit:
                self._mention(run.damage)
                raise
            ends = self._end(begins, stamp)
            self._check_whole(run, begins, ends)
            yield Frame(pixels, self._stream_end(begins, ends) - covered)
        return True

    def _ffmpeg(self, seek: Fraction | None) -> Ffmpeg:
        before = ["-c:v", self.video.decoder] if self.video.decoder else []
        if self._is_picture_stream:
            before += ["-framerate", str(self.settings.fps or DEFAULT_FPS)]
        if seek:
            before += ["-copyts", "-ss", f"{float(seek):.6f}"]
        after = ["-vf", filter_chain(self.video, self.settings.crop, self.size, [])]
        # The muxer complains of timestamps that do not rise, and has no use for the real ones.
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

    def _end(self, begins: Fraction, stamp: Stamp) -> Fraction:
        return begins + (stamp.duration or 1 / self.video.fps)

    def _stream_end(self, last_begins: Fraction, last_ends: Fraction) -> Fraction:
        """Some files record a closing pause, or an edit's end, only in their header."""
        length = self.video.length
        if self.video.container.startswith("mov") and not (length or self.video.origin):
            length = min(last_ends, self.video.rough_length or last_ends)
        if length and length > last_begins and abs(length - last_ends) > HEADER_PRECISION:
            return length
        return last_ends

    def _check_whole(self, run: Ffmpeg, last_begins: Fraction, last_ends: Fraction) -> None:
        if not run.finish():
            raise self._damaged(run.damage or run.complaint or "ffmpeg failed", last_begins)
        damage = run.damage or self._missing_bytes()
        reached_end = self.settings.end and last_ends >= self.settings.end
        if damage and not reached_end and self.video.container not in _BROADCAST:
            raise self._damaged(damage, last_begins)
        self._mention(damage or run.complaint)

    def _missing_bytes(self) -> str | None:
        """ffmpeg says nothing of an AVI that is cut between two frames."""
        if self.video.container != "avi":
            return None
        with self.path.open("rb") as file:
            declared = int.from_bytes(file.read(8)[4:], "little")
        is_short = self.path.stat().st_size < declared < _OPEN_ENDED_RIFF
        return "it is shorter than its header says" if is_short else None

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
