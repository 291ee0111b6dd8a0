"""The change of colours that a palette asks of the frames that are dithered to it."""

from anim_dither.edit.passes import map_pixels
from anim_dither.model.clip import Clip
from anim_dither.model.palette import Palette


def recolored(clip: Clip, palette: Palette) -> Clip:
    return map_pixels(clip, palette.recolor) if palette.recolor else clip
