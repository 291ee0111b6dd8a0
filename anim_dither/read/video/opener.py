"""What ffmpeg reads: a video as a clip, and a picture such as an EXR as a still."""

import math
import re
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from anim_dither.edit.alpha import zero_transparent
from anim_dither.edit.geometry import cropped_size, fitted_size, mention_enlarging, reframe
from anim_dither.edit.passes import map_pixels
from anim_dither.model.clip import Clip, Pixels, Sound
from anim_dither.model.limits import MAX_SECONDS
from anim_dither.options.settings import Settings
from anim_dither.read.image.opener import Still
from anim_dither.read.image.pixels import is_nearly_black, nearly_black_remark, profiled
from anim_dither.read.stills import DEFAULT_FPS
from anim_dither.read.video import color
from anim_dither.read.video.decoder import Decoder
from anim_dither.read.video.ending import CAPTURES
from anim_dither.read.video.plan import quickest_plan
from anim_dither.read.video.premultiplied import straightened
from anim_dither.read.video.probe import Video, probe
from anim_dither.read.video.structure import alpha_item, color_profile
from anim_dither.runtime.report import Notify

_SIXTEEN_BITS = re.compile(r"gray16|rgb48|gbrp16")  # What scientific cameras' frames are put in.
_LONGEST_GAP = 10  # Seconds. ffmpeg skips a longer one in a capture's pictures.


def open_video(path: Path, name: str, video: Video, settings: Settings, notify: Notify) -> Clip:
    """The video, cropped and resized.

    Its time starts at its first picture. Frames that the time options will drop may be left out
    already, in which case their neighbours last that much longer.
    """
    if video.is_picture_stream:
        video = replace(video, fps=settings.fps or DEFAULT_FPS)
    part = cropped_size(name, video.size, settings.crop)
    size = fitted_size(name, part, settings)
    mention_enlarging(name, part, settings, notify)
    _mention_losses(name, video, notify)
    if _SIXTEEN_BITS.match(video.pixel_format) and _always(is_nearly_black, path, name, video):
        notify(nearly_black_remark(name, "stretch them first with ffmpeg's normalize filter"))
    hides_all = (
        video.has_alpha
        and _always(lambda pixels: not pixels[..., 3].any(), path, name, video)
        and not _always(lambda pixels: not pixels.any(), path, name, video)
    )
    if hides_all:
        notify(f"{name}: its alpha is 0 throughout, which would show nothing, so it is ignored")
    keeps_alpha = video.has_alpha and not hides_all
    # ffmpeg's scaler would mix in the colours that hide under transparent pixels, and it works
    # before the conversion to RGB, so even its nearest neighbour makes new colours.
    is_keyed = settings.key_color and not settings.key_tolerance  # A tolerance acts after resizing.
    resized_here = video.has_alpha or is_keyed or settings.resample == "nearest"
    decoder = Decoder(path, name, video, part if resized_here else size, settings, notify)
    clip = Clip(
        name,
        decoder.frames,
        opaque=not keeps_alpha,
        expected_frames=_expected_frames(video, settings),
        files=(path,),
        timed=not video.is_picture_stream,
        sound=_sound(path, video, settings),
    )
    if profile := _profile(path, video):
        clip = map_pixels(clip, lambda pixels: profiled(name, pixels, profile, notify))
    if video.has_alpha:
        clip = map_pixels(clip, zero_transparent if keeps_alpha else _opaque)
    return reframe(clip, replace(settings, crop=None), notify) if resized_here else clip


def open_picture(path: Path, name: str, video: Video, notify: Notify) -> Still:
    """A file of one picture."""
    link = alpha_item(path, video.identity) if video.container.startswith("mov") else None
    alpha = link and probe(path, name, stream=f"0:i:{link.item}")

    def only_picture(stream: Video) -> Pixels:
        (frame,) = Decoder(path, name, stream, video.size, Settings(), notify).frames()
        return frame.pixels

    def decode() -> Pixels:
        pixels = only_picture(video)
        if link and alpha:  # Its values are amounts, whatever its colour tags say.
            grey = only_picture(replace(alpha, primaries="bt709", transfer="bt709"))
            pixels[..., 3] = grey[..., 1]
            if link.is_premultiplied:
                pixels = straightened(pixels * np.uint16(257), is_linear=False)
        if profile := _profile(path, video):
            pixels = profiled(name, pixels, profile, notify)
        return zero_transparent(pixels)

    _mention_losses(name, replace(video, rival=None) if alpha else video, notify)
    return Still(path, name, video.size, not (video.has_alpha or alpha), decode)


def _profile(path: Path, video: Video) -> bytes | None:
    """The ICC profile, which ffmpeg ignores. Piped pictures go by their first one's."""
    if not color.is_plain(video):
        return None
    if video.container.startswith("mov"):
        return color_profile(path, video.identity, is_item=not video.rough_length)
    if video.is_picture_stream:
        with suppress(OSError, ValueError), Image.open(path, formats=("PNG", "JPEG")) as first:
            return first.info.get("icc_profile")
    return None


def _sound(path: Path, video: Video, settings: Settings) -> Sound | None:
    """Our time starts at the first picture. After a seek, ffmpeg skips no gap in the pictures."""
    skips_gaps = video.container in CAPTURES and not quickest_plan(video, settings).seek
    gap = _LONGEST_GAP if skips_gaps else MAX_SECONDS
    return Sound(path, video.sound_tracks, gap, video.origin) if video.sound_tracks else None


def _mention_losses(name: str, video: Video, notify: Notify) -> None:
    for text in color.remarks(video):
        notify(f"{name}: {text}")
    if video.is_guess:
        notify(f"{name}: its format is unknown, so only the JPEG pictures in it are read")
    if other := video.rival:
        notify(
            f"{name}: it holds several videos or pictures, and one of {other.size[0]}x"
            f"{other.size[1]} is left out; to use that, copy it out first with "
            f"ffmpeg -i INPUT -map 0:{other.number} -c copy other.mkv"
        )


def _always(holds: Callable[[Pixels], bool], path: Path, name: str, video: Video) -> bool:
    """Whether this is true of every frame. Most videos answer with their first."""
    decoder = Decoder(path, name, video, video.size, Settings(), lambda _: None, strict=False)
    with closing(decoder.frames()) as frames:
        return all(holds(frame.pixels) for frame in frames)


def _opaque(pixels: Pixels) -> Pixels:
    result = pixels.copy()
    result[..., 3] = 255
    return result


def _expected_frames(video: Video, settings: Settings) -> int | None:
    if not video.rough_length:
        return None
    length = min(video.rough_length, settings.end or video.rough_length) - (settings.start or 0)
    rate = settings.fps / (settings.speed or 1) if settings.fps else video.fps
    return max(1, math.ceil(length * rate))
