"""Dithered video: MP4 (H.264) and WebM (VP9), encoded by ffmpeg.

We turn the palette into Y'CbCr ourselves, so that no scaler blurs the dither, and hand the frames
over uncompressed, each with its own time.
"""

import math
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.errors import AnimDitherError
from anim_dither.formats import matroska
from anim_dither.model.clip import Indices, Rect
from anim_dither.model.delta import Delta, Patch
from anim_dither.model.palette import Palette
from anim_dither.write.writer import Format, Plan, Written

_SHORTEST_DELAY = Fraction(1, 240)  # The fastest that screens show.
_FINEST_CLOCK = 90_000  # Ticks a second; MPEG's own.
_RED_SHARE, _BLUE_SHARE = 0.2126, 0.0722  # Of BT.709's luma.
_VISIBLE_BLEND = 6  # Levels of chroma that a pixel loses to its block, on average.
_COLOR_TAGS = (
    "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1,setsar=1"
)


class Codec(NamedTuple):
    """How ffmpeg writes one format.

    Attributes:
        options: The bytes depend on the number of threads, so that is fixed here. `{rate}` is the
            mean frame rate.
        efforts: Further options for each value of --effort.
        rate_factors: `-crf` at quality 1 and at 100. All keep single dots apart.
        full_chroma: Whether browsers play it with a colour for each pixel, not each 2x2 block.
    """

    options: str
    efforts: dict[str, str]
    rate_factors: tuple[int, int]
    sound_options: str
    full_chroma: bool


# Their writers need an `Encoding` too, which the job provides.
MP4 = Format("MP4", None, "none", _SHORTEST_DELAY, counts_plays=False)
WEBM = Format("WebM", None, "none", _SHORTEST_DELAY, counts_plays=False)

CODECS = {
    # Deblocking would smear the dots. B-frames get fewer bits, which makes the dots pulse.
    MP4: Codec(
        "-c:v libx264 -tune grain -bf 0 -x264-params no-deblock=1:fps={rate} -threads 4 "
        "-movflags +faststart -f mp4",
        {"fast": "-preset veryfast", "normal": "-preset fast", "best": "-preset slow"},
        (30, 12),
        "-c:a aac -b:a 160k",
        full_chroma=False,
    ),
    WEBM: Codec(
        "-c:v libvpx-vp9 -b:v 0 -deadline good -row-mt 1 -auto-alt-ref 0 "
        "-lag-in-frames 0 -sharpness 7 -threads 4 -f webm",
        {"fast": "-cpu-used 5", "normal": "-cpu-used 4", "best": "-cpu-used 2"},
        (50, 14),
        "-c:a libopus -b:a 128k",
        full_chroma=True,
    ),
}


class Sound(NamedTuple):
    """A file's first audio stream, between two of its own timestamps."""

    path: Path
    start: Fraction
    end: Fraction | None


@dataclass(frozen=True)
class Encoding:
    """What a video needs besides its `Plan`.

    Attributes:
        full_chroma: If not, 2x2 pixels share a colour, and an odd side gains a pixel.
        cleanup: Ends ffmpeg if the job fails.
    """

    ffmpeg: str
    codec: Codec
    quality: int
    effort: str
    full_chroma: bool
    sound: Sound | None
    cleanup: ExitStack

    def padded(self, side: int) -> int:
        return side if self.full_chroma else side + side % 2


class VideoWriter:
    def __init__(self, encoding: Encoding, plan: Plan) -> None:
        self._encoding, self._plan = encoding, plan
        self._colors = _ycbcr(plan.palette)
        self._time, self._frames = Fraction(0), 0
        with plan.staging.open(plan.path) as draft:
            command = _command(encoding, plan, draft.name)
        self._log = encoding.cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        try:
            self._ffmpeg = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=self._log,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise self._failure(f"it does not start: {error.strerror}") from None
        encoding.cleanup.callback(self._stop)
        layout = b"444P" if encoding.full_chroma else b"I420"
        size = encoding.padded(plan.width), encoding.padded(plan.height)
        usual = max(plan.durations, key=plan.durations.__getitem__)
        self._send(matroska.opening(*size, layout, usual))

    def write(self, delta: Delta) -> Patch:
        planes = self._planes(delta.picture)
        duration = delta.duration / delta.source_frames
        for _ in range(delta.source_frames):  # Sites expect a steady rate where the source has one.
            self._send(matroska.frame(planes, self._time, duration))
            self._time += duration
            self._frames += 1
        return Patch(Rect(0, 0, *delta.picture.shape[::-1]), delta.picture)

    def finish(self) -> Written:
        self._end_input()
        if self._ffmpeg.wait():
            raise self._failure()
        return Written(self._frames, self._time)

    def _planes(self, picture: Indices) -> bytes:
        if self._encoding.full_chroma:
            return self._colors.take(picture, axis=1).tobytes()
        picture = np.pad(picture, [(0, side % 2) for side in picture.shape], "edge")
        chroma = self._colors[1:].astype(np.uint16)
        corners = [chroma.take(picture[y::2, x::2], axis=1) for y in (0, 1) for x in (0, 1)]
        means = (np.add.reduce(corners, dtype=np.uint16) + 2) // 4
        if np.abs(corners[0].astype(np.int16) - means.astype(np.int16)).mean() > _VISIBLE_BLEND:
            self._plan.notify(
                f"{self._plan.path}: 2x2 pixels share a hue in this format, which blends coloured "
                "dots; an even --scale, such as 2, keeps them apart"
            )
        return bytes(self._colors[0].take(picture).tobytes() + means.astype(np.uint8).tobytes())

    def _send(self, data: bytes) -> None:
        assert self._ffmpeg.stdin
        try:
            self._ffmpeg.stdin.write(data)
        except OSError:  # It has left, and its log says why.
            self._ffmpeg.wait()
            raise self._failure() from None

    def _end_input(self) -> None:
        assert self._ffmpeg.stdin
        with suppress(OSError):
            self._ffmpeg.stdin.close()

    def _stop(self) -> None:
        self._ffmpeg.kill()
        self._end_input()
        self._ffmpeg.wait()

    def _failure(self, cause: str = "") -> AnimDitherError:
        self._log.seek(0)
        cause = cause or self._log.readline().decode(errors="replace").strip() or "it was stopped"
        return AnimDitherError(
            f"{self._plan.path}: ffmpeg cannot write it ({cause}); check the room on the disk, "
            "the picture's size, and that IMAGEIO_FFMPEG_EXE, if set, names a full build"
        )


def _ycbcr(palette: Palette) -> NDArray[np.uint8]:
    """(3, entries), in video's limited range. Transparent is black."""
    red, green, blue = (palette.colors[:, :3] * (palette.colors[:, 3:] > 0) / 255).T
    luma = _RED_SHARE * red + (1 - _RED_SHARE - _BLUE_SHARE) * green + _BLUE_SHARE * blue
    cb, cr = (blue - luma) / (1 - _BLUE_SHARE), (red - luma) / (1 - _RED_SHARE)
    levels = np.array([16 + 219 * luma, 128 + 112 * cb, 128 + 112 * cr])
    return levels.round().astype(np.uint8)


def _command(encoding: Encoding, plan: Plan, draft: str) -> list[str]:
    codec, sound = encoding.codec, encoding.sound
    frames = sum(plan.durations.values())
    length = sum((time * count for time, count in plan.durations.items()), Fraction())
    rate_factor = round(np.interp(encoding.quality, (1, 100), codec.rate_factors))
    clock = min(math.lcm(*(time.denominator for time in plan.durations)), _FINEST_CLOCK)
    options = f"{codec.options} {codec.efforts[encoding.effort]}"
    rate = (frames / length).limit_denominator(_FINEST_CLOCK) or 1
    return [
        *(encoding.ffmpeg, "-y", "-loglevel", "error", "-copyts"),
        *("-f", "matroska", "-i", "pipe:0"),
        *(("-protocol_whitelist", "file", "-i", f"file:{sound.path.absolute()}") if sound else ()),
        *("-map", "0:v", "-vf", _COLOR_TAGS, "-chroma_sample_location", "center"),
        *("-fps_mode", "passthrough", "-enc_time_base:v", f"1:{clock}"),
        *("-crf", str(rate_factor)),
        *(_sound_options(sound, length, codec) if sound else ()),
        *("-map_metadata", "-1", "-map_chapters", "-1", "-fflags", "+bitexact"),
        *(*options.format(rate=rate).split(), f"file:{draft}"),
    ]


def _sound_options(sound: Sound, length: Fraction, codec: Codec) -> Iterable[str]:
    start, end = float(sound.start), float(min(sound.end or math.inf, sound.start + length))
    filters = (
        f"atrim=start={start:f}:end={end:f}",
        f"asetpts=PTS-({start:f})/TB",
        "aresample=async=1:first_pts=0",  # Fills a late start, and any gap, with silence.
        "aformat=channel_layouts=mono|stereo",
    )
    return "-map", "1:a:0", "-af", ",".join(filters), *codec.sound_options.split()
