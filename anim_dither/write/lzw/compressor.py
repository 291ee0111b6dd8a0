"""Compressing one frame's rectangle, in bands of rows that threads can work on at once."""

from itertools import pairwise

import numpy as np

from anim_dither.changes import Delta
from anim_dither.clip import Indices, Mask, Rect, choose
from anim_dither.color import Palette
from anim_dither.workers import Workers
from anim_dither.write.lzw.codes import Codes, pack_codes
from anim_dither.write.lzw.exact import match_exactly
from anim_dither.write.lzw.lossy import LossyMatcher

# A band starts a new dictionary. With this many changed pixels it would fill several anyway.
_BAND_PIXELS = 60_000


class Compressor:
    def __init__(self, palette: Palette, index_bits: int, workers: Workers) -> None:
        self._index_bits = index_bits
        self._clear = palette.clear_index
        self._workers = workers
        self._lossy = LossyMatcher(palette, index_bits)

    def compress(self, delta: Delta, rect: Rect, keep: int | None) -> tuple[Indices, bytes]:
        """The rectangle's indices as they were written, and their LZW bytes."""

        def match(band: Rect) -> tuple[Indices, Codes]:
            if delta.freedom:
                return self._lossy.match(delta, delta.freedom, band, keep)
            picture = delta.picture[band.slices]
            may_keep = ~delta.changed[band.slices] & (keep is not None)
            return match_exactly(picture, may_keep, keep or 0, self._index_bits)

        indices, codes = zip(*self._workers.each(match, _bands(delta.changed, rect)), strict=True)
        return np.concatenate(indices), pack_codes(list(codes), self._index_bits)


def _bands(changed: Mask, rect: Rect) -> list[Rect]:
    """Bands with equal work. They depend on the frame alone, never on the number of threads."""
    work = np.cumsum(changed[rect.slices].sum(axis=1, dtype=np.uint16), dtype=np.int64)
    count = 1 << max(int(work[-1] // _BAND_PIXELS).bit_length() - 1, 0)
    cuts = np.searchsorted(work, work[-1] * np.arange(1, count) // count).tolist()
    rows = sorted({0, *cuts, rect.height})
    return [Rect(rect.left, rect.top + top, rect.width, end - top) for top, end in pairwise(rows)]
