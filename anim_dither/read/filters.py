"""The ffmpeg filters that turn a video's frames into square-pixel sRGB of the wanted size."""

from anim_dither.clip import Rect
from anim_dither.read.ffmpeg import LOG_FRAMES
from anim_dither.read.passes import Size
from anim_dither.read.probe import Video

HDR_TRANSFERS = {"smpte2084": "PQ", "arib-std-b67": "HLG"}

_WIDE_PRIMARIES = {"bt2020", "smpte431", "smpte432"}
# Without these flags the conversion to RGB comes out a level or two too dark.
_ACCURATE = "accurate_rnd+full_chroma_int"
_WHITE_NITS = 203  # Diffuse white in HDR, by ITU-R BT.2408.
_PEAK_NITS = 1000  # HLG's nominal peak, and the usual one for mastering PQ.
_KNEE = 0.5  # Light below this share of white is kept as it is; the rest is rolled off.


def filter_chain(video: Video, crop: Rect | None, size: Size) -> str:
    """Logs each frame, and gives the `crop` of it as RGBA of this size."""
    steps = []
    if video.interlaced:
        steps.append("bwdif=mode=send_frame:deint=interlaced")
    steps.append(LOG_FRAMES)
    if video.matrix in ("unknown", "reserved") and video.pixel_format.startswith(
        ("yu", "nv", "uy")
    ):
        steps.append(f"setparams=colorspace={_likely_matrix(video)}")
    if crop:
        steps.append(_scale(video.size))  # Free, unless pixels are not square or the size changes.
        if crop.left % 2 or crop.top % 2:  # Between two chroma samples.
            steps.append("format=gbrap16le" if video.has_alpha else "format=yuv444p16le")
        steps.append(f"crop={crop.width}:{crop.height}:{crop.left}:{crop.top}:exact=1")
    if color_steps := _to_srgb(video):
        steps += [_scale(size), "format=gbrap16le" if video.has_alpha else "format=gbrp16le"]
        steps += color_steps
    return ",".join([*steps, _scale(size), "format=rgba"])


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
        primaries = "bt2020" if video.primaries in ("unknown", "reserved") else video.primaries
        return [
            f"zscale=tin={video.transfer}:pin={primaries}:t=linear:p=bt709:npl={_WHITE_NITS}",
            floats,
            f"tonemap=mobius:param={_KNEE}:desat=0:peak={_PEAK_NITS / _WHITE_NITS:.3f}",
            *encode,
        ]
    if video.primaries in _WIDE_PRIMARIES:
        return [f"zscale=tin=iec61966-2-1:pin={video.primaries}:t=linear:p=bt709", floats, *encode]
    return []
