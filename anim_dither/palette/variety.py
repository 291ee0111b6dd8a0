"""Whether a clip gets local palettes, and whether it would gain from them."""

from collections.abc import Iterator, Sequence

import numpy as np

from anim_dither.color.nearest import nearest_entries
from anim_dither.color.xyb import to_points
from anim_dither.model.limits import OutputLimits, PaletteChanges
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.palette.histogram import Histogram
from anim_dither.palette.histogram.tally import Glimpses

# These fix entries or their places, which a local palette would not respect.
_ONE_PALETTE_OPTIONS = ("keep_indices", "transparent_index", "color_depth")
# A great gain takes this share of the squared error away, and at least so many squared levels.
_GREAT_SHARE, _GREAT_SQUARES = 0.15, 5


def palette_changes(
    palette: Palette, settings: Settings, output: OutputLimits | None
) -> PaletteChanges:
    is_wanted = settings.local_palettes and not palette.exact and not needs_one_palette(settings)
    return output.palette_changes if output and is_wanted else "none"


def advice_on_palettes(
    name: str,
    histogram: Histogram,
    palette: Palette,
    outputs: Sequence[OutputLimits],
    settings: Settings,
) -> Iterator[str]:
    is_free = not (needs_one_palette(settings) or settings.palette or palette.exact)
    is_possible = is_free and any(output.palette_changes == "frame" for output in outputs)
    if is_possible and not settings.local_palettes and _would_gain(histogram.glimpses, palette):
        yield (
            f"{name}: its colours change much, so --local-palettes gives a clearly better "
            "picture than one palette does, at about the same size"
        )


def needs_one_palette(settings: Settings) -> str | None:
    return next((one.flag for one in settings.given() if one.name in _ONE_PALETTE_OPTIONS), None)


def _would_gain(glimpses: Glimpses, palette: Palette) -> bool:
    """By Zador's law: the error that is left if entries went where one frame's error is."""
    entries, errors, ideals = to_points(palette.colors), [], []
    for colors in glimpses.frames:
        nearest, squares = nearest_entries(to_points(colors), entries)
        by_entry = np.bincount(nearest, squares) / len(colors)
        errors.append(by_entry.sum())
        ideals.append((by_entry ** (3 / 5)).sum() ** (5 / 3) / len(entries) ** (2 / 3))
    gain = np.mean(errors) - np.mean(ideals)
    return bool(gain > max(_GREAT_SHARE * np.mean(errors), _GREAT_SQUARES))
