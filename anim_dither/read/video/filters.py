"""The ffmpeg filters that turn a video's frames into square-pixel sRGB of the wanted size."""

import re
from fractions import Fraction

from anim_dither.edit.passes import Size
from anim_dither.model.clip import Rect
from anim_dither.read.video.ffmpeg_log import LOG_SAMPLES, LOG_STAMPS
from anim_dither.read.video.probe import Video

HDR_TRANSFERS = {"smpte2084": "PQ", "arib-std-b67": "HLG"}

_YUV = re.compile("yu|nv|uy")
_UNTAGGED = {"unknown", "reserved"}
_COMMON_MATRICES = {"bt709", "bt470bg", "smpte170m", "bt2020nc"}
_WIDE_PRIMARIES = {"bt2020", "smpte431", "smpte432"}
# Without these flags the conversion to RGB comes out a level or two too dark.
_ACCURATE = "accurate_rnd+full_chroma_int"
_MICROSECONDS = 10**6
_WHITE_NITS = 203  # Diffuse white in HDR, by ITU-R BT.2408.
_PEAK_NITS = 1000  # HLG's nominal peak, and the usual one for mastering PQ.
_KNEE = 0.5  # Light below this share of white is kept as it is; the rest is rolled off.


def filter_chain(video: Video, crop: Rect | None, size: Size, thinning: list[str]) -> str:
    """Logs each frame, and gives the `crop` of those that `thinning` keeps as RGBA."""
    steps = ["bwdif=mode=send_frame:deint=interlaced"] if video.interlaced else []
    steps += [LOG_STAMPS, *thinning]
    if video.matrix in _UNTAGGED and _YUV.match(video.pixel_format):
        steps.append(f"setparams=colorspace={_likely_matrix(video)}")
    if crop:
        steps.append(_scale(video.size))  # Free, unless pixels are not square or the size changes.
        if (crop.left % 2 or crop.top % 2) and _YUV.match(video.pixel_format):
            # The crop would fall between two chroma samples.
            steps.append("format=yuva444p16le" if video.has_alpha else "format=yuv444p16le")
        steps.append(f"crop={crop.width}:{crop.height}:{crop.left}:{crop.top}:exact=1")
    if color_steps := _to_srgb(video):
        steps += [_scale(size), "format=gbrap16le" if video.has_alpha else "format=gbrp16le"]
        steps += color_steps
    elif not crop and size == video.stored_size and _suits_zscale(video):
        # As accurate as `scale`, in a third of the time. It is to change the matrix alone.
        steps += [_scale(size), f"format={video.pixel_format}"]
        steps += ["setparams=color_primaries=bt709:color_trc=bt709", "zscale=f=bicubic"]
        steps += ["format=gbrp"]
    return ",".join([*steps, _scale(size), "format=rgba"])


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


def _suits_zscale(video: Video) -> bool:
    return bool(
        video.has_zscale
        and not video.has_alpha
        and re.fullmatch(r"yuvj?4(20|22|44)p(10le)?", video.pixel_format)
        and video.matrix in _COMMON_MATRICES | _UNTAGGED
        and video.stored_size[0] % 2 == video.stored_size[1] % 2 == 0
    )


def _scale(size: Size) -> str:
    return f"scale={size[0]}:{size[1]}:flags=lanczos+{_ACCURATE}"


def _likely_matrix(video: Video) -> str:
    """What players assume of untagged video: BT.709 for HD, whichever way up, else BT.601."""
    if video.transfer in HDR_TRANSFERS or video.primaries == "bt2020":
        return "bt2020nc"
    return (
        "bt709" if max(video.stored_size) >= 1280 or min(video.stored_size) > 576 else "smpte170m"
    )


def _to_srgb(video: Video) -> list[str]:
    """Steps from RGB for HDR and wide gamuts. Ordinary video is shown as if it were sRGB."""
    floats = "format=gbrapf32le" if video.has_alpha else "format=gbrpf32le"
    encode = ["zscale=t=iec61966-2-1", "format=gbrap" if video.has_alpha else "format=gbrp"]
    if video.transfer in HDR_TRANSFERS:
        primaries = "bt2020" if video.primaries in _UNTAGGED else video.primaries
        return [
            f"zscale=tin={video.transfer}:pin={primaries}:t=linear:p=bt709:npl={_WHITE_NITS}",
            floats,
            f"tonemap=mobius:param={_KNEE}:desat=0:peak={_PEAK_NITS / _WHITE_NITS:.3f}",
            *encode,
        ]
    if video.primaries in _WIDE_PRIMARIES:
        return [f"zscale=tin=iec61966-2-1:pin={video.primaries}:t=linear:p=bt709", floats, *encode]
    return []
