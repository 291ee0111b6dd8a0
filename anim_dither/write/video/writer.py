"""Deltas into a video.

We turn the palette into Y'CbCr ourselves, so that no scaler blurs the dither, and hand the frames
over uncompressed, each with its own time.
"""

import subprocess
import tempfile
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Indices, Mask, Rect
from anim_dither.model.delta import Delta, Patch
from anim_dither.model.palette import Palette
from anim_dither.runtime import ffmpeg
from anim_dither.write.video import matroska
from anim_dither.write.video.codecs import Codec
from anim_dither.write.video.sound import sound_arguments
from anim_dither.write.writer import Plan, Written

_RED_SHARE, _BLUE_SHARE = 0.2126, 0.0722  # Of BT.709's luma.
_YUVA_420 = b"Y4\x0b\x08"  # NUT's code for it, which ffmpeg also reads in Matroska.
_SPREAD = 3  # Pixels. A player takes a pixel's hue from its own 2x2 block and the next.
_VISIBLE_BLEND = 6  # Levels of chroma that a pixel loses to its block, on average.


class VideoWriter:
    def __init__(self, codec: Codec, plan: Plan) -> None:
        self._plan, self._colors = plan, _ycbcr(plan.palette)
        self._time, self._frames = Fraction(0), 0
        alphas = plan.palette.colors[:, 3]
        self._alphas = alphas if codec.holds_alpha and alphas.min() < 255 else None
        # At an even scale, the 2x2 pixels that would share a colour have the same one anyway.
        is_odd = plan.settings.scale % 2 == 1
        self._full_chroma = codec.full_chroma and is_odd and self._alphas is None
        width, height = size = plan.width, plan.height
        self._size = size if self._full_chroma else (width + width % 2, height + height % 2)
        if self._size != size:
            plan.notify(
                "{}: this format needs even sides, so {}x{} becomes {}x{} by repeating the "
                "edge".format(plan.path, *size, *self._size)
            )
        quality = plan.settings.quality_for(plan.palette)  # --max-size never smears the dither.
        self._sound = sound_arguments(plan, codec)
        with plan.staging.open(plan.path) as draft:
            arguments = [
                *("-y", "-loglevel", "level+error", "-copyts", "-f", "matroska", "-i", "pipe:0"),
                *self._sound,
                *("-map", "0:v", *(("-map", "1:a") if self._sound else ())),
                *codec.picture_options(plan.durations, quality, plan.effort),
                f"file:{draft.name}",
            ]
        self._log = plan.cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._ffmpeg = ffmpeg.start(str(plan.path), arguments, subprocess.PIPE, stderr=self._log)
        plan.cleanup.callback(ffmpeg.stop, self._ffmpeg)
        usual = max(plan.durations, key=plan.durations.__getitem__)
        fourcc = b"444P" if self._full_chroma else b"I420" if self._alphas is None else _YUVA_420
        self._send(matroska.opening(*self._size, fourcc, usual))

    def write(self, delta: Delta) -> Patch:
        self._plan.check(delta)
        planes = self._planes(delta.picture)
        duration = delta.duration / delta.source_frames
        for _ in range(delta.source_frames):  # Sites expect a steady rate where the source has one.
            self._send(matroska.frame(planes, self._time, duration))
            self._time += duration
            self._frames += 1
        return Patch(Rect(0, 0, *delta.picture.shape[::-1]), delta.picture)

    def finish(self) -> Written:
        self._ffmpeg.communicate()
        if self._ffmpeg.returncode:
            raise self._failure()
        return Written(self._frames, self._time, self._size, has_sound=bool(self._sound))

    def _planes(self, picture: Indices) -> bytes:
        if self._full_chroma:
            return self._colors.take(picture, axis=1).tobytes()
        picture = np.pad(picture, [(0, side % 2) for side in picture.shape], "edge")
        alpha = b""
        shows: Mask | bool = True
        if self._alphas is not None:
            cover = self._alphas.take(picture)
            picture = _spread(picture, cover > 0)
            alpha, shows = cover.tobytes(), cover[::2, ::2] > 0
        chroma = self._colors[1:].astype(np.uint16)
        corners = [chroma.take(picture[y::2, x::2], axis=1) for y in (0, 1) for x in (0, 1)]
        means = (np.add.reduce(corners, dtype=np.uint16) + 2) // 4
        lost = np.abs(corners[0].astype(np.int16) - means.astype(np.int16)) * shows
        if lost.mean() > _VISIBLE_BLEND:
            self._plan.notify(
                f"{self._plan.path}: 2x2 pixels share a hue in this format, which blends coloured "
                "dots; an even --scale, such as 2, keeps them apart"
            )
        luma = self._colors[0].take(picture)
        return b"".join([luma.tobytes(), means.astype(np.uint8).tobytes(), alpha])

    def _send(self, data: bytes) -> None:
        assert self._ffmpeg.stdin
        try:
            self._ffmpeg.stdin.write(data)
        except OSError:  # It has left.
            raise self._failure() from None

    def _failure(self) -> Exception:
        if error := ffmpeg.lack_of_room(self._ffmpeg.wait()):
            return error
        self._log.seek(0)
        cause = ffmpeg.first_error(self._log.read().decode(errors="replace")) or "it was stopped"
        is_lacking = ffmpeg.LACKING.search(cause)
        way_out = ffmpeg.GET_FFMPEG if is_lacking else "try a smaller picture or another format"
        return AnimDitherError(f"{self._plan.path}: ffmpeg cannot write it ({cause}); {way_out}")


def _spread(picture: Indices, visible: Mask) -> Indices:
    """Carry the outline's colours outward, or the codec would blend hidden black into it."""
    picture, visible = picture.copy(), visible.copy()
    for indices, known in ((picture, visible), (picture.T, visible.T)):
        for to, source in _SPREAD * [(np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])]:
            np.copyto(indices[to], indices[source], where=known[source] & ~known[to])
            known[to] |= known[source]
    return picture


def _ycbcr(palette: Palette) -> NDArray[np.uint8]:
    """(3, entries), in video's limited range. Transparent is black."""
    red, green, blue = (palette.colors[:, :3] * (palette.colors[:, 3:] > 0) / 255).T
    luma = _RED_SHARE * red + (1 - _RED_SHARE - _BLUE_SHARE) * green + _BLUE_SHARE * blue
    cb, cr = (blue - luma) / (1 - _BLUE_SHARE), (red - luma) / (1 - _RED_SHARE)
    levels = np.array([16 + 219 * luma, 128 + 112 * cb, 128 + 112 * cr])
    return levels.round().astype(np.uint8)
