"""The ffmpeg filters that turn a video's own pictures into RGBA frames of the wanted size."""

import re
from fractions import Fraction

from anim_dither.edit.passes import Size
from anim_dither.model.clip import Rect
from anim_dither.read.video import color
from anim_dither.read.video.ffmpeg_log import LOG_SAMPLES, LOG_STAMPS
from anim_dither.read.video.probe import Video

# Without these flags the conversion to RGB comes out a level or two too dark.
_ACCURATE = "accurate_rnd+full_chroma_int"
_MICROSECONDS = 10**6


def filter_chain(
    video: Video, crop: Rect | None, size: Size, thinning: list[str], *, letterbox: bool
) -> str:
    """Logs each frame, and gives the `crop` of those that `thinning` keeps as RGBA.

    Premultiplied pictures come with 16 bits a channel, and all others with 8. See also `is_planar`.

    With `letterbox`, frames of another shape than the first are fitted inside it and centred.
    """
    steps = ["bwdif=mode=send_frame:deint=interlaced"] if video.interlaced else []
    steps += [LOG_STAMPS, *thinning, *color.before_scaling(video)]
    if letterbox:
        steps += _letterbox_steps(video)
    if crop:
        steps.append(_scale(video.size))  # Free, unless pixels are not square or the size changes.
        if (crop.left % 2 or crop.top % 2) and color.YUV.match(video.pixel_format):
            # The crop would fall between two chroma samples.
            steps.append("format=yuva444p16le" if video.has_alpha else "format=yuv444p16le")
        steps.append(f"crop={crop.width}:{crop.height}:{crop.left}:{crop.top}:exact=1")
    if video.is_premultiplied:
        return ",".join([*steps, _scale(size), "format=rgba64le"])
    if is_planar(video, crop, size, letterbox=letterbox):
        # As accurate as `scale`, in a third of the time. It is to change the matrix alone.
        steps += [_scale(size), f"format={video.pixel_format}"]
        steps += ["setparams=color_primaries=bt709:color_trc=bt709", "zscale=f=bicubic"]
        return ",".join([*steps, "format=gbrp"])
    if color_steps := color.to_srgb(video):
        steps += [_scale(size), color.planar_rgb(video, "16le"), *color_steps]
    return ",".join([*steps, _scale(size), "format=rgba"])


def is_planar(video: Video, crop: Rect | None, size: Size, *, letterbox: bool) -> bool:
    """Whether the chain gives planes of green, blue and red, which we join sooner than ffmpeg."""
    is_whole = size == video.stored_size and not (crop or letterbox)
    return is_whole and _suits_zscale(video) and not color.to_srgb(video)


def thinning_steps(origin: Fraction | None, first_sample: Fraction, rate: Fraction) -> list[str]:
    """Keep the frames that show at evenly spaced moments, timed from the first of those.

    `first_sample` counts from the timestamp `origin`, or else from the first frame. The last frame
    is held for one more step, in case the file's header says that it lasts longer.
    """
    base = "STARTPTS" if origin is None else f"({round(origin * _MICROSECONDS)})"
    return [
        f"tpad=stop_mode=clone:stop_duration={float(1 / rate):.6f}",
        f"settb=1/{_MICROSECONDS}",
        f"setpts=PTS-{base}-{round(first_sample * _MICROSECONDS)}",
        f"fps={rate}:start_time=0:round=up",
        LOG_SAMPLES,
    ]


def _letterbox_steps(video: Video) -> list[str]:
    width, height = video.size
    fit = f"w='clip(round({height}*dar),1,{width})':h='clip(round({width}/dar),1,{height})'"
    return [
        f"scale={fit}:eval=frame:flags=lanczos+{_ACCURATE}",
        color.planar_rgb(video, "16le"),
        f"pad={width}:{height}:-1:-1:color=black@0:eval=frame",
    ]


def _suits_zscale(video: Video) -> bool:
    return bool(
        video.has_zscale
        and not video.has_alpha
        and re.fullmatch(r"yuvj?4(20|22|44)p(10le)?", video.pixel_format)
        and color.has_common_matrix(video)
        and video.stored_size[0] % 2 == video.stored_size[1] % 2 == 0
    )


def _scale(size: Size) -> str:
    return f"scale={size[0]}:{size[1]}:flags=lanczos+{_ACCURATE}"
