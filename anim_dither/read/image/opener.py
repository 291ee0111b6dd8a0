"""Image files: which are stills and which animations, without decoding them yet."""

import io
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from PIL import ExifTags, Image, UnidentifiedImageError

from anim_dither.edit.passes import Frames, Size, first_frame, size_of
from anim_dither.errors import AnimDitherError
from anim_dither.formats.indexed import table_of
from anim_dither.formats.png import SIGNATURE as PNG_SIGNATURE
from anim_dither.model.clip import Clip, Frame, Pixels, Table
from anim_dither.model.limits import check_frame_size
from anim_dither.read.damage import decoding
from anim_dither.read.image import avif, gif, png
from anim_dither.read.image.extras import TGA_FOOTER
from anim_dither.read.image.layers import browser_delay
from anim_dither.read.image.pixels import decode_image, from_image, in_stand_ins
from anim_dither.runtime.report import Notify

# Pillow knows more, but some are video, some start other programs, some match any bytes, and it
# shows some programs' SGI files as black.
_FORMATS = ("JPEG", "BMP", "PPM", "TIFF", "WEBP", "AVIF", "JPEG2000", "QOI", "DDS")
_WEAK_SIGNATURES = {".tga": "TGA", ".pcx": "PCX", ".ico": "ICO"}  # A video can begin like these.
_EXTRA_FRAMES_ARE_NOT_TIME = {"MPO", "PSD"}  # Previews, depth maps and layers.
_CAMERA_RAW = {".dng", ".nef", ".cr2", ".arw", ".pef"}  # TIFFs whose first page is a thumbnail.
_TIFF_THUMBNAIL = 1  # The flag of a page that is a smaller copy of another.
_MPO_ENTRIES = 0xB002  # The tag that lists the pictures of a stereo or panorama JPEG.
_SIDEWAYS = range(5, 9)  # EXIF orientations that swap width and height.
_DELAY_DENOMINATOR = 65535  # APNG's delays are fractions of two 16-bit numbers.
_WEBP_FLAGS_AT, _WEBP_ANIMATED, _WEBP_ALPHA = 20, 0x02, 0x10


class Still(NamedTuple):
    """One picture in a file. A TIFF has one for each page.

    Attributes:
        timed: For an animation of one frame: itself, with its delay.
        is_deep: Whether it has 16 bits a channel.
        table: As a clip's.
    """

    path: Path
    name: str
    size: Size
    opaque: bool
    decode: Callable[[], Pixels]
    timed: Clip | None = None
    is_deep: bool = False
    table: Table | None = None


def open_image(
    path: Path, name: str, head: bytes, notify: Notify, keep_indices: bool = False
) -> Clip | list[Still] | None:
    """An animation, or the stills in the file; None when it is not an image."""
    if path.suffix.lower() in _CAMERA_RAW:
        raise AnimDitherError(f"{name}: raw photos are not read; export it as JPEG, PNG or TIFF")
    if head.startswith(gif.SIGNATURES):
        return _unless_single(path, gif.open_gif(path, name, notify, keep_indices))
    if not head.startswith(PNG_SIGNATURE):
        return _open_other(path, name, notify, keep_indices)
    header = png.read_header(path, name)
    table = header.table if keep_indices else None
    if header.odd_gamma:
        notify(
            f"{name}: its gamma of {header.odd_gamma:.2g} is not applied, so a browser shows it "
            "lighter or darker; to match that, save it as sRGB"
        )
    if header.frames is not None:
        return _unless_single(path, png.open_apng(path, name, header, notify, table))
    exif = Image.Exif()
    with decoding(name):
        exif.load(header.exif or b"")
        size = _upright(header.size, exif)
    decode = partial(png.read_png, path, name, notify, table)
    return [Still(path, name, size, header.opaque, decode, is_deep=header.bits == 16, table=table)]


def tagged_plays(path: Path, name: str, head: bytes) -> int | None:
    """For a PNG or an AVIF whose colour tags only ffmpeg can apply: how often it plays."""
    if head.startswith(PNG_SIGNATURE):
        header = png.read_header(path, name)
        return header.plays if header.tags.need_converting else None
    with decoding(name):
        if not (avif.is_avif(head) and avif.color_tags(path).need_converting):
            return None
        with path.open("rb") as file:
            # ffmpeg would drop the alpha, and does not join a large picture's tiles.
            is_plain = not (Image.open(file).has_transparency_data or avif.is_tiled(path))
        return avif.plays(path) if is_plain else None


def _unless_single(path: Path, clip: Clip) -> Clip | list[Still]:
    if clip.expected_frames != 1:
        return clip
    (only,) = clip  # A whole pass, which checks the rest of the file too.
    size = size_of(only.pixels)
    return [
        Still(
            path, clip.name, size, False, lambda: first_frame(clip).pixels, clip, table=clip.table
        )
    ]


def _open_other(
    path: Path, name: str, notify: Notify, keep_indices: bool
) -> Clip | list[Still] | None:
    def decode(page: int, table: Table | None) -> Pixels:
        with decoding(name), path.open("rb") as file:
            if table is None:
                return decode_image(name, file, page, notify)
            image = _identify(path, file)
            image.seek(page)
            return in_stand_ins(name, image, table)

    def frames() -> Frames:
        with decoding(name), path.open("rb") as file:
            yield from image_frames(name, _identify(path, file), notify)

    with decoding(name), path.open("rb") as file:
        try:
            image = _identify(path, file)
        except UnidentifiedImageError:
            return None
        check_frame_size(name, *image.size)
        count = frame_count(image)
        if remark := _left_out(path, image):
            notify(f"{name}: {remark}")
        if count > 1 and image.format != "TIFF":
            plays = avif.plays(path) if image.format == "AVIF" else image_plays(image)
            return Clip(name, frames, plays, expected_frames=count, files=(path,))
        stills = []
        for page in range(count):
            if page:
                image.seek(page)
                if image.getexif().get(ExifTags.Base.NewSubfileType, 0) & _TIFF_THUMBNAIL:
                    continue
            check_frame_size(name, *image.size)
            # Pillow turns a TIFF upright itself.
            size = image.size if image.format == "TIFF" else _upright(image.size, image.getexif())
            opaque = not image.has_transparency_data
            bits = image.getexif().get(ExifTags.Base.BitsPerSample)
            is_deep = image.mode.startswith("I") or bits in ((16,) * 3, (16,) * 4)
            table = table_of(image) if keep_indices else None
            pixels = partial(decode, page, table)
            stills.append(Still(path, name, size, opaque, pixels, is_deep=is_deep, table=table))
        return stills


def _left_out(path: Path, image: Image.Image) -> str | None:
    if image.format == "AVIF" and avif.color_tags(path).need_converting:
        return "its HDR or wide colours are not converted, and look dull; export it as PNG"
    entries = getattr(image, "mpinfo", {}).get(_MPO_ENTRIES, [])
    if any(entry["Attribute"]["MPType"].startswith("Multi-Frame") for entry in entries[1:]):
        return f"only the first of its {len(entries)} views is read; save each as a JPEG"
    return None


def _identify(path: Path, file: BinaryIO) -> Image.Image:
    head = bytearray(file.read(_WEBP_FLAGS_AT + 1))
    if head[8:16] == b"WEBPVP8X" and head[-1] & _WEBP_ANIMATED:
        # Encoders forget this flag when all that is transparent is the canvas around the frames.
        head[-1] |= _WEBP_ALPHA
        file = io.BytesIO(head + file.read())
    file.seek(max(0, file.seek(0, io.SEEK_END) - len(TGA_FOOTER)))
    weak = "TGA" if file.read() == TGA_FOOTER else _WEAK_SIGNATURES.get(path.suffix.lower())
    return Image.open(file, formats=[*_FORMATS, weak] if weak else _FORMATS)


def _upright(size: Size, exif: Image.Exif) -> Size:
    return size[::-1] if exif.get(ExifTags.Base.Orientation) in _SIDEWAYS else size


def frame_count(image: Image.Image) -> int:
    return 1 if image.format in _EXTRA_FRAMES_ARE_NOT_TIME else getattr(image, "n_frames", 1)


def image_plays(image: Image.Image) -> int:
    loop = image.info.get("loop")
    if image.format == "GIF":  # It counts repeats, not plays.
        return 1 if loop is None else loop and loop + 1
    return int(loop or 0)


def image_frames(name: str, image: Image.Image, notify: Notify) -> Frames:
    """The frames of an open animation, without an APNG's stand-in for old viewers."""
    for index in range(bool(image.info.get("default_image")), frame_count(image)):
        with decoding(name):
            image.seek(index)
            pixels = from_image(name, image, notify)
        delay = Fraction(image.info.get("duration", 0)) / 1000
        yield Frame(pixels, browser_delay(delay.limit_denominator(_DELAY_DENOMINATOR)))
