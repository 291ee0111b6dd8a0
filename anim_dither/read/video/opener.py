"""A video file as a clip."""

import math
from dataclasses import replace
from pathlib import Path

from anim_dither.edit.alpha import zero_transparent
from anim_dither.edit.geometry import cropped_size, fitted_size, mention_enlarging, reframe
from anim_dither.edit.passes import map_pixels
from anim_dither.model.clip import Clip
from anim_dither.options.settings import Settings
from anim_dither.read.video.decoder import Decoder
from anim_dither.read.video.filters import HDR_TRANSFERS
from anim_dither.read.video.probe import Video, probe
from anim_dither.runtime.report import Notify


def open_video(path: Path, name: str, settings: Settings, notify: Notify) -> Clip:
    """The video, cropped and resized.

    Its time starts at its first picture. Frames that the time options will drop may be left out
    already, in which case their neighbours last that much longer.
    """
    video = probe(path, name)
    part = cropped_size(name, video.size, settings.crop)
    size = fitted_size(name, part, settings.width, settings.height)
    if kind := HDR_TRANSFERS.get(video.transfer):
        notify(f"{name}: HDR ({kind}) is tone-mapped to sRGB")
    # ffmpeg's scaler would mix in the colours that hide under transparent pixels, and it works
    # before the conversion to RGB, so even its nearest neighbour makes new colours.
    resized_here = video.has_alpha or settings.key_color or settings.resample == "nearest"
    mention_enlarging(name, part, settings, notify)
    decoder = Decoder(path, name, video, part if resized_here else size, settings, notify)
    clip = Clip(
        name,
        decoder.frames,
        opaque=not video.has_alpha,
        expected_frames=_expected_frames(video, settings),
        files=(path,),
    )
    if video.has_alpha:
        clip = map_pixels(clip, zero_transparent)
    return reframe(clip, replace(settings, crop=None), notify) if resized_here else clip


def _expected_frames(video: Video, settings: Settings) -> int | None:
    if not video.rough_length:
        return None
    length = min(video.rough_length, settings.end or video.rough_length) - (settings.start or 0)
    rate = settings.fps / (settings.speed or 1) if settings.fps else video.fps
    return max(1, math.ceil(length * rate))
