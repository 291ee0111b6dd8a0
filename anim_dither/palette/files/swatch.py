"""Palettes as pictures."""

import io

import numpy as np
from PIL import Image, ImageSequence, UnidentifiedImageError

from anim_dither.formats.indexed import table_of
from anim_dither.model.clip import distinct
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette
from anim_dither.palette.files.entries import BadPaletteError, Entries

_FORMATS = ("PNG", "GIF", "BMP", "WEBP", "TIFF", "JPEG", "PCX", "PPM", "QOI", "TGA")
_MAX_PIXELS = 2**26  # Over all frames. Real swatches have a few thousand.


def read_swatch(data: bytes, own_table: bool = False) -> Entries:
    """Distinct colours in reading order. The numbers are the palette, so no profile applies."""
    try:
        with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
            table = table_of(image) if own_table else None
            return _distinct_colors(image) if table is None else list(map(bytes, table))
    except BadPaletteError:
        raise
    except UnidentifiedImageError:
        raise BadPaletteError(
            "this palette format is unknown; use .gpl, .pal, .act, .aco, .ase, .kpl, .hex, .txt, "
            ".col or an image"
        ) from None
    except Exception as error:  # Pillow's decoders fail in many ways.
        cause = " ".join(str(error).split())
        raise BadPaletteError(f"the image cannot be read ({cause}); get a whole copy") from None


def write_swatch(palette: Palette) -> bytes:
    """One row, one pixel for each entry."""
    file = io.BytesIO()
    Image.fromarray(palette.colors[None]).save(file, "PNG")
    return file.getvalue()


def _distinct_colors(image: Image.Image) -> Entries:
    found: dict[bytes, None] = {}
    pixels_seen = 0
    for frame in ImageSequence.Iterator(image):
        pixels_seen += frame.width * frame.height
        if pixels_seen > _MAX_PIXELS:
            raise BadPaletteError(
                f"it is over the limit of {_MAX_PIXELS // 10**6} million pixels for a swatch; "
                "use a smaller image"
            )
        if frame.mode.startswith("I;16"):  # Pillow would clip these levels, not scale them.
            frame = Image.fromarray((np.asarray(frame) >> 8).astype(np.uint8))
        colors = np.array(frame.convert("RGBA")).reshape(-1, 4)
        colors[colors[:, 3] == 0] = 0
        found |= dict.fromkeys(map(bytes, distinct(colors)[: MAX_COLORS + 1]))
        if len(found) > MAX_COLORS:
            raise BadPaletteError(
                f"the image has over {MAX_COLORS} colours; use a swatch of flat colours, or make "
                "a palette from it with -o palette.gpl"
            )
    return list(found)
