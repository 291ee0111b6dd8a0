"""Lossy matching: each code is the dictionary string that saves the most bits for its error."""

import copy

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.model.clip import Indices, Rect
from anim_dither.model.delta import LARGE_FRAME, Delta, ErrorBudget
from anim_dither.model.palette import Palette
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.simd import splat
from anim_dither.write.lzw.codes import RESERVED, TABLE_SIZE, Codes, room_for
from anim_dither.write.lzw.dictionary import (
    FIRST_SPARE,
    Dictionary,
    add_string,
    clear_strings,
    make_dictionary,
    onward,
    openings_near,
    set_last_pixel,
    spell,
)
from anim_dither.write.lzw.search import Trail, best_string, make_trail
from anim_dither.write.lzw.window import Band, Window, advance, carry_errors, cut_band, make_window

_SHORTEST_SKIP = 3  # A run of idle pixels this long is best covered by keeping, with no search.


class LossyMatcher:
    def __init__(self, palette: Palette, index_bits: int) -> None:
        self._clear = 1 << index_bits
        self._blank = {keep: make_dictionary(palette, keep) for keep in (None, palette.keep_index)}

    def match(
        self, delta: Delta, freedom: ErrorBudget, rect: Rect, keep: int | None
    ) -> tuple[Indices, Codes]:
        """The indices that were written, and their codes. Threads may call at once."""
        band = cut_band(delta, freedom, rect, keep)
        dictionary = copy.deepcopy(self._blank[keep])
        trail = make_trail(hurried=delta.picture.size >= LARGE_FRAME)
        scratch = make_window(rect.width), trail, np.empty(TABLE_SIZE, np.uint16)
        written, codes = np.empty_like(band.dithered), room_for(len(band.dithered))
        count = _match(band, self._clear, dictionary, *scratch, written, codes)
        return written.reshape(rect.height, rect.width), codes[:count]


@kernel
def _match(
    band: Band,
    clear: int,
    dictionary: Dictionary,
    window: Window,
    trail: Trail,
    keep_runs: NDArray[np.uint16],
    written: Indices,
    codes: Codes,
) -> int:
    """`keep_runs[n]` is the code of n kept pixels, up to `longest_run`."""
    at = count = open_rows = 0
    carry = splat(0)
    keep_runs[1] = band.keep
    while at < len(written):
        clear_strings(dictionary, clear)
        codes[count] = clear
        count += at > 0
        spare, longest_run, previous, opening = FIRST_SPARE, 1, -1, 0
        for entry in range(clear + RESERVED - 1, TABLE_SIZE):
            # Each code adds an entry: the previous string and this one's first pixel. This string
            # can be that very entry only if both open alike, so until it is known, we assume so.
            known_run = longest_run
            if previous >= 0:
                spare = add_string(dictionary, entry, previous, spare)
                set_last_pixel(dictionary, entry, opening)
                if previous == keep_runs[uint64(longest_run)]:
                    known_run += 1
                    keep_runs[uint64(known_run)] = entry

            run = 0
            while run < min(known_run, len(written) - at) and band.idle[uint64(at + run)]:
                written[uint64(at + run)] = band.keep
                run += 1
            if run >= _SHORTEST_SKIP:
                code, start, carry, to_beat = keep_runs[uint64(run)], at + run, splat(0), 0.0
                block = onward(dictionary, dictionary.places[code])
            else:
                code, start, to_beat = 0, at, -np.inf
                block = openings_near(band.dithered[uint64(at)])

            open_rows, end = advance(window, band, open_rows, start, dictionary.points), start
            if block:
                found, length = best_string(
                    dictionary, window, trail, start, len(written) - start, block, carry, to_beat
                )
                code, end = found if length else code, start + length
            spell(dictionary, code, written[start:end])
            carry = carry_errors(window, band, start, written[start:end], carry, dictionary.points)

            opening = written[uint64(at)]
            if previous >= 0:
                set_last_pixel(dictionary, entry, opening)
                longest_run = known_run if opening == band.keep else longest_run
            codes[uint64(count)] = previous = code
            count, at = count + 1, end
            if at == len(written):
                break
    return count
