"""Choosing the global table once all frames are known.

It should spare many frames a table of their own, and give most only low indices: narrow codes.
"""

import pickle
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.clip import packed
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette
from anim_dither.write.gif.blocks import CodedFrame, GlobalTable

_MOST_SETS = 2048  # Of the colours that frames use. So many tell the best table well enough.
_SEEDS = 8  # Frames from which a table for local palettes is grown.
_TIE_BREAK = 1e-3

Colors = frozenset[int]


class WaitingFrames:
    """Frames in a temporary file, and the sets of packed colours that they paint with."""

    def __init__(self, palette: Palette) -> None:
        self._palette = palette
        self._file = tempfile.TemporaryFile(prefix="anim-dither-")  # noqa: SIM115
        self._count = 0
        self._sets: Counter[Colors] = Counter()
        self._most_used = 0

    def add(self, frame: CodedFrame) -> None:
        pickle.dump(frame, self._file)
        self._count += 1
        self._most_used = max(self._most_used, int(frame.stream.used.sum()))
        colors = frozenset(
            packed((frame.palette or self._palette).colors)[frame.painted()].tolist()
        )
        if len(self._sets) < _MOST_SETS or colors in self._sets:
            self._sets[colors] += 1

    def finish(self) -> tuple[GlobalTable, Iterator[CodedFrame]]:
        palette = self._palette if self._palette.exact else self._covering()
        colors = packed(palette.colors).tolist()
        served = {one: count for one, count in self._sets.items() if one.issubset(colors)}
        uses = np.array([[color in one for color in colors] for one in served], np.bool_)
        order = _order(uses.reshape(-1, len(colors)), np.array(list(served.values())))
        order = order[np.argsort(order != palette.transparent_index, kind="stable")]
        size = min(max(len(palette) + (not palette.exact), self._most_used), MAX_COLORS)
        return GlobalTable(palette, order, size), self._frames(palette is self._palette)

    def _frames(self, is_global: bool) -> Iterator[CodedFrame]:
        with self._file:
            self._file.seek(0)
            for _ in range(self._count):
                frame = pickle.load(self._file)
                yield frame if is_global else replace(frame, palette=frame.palette or self._palette)

    def _covering(self) -> Palette:
        """The colours that spare the most local tables. They may well be the clip's."""
        own = packed(self._palette.colors)
        holes, sets = own[self._palette.colors[:, 3] == 0].tolist(), list(self._sets)
        grown = [_grown(seed.union(holes), sets) for seed in sets[:: len(sets) // _SEEDS + 1]]

        def spared(table: Colors) -> int:
            return sum(count * len(one) for one, count in self._sets.items() if one <= table)

        best = max([frozenset(own.tolist()), *grown], key=spared)
        return Palette(np.array(sorted(best), "<u4").view(np.uint8).reshape(-1, 4))


def _grown(table: Colors, sets: list[Colors]) -> Colors:
    """Add the set with the fewest new colours, for as long as they fit."""
    while True:
        lacking = (one - table for one in sets)
        sets = [one for one in lacking if 0 < len(one) <= MAX_COLORS - len(table)]
        if not sets:
            return table
        table |= min(sets, key=len)


def _order(uses: NDArray[np.bool_], counts: NDArray[np.int64]) -> NDArray[np.intp]:
    """`uses` is (set, entry). From the last place up, each goes to the entry that is least missed.

    A frame that uses an entry with a high place has wide codes already, and misses no other.
    """
    sizes = uses.sum(axis=1)
    weights, left, order = counts / (sizes + 1), list(range(uses.shape[1])), []
    while left:
        narrower = 1 << max((len(left) - 1).bit_length() - 1, 0)
        missed = (weights * ((sizes < narrower) + _TIE_BREAK)) @ uses[:, left]
        order.append(left.pop(len(left) - 1 - int(missed[::-1].argmin())))
        weights[uses[:, order[-1]]] = 0
    return np.array(order[::-1])
