"""What a video holds. imageio-ffmpeg ships no ffprobe, so this reads ffmpeg's log of one frame."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from anim_dither.edit.passes import Size
from anim_dither.errors import AnimDitherError
from anim_dither.model.limits import check_frame_size
from anim_dither.read.video.ffmpeg import Ffmpeg
from anim_dither.read.video.ffmpeg_log import LOG_STAMPS, Log
from anim_dither.read.video.structure import is_encrypted
from anim_dither.read.video.trouble import TEXT_FORMATS, why_unreadable
from anim_dither.runtime.ffmpeg import CannotStartError, give_up_bundled

_HEADER_PRECISION = Fraction(1, 100)  # ffmpeg logs a file's length in centiseconds.
_FIRST_STREAM = "0:V:0"  # The capital leaves out cover art.
_LINEAR_CODECS = {"exr", "hdr", "pfm", "phm"}  # They store amounts of light, tagged or not.
_PREMULTIPLIED_CODECS = {"exr", "svg"}
_ALPHA_FORMAT = re.compile(r"yuva|gbrap|ya\d|pal8|rgba|bgra|argb|abgr|ayuv|vuya")
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # ffmpeg's own decoders drop the alpha.
_USUAL_FPS = Fraction(25)  # What ffmpeg assumes of a stream that does not say.
# The formats that open nothing but their own file, unlike playlists, concat scripts and SVG.
_PICTURES = "bmp dds dpx exr hdr j2k jpeg jpegxl pam pbm pcx pfm pgm png ppm psd qoi sgi tiff webp"
_SELF_CONTAINED = (
    *("mov", "matroska", "avi", "flv", "ogg", "asf", "mpeg", "mpegts", "mxf", "nut", "rm", "dv"),
    *("ivf", "yuv4mpegpipe", "h264", "hevc", "m4v", "mpegvideo", "obu", "mjpeg", "swf", "bink"),
    *("gif", "apng", "jpegxl_anim", *(f"{picture}_pipe" for picture in _PICTURES.split())),
)


class Stream(NamedTuple):
    number: int
    size: Size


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
        stream: Which one it is, as `-map` names it.
        rival: Another video stream of the file, at least as large.
        is_single: Whether it was asked for two pictures, and has only one.
        identity: The file's own number for the stream: a track's, or a HEIF item's.
        is_guess: Whether ffmpeg merely came upon JPEG pictures in a file that it does not know.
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
    codec: str
    is_dolby_vision_only: bool
    stream: str
    rival: Stream | None
    is_single: bool
    is_guess: bool
    identity: int
    sound_tracks: int

    @property
    def is_premultiplied(self) -> bool:
        return self.has_alpha and self.codec in _PREMULTIPLIED_CODECS

    @property
    def is_picture_stream(self) -> bool:
        """Images one after another, with no time of their own."""
        return self.container.endswith("_pipe") or self.container in ("mjpeg", "image2")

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


def probe(
    path: Path,
    name: str,
    *,
    may_be_still: bool = False,
    demuxer: str | None = None,
    stream: str = _FIRST_STREAM,
    is_sealed: bool = False,
) -> Video:
    """One launch of ffmpeg, for nearly every file. Without a `demuxer`, it finds out the format.

    If the file `is_sealed`, ffmpeg stops before it reads a format that could name other files.
    """
    formats = ["-f", demuxer] if demuxer else []
    formats += ["-format_whitelist", ",".join(_SELF_CONTAINED)] if is_sealed else []
    look = partial(_first_frames, path, name, formats, 2 if may_be_still else 1)
    try:
        log = look(stream)
    except CannotStartError:
        give_up_bundled()
        log = look(stream)
    header = "\n".join(log.header)
    # An animated AVIF or HEIC begins with a still for old viewers. Only tracks have a bit rate.
    is_sequence = _find(r"^ +major_brand *: (avis|msf1|hevc|hevx)", header)
    if is_sequence and (track := _find(r"^  Stream #(0:\d+).*: Video: .* kb/s", header)):
        stream, log = track, look(track)
    container = _find(r"^Input #0, (\S+), from", header)
    if container.startswith("mov") and is_encrypted(path):  # It may decode, by chance.
        raise AnimDitherError(f"{name}: the video is encrypted; use a copy that is not")
    if log.first is None or container in TEXT_FORMATS:
        raise AnimDitherError(f"{name}: {why_unreadable(container, log)}")
    if re.search(r"^ +Stream group .*Tile Grid", header, re.MULTILINE):
        raise AnimDitherError(f"{name}: tiled HEIF pictures are not read; export it as PNG or JPEG")
    video = _described(container, log, stream, is_single=may_be_still and log.last is log.first)
    check_frame_size(name, *video.size)
    return video


def _first_frames(path: Path, name: str, formats: list[str], count: int, stream: str) -> Log:
    output = ["-vf", LOG_STAMPS, "-frames:v", str(count), "-f", "null"]
    before = ["-copyts", "-threads", "1", *formats]
    with Ffmpeg(path, name, stream, before, output) as run:
        run.finish()
    return run.log


def _described(container: str, log: Log, chosen: str, *, is_single: bool) -> Video:
    header, opening, first = "\n".join(log.header), "\n".join(log.opening), log.first
    assert first
    streams = re.findall(r"^  Stream #0:.*(?:\n    .*)*", header, re.MULTILINE)
    index = _find(r"^  Stream #0:(\d+) -> ", opening)
    stream = next((text for text in streams if re.match(rf"  Stream #0:{index}\b", text)), "")
    codec = _find(r"Video: (\w+)", stream)
    frame = _find(r"(n: *0 pts:.*)", opening)
    pixel_format = _find(r" fmt:(\w+)", frame)
    side_alpha = re.search(r"^ +alpha_mode *: 1", stream, re.MULTILINE | re.IGNORECASE)
    decoder = _ALPHA_DECODERS.get(codec) if side_alpha else None
    rates = map(Fraction, re.findall(r" (\d+\.?\d*) (?:fps|tbr)", stream.partition("\n")[0]))
    origin = first.time
    rough_length = _clock(_find(r"^  Duration: ([\d:.]+)", header))
    return Video(
        container=container,
        stored_size=first.size,
        size=first.shown,
        origin=origin,
        length=_stream_length(container, header, stream, origin, alone=len(streams) == 1),
        rough_length=rough_length,
        fps=min(filter(None, rates), default=_USUAL_FPS),
        pixel_format=pixel_format,
        matrix=_find(r"color_space:(\S+)", opening) or "unknown",
        primaries=_find(r"color_primaries:(\S+)", opening) or "unknown",
        transfer=_transfer(codec, _find(r"color_trc:(\S+)", opening)),
        interlaced=bool(re.search(r" i:[TB] ", frame) or re.search(r" first[ )]", stream)),
        has_alpha=bool(decoder or _ALPHA_FORMAT.match(pixel_format)),
        decoder=decoder,
        has_zscale="--enable-libzimg" in header,
        codec=codec,
        is_dolby_vision_only=bool(re.search(r"DOVI configuration .* profile: 5,", stream)),
        stream=chosen,
        rival=_rival(streams, stream) if chosen == _FIRST_STREAM else None,
        is_single=is_single,
        is_guess=log.is_guess and container == "mjpeg",
        identity=int(_find(r"^  Stream #0:\d+\[(0x\w+)\]", stream) or "0", 16),
        sound_tracks=sum(bool(re.match(r"  Stream #\S+: Audio: ", text)) for text in streams),
    )


def _transfer(codec: str, tag: str) -> str:
    if codec in ("dpx", "qoi") and tag == "linear":  # Their writers say so of ordinary pictures.
        return "unknown"
    return "linear" if codec in _LINEAR_CODECS else tag or "unknown"


def _rival(streams: list[str], chosen: str) -> Stream | None:
    """Smaller ones are previews, thumbnails and depth maps."""
    pattern = re.compile(r"  Stream #0:(\d+).*: Video: (?!.*attached pic).*?, (\d+)x(\d+)")
    videos = {
        text: Stream(int(found[1]), (int(found[2]), int(found[3])))
        for text in streams
        if (found := pattern.match(text))
    }
    own = videos.pop(chosen, None)
    largest = max(videos.values(), key=lambda stream: math.prod(stream.size), default=None)
    return largest if own and largest and math.prod(largest.size) >= math.prod(own.size) else None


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
