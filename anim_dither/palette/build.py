"""One palette for a clip: its own colours if they fit, or else the best that k-means finds."""

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.nearest import nearest_entries
from anim_dither.color.xyb import to_points
from anim_dither.errors import SettingsError
from anim_dither.model.clip import distinct
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings
from anim_dither.palette.histogram import Histogram
from anim_dither.palette.kmeans import BY_EFFORT, cluster
from anim_dither.palette.rescue import with_marks
from anim_dither.runtime.imports import start_loading_kmeans

_DEFAULT_COLORS = MAX_COLORS - 1  # One index is left to mean "unchanged".
_FLAT_SHARE = 0.002  # A flat colour that covers this much of the clip gets an entry of its own.
_FLAT_ENTRIES = 0.25  # The share of the palette that flat colours may take.
_FLAT_GAP = 3.0  # Flat colours nearer than this are steps of one gradient.

# Sharp greys get entries of their own if those whose nearest entry has this much chroma cover this
# much of the clip, and this much of an average entry's share.
_TINT, _TEXT_SHARE, _ENTRY_WORTH = 4, 0.002, 0.04
_ENTRIES_PER_GREY, _MOST_GREYS = 6, 4


def make_histogram(settings: Settings) -> Histogram:
    """One that starts to import scikit-learn as soon as k-means is sure to be needed."""
    builds = settings.palette is None
    start_import = start_loading_kmeans if builds else None
    return Histogram(settings.colors or MAX_COLORS, start_import, settings.effort, builds)


def build_palette(histogram: Histogram, settings: Settings) -> Palette:
    """Any transparent entry comes first, then the fixed colours, then dark to light."""
    colors, votes = histogram.tally()
    transparent: list[tuple[int, ...]] = [(0, 0, 0, 0)] * histogram.has_transparent
    required = _rgba(transparent + [(*color, 255) for color in settings.fixed_color])
    if histogram.fits():
        exact = _joined(required, colors)
        if len(exact) <= (settings.colors or MAX_COLORS):
            return Palette(exact, exact=True)

    required = _joined(required, required)
    most = _DEFAULT_COLORS if settings.local_palettes else MAX_COLORS
    room = min(settings.colors or _DEFAULT_COLORS, most) - len(required)
    if room < 0:
        raise SettingsError("--fixed-color and transparency need more colours; raise --colors")
    chosen = _flat_colors(histogram, int(room * _FLAT_ENTRIES))

    def completed(chosen: NDArray[np.uint8]) -> NDArray[np.uint8]:
        pinned = np.concatenate([required, chosen])
        found = cluster(colors, votes, pinned, room - len(chosen), BY_EFFORT[settings.effort])
        return _joined(required, np.concatenate([chosen, with_marks(histogram, pinned, found)]))

    entries = completed(chosen) if room else required
    if len(greys := _missing_greys(histogram, entries, room // _ENTRIES_PER_GREY)):
        entries = completed(np.concatenate([chosen, greys]))
    return Palette(entries, fitted=True)


def _missing_greys(
    histogram: Histogram, entries: NDArray[np.uint8], most: int
) -> NDArray[np.uint8]:
    """For grey text, which has few votes and is too thin to mix, but shows any tint."""
    points, greys = to_points(entries), _rgba([(level, level, level, 255) for level in range(256)])
    owners, _ = nearest_entries(to_points(greys), points)
    is_tinted = np.hypot(points[:, 1], points[:, 2]) > _TINT
    running = (histogram.sharp_greys * is_tinted[owners]).cumsum()
    if running[-1] < max(_TEXT_SHARE, _ENTRY_WORTH / len(entries)) * histogram.pixels:
        return greys[:0]
    count = min(most, _MOST_GREYS)
    levels = np.searchsorted(running, running[-1] * (np.arange(count) + 0.5) / max(count, 1))
    return greys.take(np.unique(levels), axis=0)


def _flat_colors(histogram: Histogram, most: int) -> NDArray[np.uint8]:
    """Backgrounds and panels, which would be speckled if the palette only came close."""
    chosen = _rgba([])
    for color, pixels in histogram.flats.most_common():
        if len(chosen) == most or pixels < _FLAT_SHARE * histogram.pixels:
            break
        candidate = _rgba([tuple(color.to_bytes(4, "little"))])
        if (np.linalg.norm(to_points(chosen) - to_points(candidate), axis=1) > _FLAT_GAP).all():
            chosen = np.concatenate([chosen, candidate])
    return chosen


def _rgba(colors: list[tuple[int, ...]]) -> NDArray[np.uint8]:
    return np.array(colors, np.uint8).reshape(-1, 4)


def _joined(first: NDArray[np.uint8], rest: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """`first` in its order, then `rest` by alpha and lightness, each colour once."""
    colors = np.concatenate([first, rest[np.lexsort((to_points(rest)[:, 0], rest[:, 3]))]])
    return distinct(colors)
