"""One palette for all of a job's clips and outputs, within the strictest format's limits."""

import numpy as np

from anim_dither.clip import Clip
from anim_dither.color import Palette
from anim_dither.job.targets import Target
from anim_dither.limits import MAX_COLORS
from anim_dither.palette import Histogram, build_palette
from anim_dither.palette_files import load_palette
from anim_dither.read import settle_alpha
from anim_dither.report import Notify
from anim_dither.settings import Settings
from anim_dither.sheet import padding_for

_HALF_ALPHA = 128
_FEWEST_COLORS = 2  # With fewer there is no picture.
_BLACK = (0, 0, 0)


def given_palette(settings: Settings) -> Palette | None:
    if isinstance(settings.palette, str):
        return load_palette(settings.palette)
    return Palette(np.array(settings.palette)) if settings.palette else None


def settle_for(clip: Clip, targets: list[Target], given: Palette | None, notify: Notify) -> Clip:
    """The clip with only as much transparency as every output, and a given palette, can hold."""
    by_alpha = {target.format.alpha: target.path for target in targets if target.format}
    alphas = set() if given is None else set(given.colors[:, 3].tolist())
    if clip.opaque:
        return clip
    where = " in all outputs" if len(by_alpha) > 1 else ""
    if "none" in by_alpha or (given and given.keep_index is None and alphas == {255}):
        cause = (
            f"{by_alpha['none']} cannot hold"
            if "none" in by_alpha
            else "the palette is too full for"
        )
        text = f"{cause} transparency, so it becomes black{where}; --matte picks another colour"
        return settle_alpha(clip, _BLACK, None, lambda: notify(text))
    if "hard" in by_alpha or (given and alphas <= {0, 255}):
        cause = f"{by_alpha['hard']} cannot hold" if "hard" in by_alpha else "the palette has no"
        text = (
            f"{cause} partial transparency, so edges become hard{where}; "
            "see --matte and --alpha-threshold"
        )
        return settle_alpha(clip, None, _HALF_ALPHA, lambda: notify(text))
    return clip


def choose_palette(
    histogram: Histogram,
    given: Palette | None,
    targets: list[Target],
    settings: Settings,
    notify: Notify,
) -> Palette:
    if given is None:
        if _padding_needs_entry(histogram, targets, settings):
            histogram.has_clear = True
        palette = build_palette(histogram, settings)
    else:
        palette = _adapted(given, histogram, targets, notify)
    for target in targets:
        if target.format and (bits := target.format.color_bits) < 8:
            coarse = palette.at_depth(bits)
            if len(targets) > 1 and not np.array_equal(coarse.colors, palette.colors):
                notify(f"{target.path} has {bits} bits a channel, so all outputs do")
            palette = coarse
    return palette


def _padding_needs_entry(histogram: Histogram, targets: list[Target], settings: Settings) -> bool:
    """An atlas's clear padding takes one of --colors, but not at the cost of exact colours."""
    padded = padding_for(settings) > 0 and any(target.is_atlas for target in targets)
    spare = (settings.colors or 0) - len(settings.fixed_color)
    return padded and spare > _FEWEST_COLORS and not histogram.fits()


def _adapted(
    given: Palette, histogram: Histogram, targets: list[Target], notify: Notify
) -> Palette:
    """The user's palette with its indices kept, and a clear entry at the end if one is needed."""
    colors = given.colors.copy()
    limited = [t for t in targets if t.format and t.format.alpha != "soft"]
    translucent = (colors[:, 3] > 0) & (colors[:, 3] < 255)
    if limited and translucent.any():
        notify(f"{limited[0].path} cannot hold partial transparency, so the palette becomes solid")
        colors[translucent, 3] = 255
    if histogram.has_clear and given.clear_index is None and len(colors) < MAX_COLORS:
        colors = np.concatenate([colors, np.zeros((1, 4), np.uint8)])
    return Palette(colors, exact=histogram.lies_within(colors))
