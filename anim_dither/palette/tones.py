"""`--fit-tones`: one curve for the whole clip, from its lightness to that of a given palette."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from anim_dither.color.xyb import to_colors, to_points
from anim_dither.edit.alpha import zero_transparent
from anim_dither.model.clip import Pixels, Table
from anim_dither.palette.histogram import Histogram
from anim_dither.runtime.simd import Vectors

_OUTLIERS = 0.002  # The share at either end that may be clipped, so that a speck sets no limit.
_LEAST_RANGE = 64  # A quarter of black to white. Stretching less than that shows only noise.
_BANDS = 32
_EQUALISING = 0.5  # At 0 the curve is straight; at 1 it gives all tones equal areas.
_MOST_CROWDED = 3  # A band counts as at most this many average ones, or a backdrop would take all.
_RAMP_WIDTH = 0.15  # A palette this thin, against its length, is shades of one colour.
_GRID_STEP = 5  # Levels between the colours that are worked out; the rest are interpolated.
# Clipping is worth a notice past this share of a clip, unless it is plain and near, as white paper
# is to a cream entry. The others are in levels.
_MUCH, _FAR_BEYOND, _LOST_DETAIL = 0.3, 20, 2


class ToneMap:
    """Each pixel's new colour depends on its old one alone, so still pixels stay still."""

    def __init__(self, histogram: Histogram, palette: Table) -> None:
        entries = to_points(palette[palette[:, 3] == palette[:, 3].max()])
        entries = entries[np.argsort(entries[:, 0], kind="stable")]
        blue, green, red = np.mgrid[:256:_GRID_STEP, :256:_GRID_STEP, :256:_GRID_STEP]
        points = to_points(np.stack([red, green, blue, red * 0 + 255], axis=-1).astype(np.uint8))
        shares = np.interp(points[..., 0], *_curve(histogram))
        points[..., 0] = entries[0, 0] + shares * (entries[-1, 0] - entries[0, 0])
        if _is_ramp(entries):  # It cannot show hue, which would only drag tones along the ramp.
            for axis in (1, 2):
                points[..., axis] = np.interp(points[..., 0], entries[:, 0], entries[:, axis])
        self._filter = ImageFilter.Color3DLUT(len(red), to_colors(points)[..., :3] / 255)

    def __call__(self, pixels: Pixels) -> Pixels:
        return zero_transparent(np.asarray(Image.fromarray(pixels).filter(self._filter)))


def is_mostly_clipped(histogram: Histogram, palette: Table) -> bool:
    """Whether much of the picture is darker or lighter than any entry, and so loses its detail."""
    colors, votes = histogram.tally()
    entries = to_points(palette[palette[:, 3] == palette[:, 3].max()])[:, 0]
    lightness = to_points(colors | np.array([0, 0, 0, 255], np.uint8))[:, 0]
    beyond = lightness - lightness.clip(entries.min(), entries.max())
    clipped = np.abs(beyond) > 1
    if votes[clipped].sum() <= _MUCH * votes.sum():
        return False
    mean = np.average(np.abs(beyond[clipped]), weights=votes[clipped])
    spread = np.average(np.abs(np.abs(beyond[clipped]) - mean), weights=votes[clipped])
    return bool(mean > _FAR_BEYOND or spread > _LOST_DETAIL)


def _curve(histogram: Histogram) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Lightnesses of the clip, and where each goes from the darkest entry (0) to the lightest."""
    colors, votes = histogram.tally()
    lightness = to_points(colors | np.array([0, 0, 0, 255], np.uint8))[:, 0]
    order = np.argsort(lightness, kind="stable")
    ends = np.array([_OUTLIERS, 1 - _OUTLIERS]) * votes.sum()
    low, high = lightness[order[np.searchsorted(votes[order].cumsum(), ends)]].tolist()
    if (missing := _LEAST_RANGE - (high - low)) > 0:  # Dark stays dark, and light stays light.
        low -= missing * low / (255 - (high - low))
        high = low + _LEAST_RANGE
    areas, edges = np.histogram(lightness.astype(np.float64), _BANDS, (low, high), weights=votes)
    areas = np.minimum(areas, _MOST_CROWDED * areas.mean())
    equalised = np.concatenate([[0], areas.cumsum() / (areas.sum() or 1)])
    return edges, _EQUALISING * equalised + (1 - _EQUALISING) * np.linspace(0, 1, _BANDS + 1)


def _is_ramp(entries: Vectors) -> bool:
    spreads = np.linalg.svd(entries - entries.mean(axis=0), compute_uv=False)
    return bool((spreads[1:] <= _RAMP_WIDTH * spreads[0]).all())
