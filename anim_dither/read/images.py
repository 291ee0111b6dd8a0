"""Image files: stills through imageio, and animations frame by frame through Pillow."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from PIL import ExifTags, Image, UnidentifiedImageError

from anim_dither.clip import Clip, Frame, Pixels
from anim_dither.errors import AnimDitherError
from anim_dither.limits import MAX_PIXELS, check_frame_size
from anim_dither.read.passes import Frames, Size
from anim_dither.read.pixels import from_decoded, from_image, working_mode
from anim_dither.report import Notify

# Pillow knows more, but some are video, some start other programs, and some match any bytes.
_FORMATS = (
    *("PNG", "JPEG", "GIF", "BMP", "PPM", "TIFF", "WEBP", "AVIF", "JPEG2000"),
    *("PSD", "QOI", "DDS", "ICO", "PCX", "SGI", "TGA"),
)
_EXTRA_FRAMES_ARE_NOT_TIME = {"MPO", "PSD"}  # Previews, depth maps and layers.
_BROWSER_DELAY = Fraction(1, 10)
_TOO_QUICK_FOR_BROWSERS = Fraction(1, 100)
_DELAY_DENOMINATOR = 65535  # APNG's delays are fractions of two 16-bit numbers.


class Still(NamedTuple):
    """One picture in a file. A TIFF has one for each page."""

    path: Path
    name: str
    size: Size
    opaque: bool
    page: int = 0


@contextmanager
def decoding(name: str) -> Iterator[None]:
    """Pillow's plugins meet bad bytes with nearly every kind of exception."""
    try:
        yield
    except AnimDitherError:
        raise
    except (Image.DecompressionBombError, MemoryError):
        raise AnimDitherError(
            f"{name}: the picture is over the limit of {MAX_PIXELS // 10**6} million pixels; "
            "use a smaller one"
        ) from None
    except Exception as error:
        raise damaged(name, " ".join(str(error).split()) or type(error).__name__) from error


def damaged(name: str, cause: str) -> AnimDitherError:
    return AnimDitherError(f"{name}: the image is damaged or cut short ({cause}); use a whole copy")


def browser_delay(seconds: Fraction) -> Fraction:
    """Browsers show a frame of 10 ms or less for 100 ms, and files are made to look right there."""
    return _BROWSER_DELAY if seconds <= _TOO_QUICK_FOR_BROWSERS else seconds


def open_image(path: Path, name: str, notify: Notify) -> Clip | list[Still] | None:
    """An animation, or the stills in the file; None when it is not an image."""
    with decoding(name), path.open("rb") as file:
        try:
            image = Image.open(file, formats=_FORMATS)
        except UnidentifiedImageError:
            return None
        check_frame_size(name, *image.size)
        count = frame_count(image)
        if count == 1 or image.format == "TIFF":
            return [_still(path, name, image, page) for page in range(count)]

        def frames() -> Frames:
            with decoding(name), path.open("rb") as file:
                yield from image_frames(name, Image.open(file, formats=_FORMATS), notify)

        return Clip(name, frames, image_plays(image), expected_frames=count, files=(path,))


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


def _still(path: Path, name: str, image: Image.Image, page: int) -> Still:
    if page:
        image.seek(page)
    width, height = image.size
    check_frame_size(name, width, height)
    # Pillow turns a TIFF upright itself, and would decode a whole PNG to look for EXIF data.
    if "exif" in image.info and image.getexif().get(ExifTags.Base.Orientation) in range(5, 9):
        width, height = height, width
    return Still(path, name, (width, height), not image.has_transparency_data, page)


def read_still(still: Still, notify: Notify) -> Pixels:
    import imageio.v3 as iio
    from imageio.plugins.pillow import PillowPlugin

    # Given a name, imageio would take some for web addresses, cameras or members of a zip file.
    with (
        decoding(still.name),
        still.path.open("rb") as file,
        iio.imopen(file, "r", plugin=PillowPlugin) as image,
    ):
        assert isinstance(image, PillowPlugin)
        info = image.metadata(index=still.page, exclude_applied=False)
        array = image.read(index=still.page, mode=working_mode(info["mode"]))
        return from_decoded(still.name, array, info["mode"], info, notify)
