"""Compressing one frame's rectangle, in bands of rows that threads can work on at once."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from anim_dither.model.clip import Indices, Mask, Rect
from anim_dither.model.delta import Delta, ErrorBudget, is_coarse, to_pixels
from anim_dither.model.palette import Palette
from anim_dither.runtime.workers import Workers
from anim_dither.write.lzw.codes import Codes, pack_codes
from anim_dither.write.lzw.exact import match_exactly
from anim_dither.write.lzw.lossy import LossyMatcher

# A band starts a new dictionary. With this many changed pixels it would fill several anyway.
_BAND_PIXELS = 40_000
_KEPT_PER_CHANGED = 10  # Kept pixels that take as long as one that changed.


class Compressor:
    def __init__(self, palette: Palette, index_bits: int, workers: Workers) -> None:
        self._palette = palette
        self._index_bits = index_bits
        self._workers = workers

    def compress(self, delta: Delta, rect: Rect, keep: int | None) -> tuple[Indices, bytes]:
        """The rectangle's indices as they were written, and their LZW bytes."""
        freedom = delta.freedom and _without_coarse_cells(delta.freedom)

        def match(band: Rect) -> tuple[Indices, Codes]:
            if freedom:
                return self._lossy.match(delta, freedom, band, keep)
            may_keep = ~delta.changed[band.slices] & (keep is not None)
            return match_exactly(delta.picture[band.slices], may_keep, keep or 0, self._index_bits)

        indices, codes = zip(*self._workers.each(match, _bands(delta.changed, rect)), strict=True)
        return np.concatenate(indices), pack_codes(codes, self._index_bits)

    @cached_property
    def _lossy(self) -> LossyMatcher:
        return LossyMatcher(self._palette, self._index_bits)


def _without_coarse_cells(freedom: ErrorBudget) -> ErrorBudget:
    """A coarse palette's dots stay where the ditherer put them."""
    coarse = is_coarse(freedom.distortion, freedom.weights)
    if not coarse.any():
        return freedom
    return replace(freedom, free=freedom.free & to_pixels(~coarse, freedom.free.shape))


def _bands(changed: Mask, rect: Rect) -> list[Rect]:
    """Bands with equal work. They depend on the frame alone, never on the number of threads."""
    by_row = changed[rect.slices].view(np.uint8).sum(axis=1, dtype=np.uint16)
    work = np.cumsum(by_row.astype(np.int64) + rect.width // _KEPT_PER_CHANGED, dtype=np.int64)
    count = 1 << max(int(work[-1] // _BAND_PIXELS).bit_length() - 1, 0)
    cuts = np.searchsorted(work, work[-1] * np.arange(1, count) // count).tolist()
    rows = sorted({0, *cuts, rect.height})
    return [Rect(rect.left, rect.top + top, rect.width, end - top) for top, end in pairwise(rows)]
