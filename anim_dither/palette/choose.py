"""One palette for all of a job's clips and outputs, within the strictest format's limits."""

from collections.abc import Sequence

import numpy as np

from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.output import OutputLimits
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.palette.build import build_palette
from anim_dither.palette.files import load_palette
from anim_dither.palette.histogram import Histogram
from anim_dither.runtime.report import Notify

_FEWEST_COLORS = 2  # With fewer there is no picture.


def given_palette(settings: Settings) -> Palette | None:
    if isinstance(settings.palette, str):
        return load_palette(settings.palette)
    return Palette(np.array(settings.palette)) if settings.palette else None


def choose_palette(
    histogram: Histogram,
    given: Palette | None,
    outputs: Sequence[OutputLimits],
    settings: Settings,
    notify: Notify,
) -> Palette:
    if given is None:
        if _padding_needs_entry(histogram, outputs, settings):
            histogram.has_transparent = True
        palette = build_palette(histogram, settings)
    else:
        palette = _adapted(given, histogram, outputs, notify)
    for output in outputs:
        if (bits := output.color_bits) < 8:
            coarse = palette.at_depth(bits)
            if len(outputs) > 1 and not np.array_equal(coarse.colors, palette.colors):
                notify(f"{output.name} has {bits} bits a channel, so all outputs do")
            palette = coarse
    return palette


def _padding_needs_entry(
    histogram: Histogram, outputs: Sequence[OutputLimits], settings: Settings
) -> bool:
    """An atlas's padding takes one of --colors, but not at the cost of exact colours."""
    padded = any(output.padded for output in outputs)
    spare = (settings.colors or 0) - len(settings.fixed_color)
    return padded and spare > _FEWEST_COLORS and not histogram.fits()


def _adapted(
    given: Palette, histogram: Histogram, outputs: Sequence[OutputLimits], notify: Notify
) -> Palette:
    """The user's palette with its indices kept, and if needed a transparent entry at the end."""
    colors = given.colors.copy()
    limited = [output for output in outputs if output.alpha != "soft"]
    translucent = (colors[:, 3] > 0) & (colors[:, 3] < 255)
    if limited and translucent.any():
        notify(f"{limited[0].name} cannot hold partial transparency, so the palette becomes solid")
        colors[translucent, 3] = 255
    if histogram.has_transparent and given.transparent_index is None and len(colors) < MAX_COLORS:
        colors = np.concatenate([colors, np.zeros((1, 4), np.uint8)])
    return Palette(colors, exact=histogram.lies_within(colors))
