"""Parsing pixels that have two spellings, with one dictionary that stays when it is full."""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.model.clip import Indices
from anim_dither.runtime.kernel import inlined, kernel, noinline, signed
from anim_dither.write.lzw.codes import RESERVED, TABLE_SIZE, WIDEST, Codes

_HASH_BITS = 14  # A quarter full at most.
_GOLDEN_RATIO_BITS = 0x9E3779B1
_SHORTEST_JUMP = 16  # A shorter run may well be outdone by a string of both spellings.
_MOST_MATCHES = 16  # Strings of one length that are followed.
_AT, _COUNT, _PREVIOUS = range(3)  # A parse's counters.


class Flexibility(NamedTuple):
    """When a string is cut short so that the next reaches further.

    A string that is cut adds an entry that the dictionary has, so the gain must be worth that.

    Attributes:
        most: The most pixels to cut.
        pixels, percent: The least gain: so many pixels, and this share of the next string.
    """

    most: int = 0
    pixels: int = 0
    percent: int = 0


class Spelling(NamedTuple):
    """Each pixel may be written as either index. `first` wins a tie.

    Attributes:
        runs: From each pixel on, how many have the same first index. Most pixels of drawn
            pictures are in long runs, and a parse jumps over them.
    """

    first: Indices
    second: Indices
    runs: NDArray[np.uint16]


def spelling(first: Indices, second: Indices) -> Spelling:
    pixels = Spelling(first, second, np.empty(len(first), np.uint16))
    _count_runs(first, pixels.runs)
    return pixels


@kernel
def _count_runs(indices: Indices, runs: NDArray[np.uint16]) -> None:
    run, later = 0, -1
    for at in range(len(indices) - 1, -1, -1):
        index = signed(indices[uint64(at)])
        run, later = min(run * (index == later) + 1, TABLE_SIZE), index
        runs[uint64(at)] = run


class Parse(NamedTuple):
    """The state since a clear code.

    Attributes:
        end: No string passes this position.
        slots: A hash table. Each holds a prefix's code, above an index, above their code.
        run_codes: `run_codes[n, index]` is the code of n + 1 pixels of that index,
        longest_runs: up to this n for each index.
        matches: Room for strings of two lengths. Each is a code, above its first pixel.
    """

    end: int
    clear_code: int
    flexibility: Flexibility
    counters: NDArray[np.int64]
    slots: NDArray[np.uint32]
    prefixes: Codes
    run_codes: Codes
    longest_runs: Codes
    matches: NDArray[np.int32]

    def position(self) -> int:
        return int(self.counters[_AT])

    def count_so_far(self) -> int:
        return int(self.counters[_COUNT])


def new_parse(start: int, end: int, clear_code: int, flexibility: Flexibility) -> Parse:
    counters, slots = np.array([start, 0, -1], np.int64), np.zeros(1 << _HASH_BITS, np.uint32)
    prefixes, matches = np.empty(TABLE_SIZE, np.uint16), np.empty(4 * _MOST_MATCHES, np.int32)
    run_codes = np.empty((TABLE_SIZE, clear_code), np.uint16)
    run_codes[0] = np.arange(clear_code)
    runs = run_codes, np.zeros(clear_code, np.uint16)
    return Parse(end, clear_code, flexibility, counters, slots, prefixes, *runs, matches)


@kernel
def parse_on(pixels: Spelling, parse: Parse, goal: int, most: int, codes: Codes) -> int:
    """Go on until the position `goal` is reached, or the count of codes is `most`; return that."""
    at, count, previous = parse.counters[_AT], parse.counters[_COUNT], parse.counters[_PREVIOUS]
    while at < goal and count < most:
        # The entry that this code completes: the previous string, and this one's first pixel.
        entry = parse.clear_code + RESERVED + count - 1
        prefix = previous if entry < TABLE_SIZE else -1
        end, match = _longest(pixels, parse, at, prefix, entry)
        previous, first_pixel = match >> 8, match & 255
        if prefix >= 0:
            slot = _find(parse.slots, prefix, first_pixel)
            parse.slots[slot] = parse.slots[slot] or (prefix << 8 | first_pixel) << WIDEST | entry
            parse.prefixes[uint64(entry)] = prefix
            run = signed(parse.longest_runs[first_pixel])
            if prefix == parse.run_codes[run, first_pixel]:
                parse.run_codes[run + 1, first_pixel] = entry
                parse.longest_runs[first_pixel] = run + 1
        cut = _best_cut(pixels, parse, at, end, entry >= TABLE_SIZE)
        for _ in range(cut):
            previous = parse.prefixes[uint64(previous)]
        codes[uint64(count)] = previous
        at, count = end - cut, count + 1
    parse.counters[_AT], parse.counters[_COUNT], parse.counters[_PREVIOUS] = at, count, previous
    return signed(count)


@inlined
def _best_cut(pixels: Spelling, parse: Parse, start: int, end: int, is_full: bool) -> int:
    """Flexible parsing: how many of a string's last pixels are better left to the next."""
    flexibility = parse.flexibility
    most, best = min(flexibility.most, end - start - 1), 0
    if most and end < parse.end:
        reach = _longest(pixels, parse, end, -1, 0)[0]
        reach += 0 if is_full else flexibility.pixels + (reach - end) * flexibility.percent // 100
        for cut in range(1, most + 1):
            further = _longest(pixels, parse, end - cut, -1, 0)[0]
            if further > reach:
                reach, best = further, cut
    return best


@noinline
def _longest(pixels: Spelling, parse: Parse, at: int, prefix: int, entry: int) -> tuple[int, int]:
    """Where the longest string from `at` ends, and its match.

    `entry` is not in the table yet: it is `prefix` and the first pixel of this very string.
    """
    matches = parse.matches
    first, second = signed(pixels.first[uint64(at)]), signed(pixels.second[uint64(at)])
    matches[0], matches[1] = first << 8 | first, second << 8 | second
    start, stop = 0, 1 + (first != second)
    run = min(signed(pixels.runs[uint64(at)]), parse.longest_runs[first] + 1, parse.end - at)
    if run >= _SHORTEST_JUMP:
        matches[0], stop = signed(parse.run_codes[run - 1, first]) << 8 | first, 1
        at += run - 1
    at += 1
    while at < parse.end:
        first, second = signed(pixels.first[uint64(at)]), signed(pixels.second[uint64(at)])
        found = longer = start ^ 2 * _MOST_MATCHES
        for number in range(start, min(stop, start + _MOST_MATCHES)):
            match = signed(matches[uint64(number)])
            string, first_pixel, index = match >> 8, match & 255, first
            while True:
                code = signed(parse.slots[_find(parse.slots, string, index)] & TABLE_SIZE - 1)
                if not code and string == prefix and index == first_pixel:
                    code = entry
                matches[uint64(found)] = code << 8 | first_pixel
                found += code != 0
                if index == second:
                    break
                index = second
        if found == longer:
            break
        start, stop, at = longer, found, at + 1
    return at, signed(matches[uint64(start)])


@inlined
def _find(slots: NDArray[np.uint32], prefix: int, index: int) -> np.uint32:
    """The slot that holds this string, or else the empty one where it belongs."""
    key = prefix << 8 | index
    slot = np.uint32(np.uint32(key * _GOLDEN_RATIO_BITS) >> (32 - _HASH_BITS))
    while slots[slot] and slots[slot] >> WIDEST != key:
        slot = np.uint32((slot + 1) & ((1 << _HASH_BITS) - 1))
    return slot
