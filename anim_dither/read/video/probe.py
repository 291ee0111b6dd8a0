"""What a video holds. imageio-ffmpeg ships no ffprobe, so this reads ffmpeg's log of one frame."""

import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from anim_dither.edit.passes import Size
from anim_dither.errors import AnimDitherError
from anim_dither.model.limits import check_frame_size
from anim_dither.read.video.ffmpeg import GET_FFMPEG, Ffmpeg
from anim_dither.read.video.ffmpeg_log import LOG_STAMPS, Stamp

_HEADER_PRECISION = Fraction(1, 100)  # ffmpeg logs a file's length in centiseconds.
_TEXT_FORMATS = {"tty", "bin", "xbin", "adf", "idf"}  # ffmpeg would draw any .txt as a terminal.
_ALPHA_FORMAT = re.compile(r"yuva|gbrap|ya\d|pal8|rgba|bgra|argb|abgr|ayuv|vuya")
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # ffmpeg's own decoders drop the alpha.
_USUAL_FPS = Fraction(25)  # What ffmpeg assumes of a stream that does not say.


@dataclass(frozen=True)
class Video:
    """A file's first video stream. Colour tags have ffmpeg's names, or are "unknown".

    Attributes:
        stored_size: Upright, but in the file's own pixels, which may not be square.
        size: As a player shows it.
        origin: The first picture's timestamp.
        length: From the first picture to the end of the stream, where the header tells that.
        rough_length: The whole file's, sound included.
        has_zscale: Whether this build of ffmpeg has that filter.
    """

    container: str
    stored_size: Size
    size: Size
    origin: Fraction
    length: Fraction | None
    rough_length: Fraction | None
    fps: Fraction
    pixel_format: str
    matrix: str
    primaries: str
    transfer: str
    interlaced: bool
    has_alpha: bool
    decoder: str | None
    has_zscale: bool

    @property
    def is_picture_stream(self) -> bool:
        """Images one after another, with no time of their own."""
        return self.container.endswith("_pipe") or self.container == "mjpeg"

    def end(self, last_begins: Fraction, last_duration: Fraction) -> Fraction:
        """When the last frame ends. A closing pause or an edit's end may be only in the header."""
        if not last_duration or self.container == "avi":  # There, it is one tick of the clock.
            last_duration = 1 / self.fps
        ends, length = last_begins + last_duration, self.length
        if self.container.startswith("mov") and not (length or self.origin):
            length = min(ends, self.rough_length or ends)
        if length and length > last_begins and abs(length - ends) > _HEADER_PRECISION:
            return length
        return ends


def probe(path: Path, name: str) -> Video:
    first_frame = ["-vf", LOG_STAMPS, "-frames:v", "1", "-f", "null"]
    with Ffmpeg(path, name, ["-copyts", "-threads", "1"], first_frame) as run:
        stamp = run.next_stamp()
        run.finish()
    log = "\n".join(run.log.header)
    container = _find(r"^Input #0, (\S+), from", log)
    if stamp is None or container in _TEXT_FORMATS:
        raise AnimDitherError(f"{name}: {_why_unreadable(container, log, run.log.complaint)}")
    if re.search(r"^ +Stream group .*Tile Grid", log, re.MULTILINE):
        raise AnimDitherError(f"{name}: tiled HEIF pictures are not read; export it as PNG or JPEG")
    video = _described(container, log, "\n".join(run.log.opening), stamp)
    check_frame_size(name, *video.size)
    return video


def _described(container: str, header: str, opening: str, first: Stamp) -> Video:
    streams = re.findall(r"^  Stream #0:.*(?:\n    .*)*", header, re.MULTILINE)
    index = _find(r"^  Stream #0:(\d+) -> ", opening)
    stream = next((text for text in streams if re.match(rf"  Stream #0:{index}\b", text)), "")
    frame = _find(r"(n: *0 pts:.*)", opening)
    pixel_format = _find(r" fmt:(\w+)", frame)
    side_alpha = re.search(r"^ +alpha_mode *: 1", stream, re.MULTILINE | re.IGNORECASE)
    decoder = _ALPHA_DECODERS.get(_find(r"Video: (\w+)", stream)) if side_alpha else None
    rates = map(Fraction, re.findall(r" (\d+\.?\d*) (?:fps|tbr)", stream.partition("\n")[0]))
    origin = first.time
    rough_length = _clock(_find(r"^  Duration: ([\d:.]+)", header))
    return Video(
        container=container,
        stored_size=first.size,
        size=_square(first.size, _find(r" sar:([1-9]\d*/[1-9]\d*)", frame)),
        origin=origin,
        length=_stream_length(container, header, stream, origin, alone=len(streams) == 1),
        rough_length=rough_length,
        fps=min(filter(None, rates), default=_USUAL_FPS),
        pixel_format=pixel_format,
        matrix=_find(r"color_space:(\S+)", opening) or "unknown",
        primaries=_find(r"color_primaries:(\S+)", opening) or "unknown",
        transfer=_find(r"color_trc:(\S+)", opening) or "unknown",
        interlaced=bool(re.search(r" i:[TB] ", frame) or re.search(r" first[ )]", stream)),
        has_alpha=bool(decoder or _ALPHA_FORMAT.match(pixel_format)),
        decoder=decoder,
        has_zscale="--enable-libzimg" in header,
    )


def _stream_length(
    container: str, header: str, stream: str, origin: Fraction, *, alone: bool
) -> Fraction | None:
    """Other containers' lengths are estimates, and theirs may count from elsewhere than zero."""
    if not container.startswith(("mov", "matroska")):
        return None
    end = _clock(_find(r"^  Duration: ([\d:.]+)", header))
    if alone and not origin:
        return end
    # Matroska's tags may be left over from before a cut; then they overshoot the file's length.
    tagged = _clock(_find(r"^ +DURATION +: ([\d:.]+)", stream))
    return tagged - origin if tagged and end and tagged <= end + _HEADER_PRECISION else None


def _find(pattern: str, text: str) -> str:
    found = re.search(pattern, text, re.MULTILINE)
    return found[1] if found else ""


def _clock(text: str) -> Fraction | None:
    if found := re.fullmatch(r"(\d+):(\d+):(\d+\.\d+)", text):
        return int(found[1]) * 3600 + int(found[2]) * 60 + Fraction(found[3])
    return None


def _square(size: Size, pixel_aspect: str) -> Size:
    """The height stays, as in players."""
    return max(1, round(size[0] * Fraction(pixel_aspect or 1))), size[1]


def _why_unreadable(container: str, log: str, complaint: str | None) -> str:
    if not (container or complaint):
        return f"ffmpeg stopped without a word; {GET_FFMPEG}"
    if complaint and "whitelist" in complaint:
        return "it points to something that is not a local file; download the video first"
    if complaint and "moov atom" in complaint:
        return (
            "not a video, or one that is cut short or damaged (it has no index); use a whole copy"
        )
    if complaint and (size := _find(r"Picture size (\d+x\d+)", complaint)):
        return f"{size} is over the limit for a frame; use a smaller picture"
    if not container or container in _TEXT_FORMATS:
        return "not a video or an image, or too damaged to open; give a video, images or a folder"
    if re.search(r"^  Stream #0:.*: Video: (?!.*attached pic)", log, re.MULTILINE):
        return f"no picture could be decoded ({complaint or 'it is empty'}); use a whole copy"
    held = "only audio" if ": Audio: " in log else "no pictures"
    return f"it holds {held} and no video; give a video, images or a folder"
