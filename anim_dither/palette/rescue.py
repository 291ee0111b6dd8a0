"""Entries for small marks. Those have too few votes for k-means, and too few pixels to mix."""

import numpy as np

from anim_dither.color.nearest import nearest_entries
from anim_dither.color.xyb import to_points
from anim_dither.model.clip import Table
from anim_dither.model.limits import MAX_COLORS
from anim_dither.palette.histogram import Histogram
from anim_dither.palette.histogram.marks import STANDS_OUT
from anim_dither.palette.kmeans import ENTRIES_PER_RESCUE, lost_beyond, most_crowded


def with_marks(histogram: Histogram, pinned: Table, free: Table) -> Table:
    """The free entries, of which the most crowded give way to marks that no entry comes near."""
    marks, is_drawn = histogram.marks.found()
    entries = np.concatenate([pinned, free])
    # Entries lie further apart by the cube root of how much fewer they are.
    tolerated = STANDS_OUT * (MAX_COLORS / len(entries)) ** (1 / 3)
    glimpsed = np.concatenate(histogram.glimpses.frames)
    squares = nearest_entries(to_points(glimpsed), to_points(entries))[1]
    usual = squares.sum() / max(np.count_nonzero(glimpsed[:, 3]), 1)
    points, rescued = to_points(marks), marks[:0]
    for _ in range(round(len(free) / ENTRIES_PER_RESCUE)):
        owners, misses = nearest_entries(points, to_points(entries))
        is_lost = np.abs(marks.astype(np.int16) - entries[owners]).max(axis=1) > tolerated
        is_lost &= is_drawn | (misses > lost_beyond(usual))  # Film must keep its entries.
        if not is_lost.any():
            break
        rescued = np.concatenate([rescued, marks[[(misses * is_lost).argmax()]]])
        free = np.delete(free, most_crowded(to_points(free)), axis=0)
        entries = np.concatenate([pinned, free, rescued])
    return np.concatenate([free, rescued])
