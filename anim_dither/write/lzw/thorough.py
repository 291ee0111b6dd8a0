"""Lossless matching that takes its time, for drawn pictures.

An unchanged pixel can be written in two ways, so each code is the longest string that fits either.
And a clear code can go anywhere, so dictionaries that began at different places race each other.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64

from anim_dither.model.clip import Indices, Mask, choose
from anim_dither.runtime.kernel import kernel
from anim_dither.runtime.workers import Workers
from anim_dither.write.lzw.codes import TABLE_SIZE, Stream, bits_for, joined, room_for
from anim_dither.write.lzw.longest import (
    Flexibility,
    Parse,
    Spelling,
    new_parse,
    parse_on,
    spelling,
)

_MOST_FULL = 2  # Full dictionaries that stay in the race.


class GapRule(NamedTuple):
    """Which gaps between changed pixels must be kept. The others prefer their own colours.

    Keeping long gaps teaches the dictionary long runs of the keep index. But on a plain background,
    the background's own runs serve changed and unchanged pixels alike.

    Attributes:
        shortest: Gaps of at least this many pixels are kept,
        fewest_edges: if their colour changes at least this often.
        either: Whether the others may be kept too, where that makes a string longer.
    """

    shortest: int
    fewest_edges: int
    either: bool


class Thoroughness(NamedTuple):
    """How much is tried.

    Attributes:
        spacing: A new dictionary joins the race after this many codes.
        flexibilities: Each is tried on the rule that did best.
    """

    rules: tuple[GapRule, ...]
    spacing: int
    flexibilities: tuple[Flexibility, ...]


# Picked from fifteen rules, for the fewest bytes together on games, terminals and motion graphics.
_RULES = (
    *(GapRule(6, 0, True), GapRule(24, 0, True), GapRule(1, 2, False), GapRule(14, 0, False)),
    *(GapRule(20, 2, True), GapRule(20, 4, False), GapRule(3, 0, True), GapRule(200, 0, True)),
)
_FLEXIBILITIES = (
    *(Flexibility(3, 1, 0), Flexibility(6, 2, 30), Flexibility(16, 3, 100)),
    *(Flexibility(8, 1, 15), Flexibility(8, 4, 0), Flexibility(40, 2, 60)),
)
_THOROUGHNESS = {
    "normal": Thoroughness(_RULES[:6], 760, _FLEXIBILITIES[:4]),
    "best": Thoroughness(_RULES, 250, _FLEXIBILITIES),
}
# A dither has many codes and little to gain. So has a frame that costs this many bits a pixel, and
# this many in all.
_NOISY_BITS, _MANY_BITS = 1.5, 160_000
_FOR_NOISE = Thoroughness((_RULES[1], _RULES[5]), TABLE_SIZE, ())
_GREEDY = Flexibility()


@dataclass(frozen=True, eq=False)
class _Racer:
    """`clears` are the positions of all its clear codes, and `bits` the cost up to the last."""

    clears: tuple[int, ...]
    bits: int
    parse: Parse


def _spelled(own: Indices, changed: Mask, keep: int | None, rule: GapRule) -> Spelling:
    if keep is None:
        return spelling(own, own)
    first = own.copy()
    _keep_gaps(changed, rule.shortest, rule.fewest_edges, keep, first)
    return spelling(first, choose(~changed, np.uint8(keep), own) if rule.either else first)


@kernel
def _keep_gaps(
    changed: Mask, shortest: int, fewest_edges: int, keep: int, indices: Indices
) -> None:
    start = edges = 0
    for at in range(len(changed) + 1):
        if at == len(changed) or changed[uint64(at)]:
            if at - start >= shortest and edges >= fewest_edges:
                for kept in range(start, at):
                    indices[uint64(kept)] = keep
            start, edges = at + 1, 0
        elif at > start:
            edges += indices[uint64(at)] != indices[uint64(at - 1)]


def match_thoroughly(
    own: Indices,
    changed: Mask,
    keep: int | None,
    index_bits: int,
    effort: str | None,
    workers: Workers,
) -> Stream:
    """The shortest stream that is found for these flat pixels. A dither has no `effort`."""

    def raced(rule: GapRule) -> tuple[int, tuple[int, ...], Spelling]:
        pixels = _spelled(own, changed, keep, rule)
        return *_race(pixels, index_bits, TABLE_SIZE), pixels  # Coarse, but enough to pick a rule.

    has_gaps, how = keep is not None and not changed.all(), _FOR_NOISE
    tries = workers.each(raced, how.rules if has_gaps else how.rules[:1])
    if effort and tries[0][0] < max(_NOISY_BITS * len(own), _MANY_BITS):
        how = _THOROUGHNESS[effort]
        further = [rule for rule in how.rules if has_gaps and rule not in _FOR_NOISE.rules]
        tries += workers.each(raced, further)
    _, clears, pixels = min(tries, key=lambda one: one[0])
    if how is not _FOR_NOISE:
        _, clears = _race(pixels, index_bits, how.spacing)
    parse = partial(_parsed, pixels, clears, index_bits)
    return min(workers.each(parse, (_GREEDY, *how.flexibilities)), key=lambda one: one.bits)


def _parsed(
    pixels: Spelling, clears: tuple[int, ...], index_bits: int, flexibility: Flexibility
) -> Stream:
    parts = []
    for start, end in pairwise((*clears, len(pixels.first))):
        parse, codes = new_parse(start, end, 1 << index_bits, flexibility), room_for(end - start)
        parts.append(codes[: parse_on(pixels, parse, end, end, codes)])
    return joined(parts, index_bits)


def _race(pixels: Spelling, index_bits: int, spacing: int) -> tuple[int, tuple[int, ...]]:
    """The fewest bits that were found, and where their dictionaries start."""
    total, clear = len(pixels.first), 1 << index_bits
    racers, scrap = [_Racer((0,), 0, new_parse(0, total, clear, _GREEDY))], room_for(total)

    def bits(racer: _Racer) -> int:
        return racer.bits + bits_for(racer.parse.count_so_far() + 1, index_bits)

    while True:
        parse_on(pixels, racers[-1].parse, total, spacing, scrap)
        mark = racers[-1].parse.position()
        for racer in racers[:-1]:
            parse_on(pixels, racer.parse, mark, total, scrap)
        best = min(racers, key=bits)
        if mark == total:
            return bits(best), best.clears
        full = sorted((one for one in racers if one.parse.count_so_far() >= TABLE_SIZE), key=bits)
        racers = [racer for racer in racers if racer not in full[_MOST_FULL:]]
        fresh = new_parse(mark, total, clear, _GREEDY)
        racers.append(_Racer((*best.clears, mark), bits(best), fresh))
