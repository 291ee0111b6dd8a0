"""The colour table of a picture that Pillow has opened, for inputs and for palette files."""

import numpy as np
from PIL import Image

from anim_dither.model.clip import Table

# These store grey as indices, and Pillow drops a table that is an even ramp.
_ALWAYS_INDEXED = ("BMP", "PCX", "GIF")
_RAMPS = {"1": 2, "L": 256}


def table_of(image: Image.Image) -> Table | None:
    """Every entry in order, with its alpha; None if the picture is not indexed."""
    if image.mode in _RAMPS and image.format in _ALWAYS_INDEXED:
        table = np.full((_RAMPS[image.mode], 4), 255, np.uint8)
        table[:, :3] = np.linspace(0, 255, len(table)).round()[:, None]
    elif image.mode == "P" and (levels := image.getpalette("RGBA")):
        table = np.array(levels, np.uint8).reshape(-1, 4)
    else:
        return None
    transparency = image.info.get("transparency")
    if isinstance(transparency, bytes):
        table[: len(transparency), 3] = list(transparency[: len(table)])
    elif isinstance(transparency, int):
        table[transparency : transparency + 1, 3] = 0
    return table
