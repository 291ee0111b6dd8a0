"""Lossy matching: at each position, the dictionary string that saves the most for its error."""

import numpy as np
from numpy.typing import NDArray

from anim_dither import tuning
from anim_dither.changes import Delta, Freedom
from anim_dither.clip import Indices, Rect
from anim_dither.color import Palette
from anim_dither.kernel import kernel
from anim_dither.vector import repeat
from anim_dither.write.lzw.codes import NO_KEEP, RESERVED, TABLE_SIZE, Codes, room_for
from anim_dither.write.lzw.dictionary import *
from anim_dither.write.lzw.search import best_string, make_beam
from anim_dither.write.lzw.window import *

STATS = np.zeros(8)
u = np.uint32


class LossyMatcher:
    def __init__(self, palette: Palette, index_bits: int) -> None:
        self._clear_code = 1 << index_bits
        self._palette = palette
        self._dictionaries = {}

    def match(self, delta: Delta, freedom: Freedom, rect: Rect, keep: int | None) -> tuple[Indices, Codes]:
        keep = NO_KEEP if keep is None else keep
        if keep not in self._dictionaries:
            self._dictionaries[keep] = make_dictionary(self._palette, keep)
        dictionary = Dictionary(*(part.copy() for part in self._dictionaries[keep]))
        written, codes = np.empty((rect.height, rect.width), np.uint8), room_for(rect.height * rect.width)
        count = _match(cut_band(delta, freedom, rect, keep), keep, self._clear_code, dictionary, make_window(rect.width), make_beam(), np.zeros(TABLE_SIZE, np.uint16), written.ravel(), codes, STATS, tuning.T32())
        return written, codes[:count]


@kernel
def _match(band, keep, clear, dictionary, window, beam, runs, written, codes, stats, T):
    width, length = band.rect.width, len(written)
    count = at = rows = opening = 0
    entries, previous, spare, longest = TABLE_SIZE, -1, 0, 1
    runs[1] = keep
    carry = repeat(0)
    while at < length:
        if entries == TABLE_SIZE:
            codes[count] = clear
            count += at > 0
            entries, previous, spare, longest = clear + RESERVED, -1, FIRST_SPARE, 1
            clear_strings(dictionary, clear)
        known = longest
        if previous >= 0:
            spare = add_string(dictionary, entries, previous, spare)
            set_last_pixel(dictionary, entries, opening)
            if previous == runs[u(longest)]:
                known += 1
                runs[u(known)] = entries
        idle = 0
        while idle < min(known, length - at) and band.idle[u(at + idle)]:
            written[u(at + idle)] = keep
            idle += 1
        if idle > T.jump:
            code, best, carry = runs[u(idle)], np.float32(0), repeat(0)
            block = continuations(dictionary, code)
        else:
            idle, code, best, block = 0, 0, np.float32(-np.inf), openings_near(band.dithered[u(at)])
        start = at + idle
        while rows < band.rect.height and rows * width <= start + HORIZON + width:
            if (rows + 1) * width > start:
                open_row(window, band, rows, dictionary.points)
            rows += 1
        further = 0
        if block:
            found, further = best_string(dictionary, window, band, beam, start, min(HORIZON, length - start), block, carry, best, keep, stats, T)
            if further:
                code = found
        node = code
        for step in range(start + further - 1, start - 1, -1):
            written[u(step)] = dictionary.indices[u(node)]
            node = dictionary.prefixes[u(node)]
        carry = carry_errors(window, band, start, start + further, carry, written, keep, dictionary.points, T)
        opening = written[u(at)]
        if previous >= 0:
            set_last_pixel(dictionary, entries, opening)
            if opening == keep:
                longest = known
            entries += 1
        codes[u(count)] = previous = code
        count += 1
        stats[3] += start + further - at
        at = start + further
    return count
