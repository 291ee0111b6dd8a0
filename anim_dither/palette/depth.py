"""A built palette for hardware with few bits a channel, whose colours form a lattice."""

from dataclasses import replace
from itertools import product

import numpy as np

from anim_dither.color.xyb import to_points
from anim_dither.model.clip import Table, distinct, packed
from anim_dither.model.palette import Depth, Palette, shown_levels
from anim_dither.model.table import Substitution
from anim_dither.palette.histogram import Histogram
from anim_dither.palette.selection import Samples, Selection

_MOST_CANDIDATES = 768  # Three for each entry of a full palette.
# Art that keeps this share of its colours apart is flat. One that loses more has gradients.
_FLAT_ART_SHARE = 0.75


def within_depth(built: Palette, histogram: Histogram, depth: Depth, required: int) -> Palette:
    """Entries that fall together are spent on other colours. The `required` first stay first."""
    snapped = built.at_depth(depth).colors
    kept = distinct(snapped)
    if built.exact and len(kept) >= _FLAT_ART_SHARE * len(built):
        return replace(built, colors=kept, recolor=Substitution(built.colors, snapped))
    samples = Samples.of(histogram)
    candidates = distinct(np.concatenate([kept, _corners(samples, depth)]))
    selection = Selection(samples, candidates, list(range(len(kept))))
    selection.grow(len(built))
    first = len(distinct(snapped[:required]))
    rest = candidates[selection.chosen[first:]]
    rest = rest[np.lexsort((to_points(rest)[:, 0], rest[:, 3]))]
    return Palette(np.concatenate([kept[:first], rest]), fitted=True)


def _corners(samples: Samples, depth: Depth) -> Table:
    """The lattice's colours around the samples. Those that a dither would use most come first."""
    sides = []
    for channel, bits in zip(samples.colors.T, depth, strict=False):
        levels = shown_levels(bits)
        below = np.searchsorted(levels[1:-1], channel)
        low, high = levels[below], levels[below + 1]
        share = (channel - low) / (high - low)
        sides.append([(low, 1 - share), (high, share)])
    corners, uses = [], []
    for corner in product(*sides):
        corners.append(np.column_stack([*(level for level, _ in corner), samples.colors[:, 3]]))
        uses.append(samples.weights * np.prod([share for _, share in corner], axis=0))
    colors = np.concatenate(corners)
    _, firsts, same = np.unique(packed(colors), return_index=True, return_inverse=True)
    totals = np.bincount(same, np.concatenate(uses))
    ranking = np.argsort(-totals, kind="stable")[: min(np.count_nonzero(totals), _MOST_CANDIDATES)]
    return colors[firsts[ranking]]
