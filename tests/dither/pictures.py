"""Small pictures whose right dither is known."""

import numpy as np

from anim_dither import Palette, load_palette

BW = load_palette("bw")
PICO8 = load_palette("pico8")
WITH_TRANSPARENT = Palette(np.array([[0, 0, 0, 255], [255, 255, 255, 255], [0, 0, 0, 0]]))


def flat(color, width=64, height=64):
    """An opaque picture of one grey level or one RGB colour."""
    pixels = np.full((height, width, 4), 255, np.uint8)
    pixels[..., :3] = color
    return pixels


def noise(width, height, seed=0):
    return flat(np.random.default_rng(seed).integers(0, 256, (height, width, 3)), width, height)


def ramp(columns_a_level=2, height=64):
    levels = np.arange(256).repeat(columns_a_level)
    return flat(levels[:, None], len(levels), height)
