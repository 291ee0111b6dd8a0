"""Ordering the colour table, so that most frames use only low indices and get narrow codes."""

import pickle
import tempfile
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.palette import Palette
from anim_dither.write.gif.blocks import CodedFrame, GlobalTable

_MOST_SETS = 4096  # Of entries that frames use. So many tell the order well enough.


class WaitingFrames:
    """Frames in a temporary file, until all are known and the table can be ordered."""

    def __init__(self, palette: Palette) -> None:
        self._palette = palette
        self._file = tempfile.TemporaryFile(prefix="anim-dither-")  # noqa: SIM115
        self._count = 0
        self._sets: Counter[bytes] = Counter()
        self._size = len(palette)

    def add(self, frame: CodedFrame) -> None:
        pickle.dump(frame, self._file)
        self._count += 1
        self._size = max(self._size, int(frame.stream.used.sum()))
        used = np.zeros(len(self._palette), np.bool_)
        used[frame.painted()] = True
        if len(self._sets) < _MOST_SETS or used.tobytes() in self._sets:
            self._sets[used.tobytes()] += 1

    def table(self) -> GlobalTable:
        uses = np.array([np.frombuffer(entries, np.bool_) for entries in self._sets])
        order = _order(uses, np.array(list(self._sets.values())))
        hole = self._palette.transparent_index
        order = order[np.argsort(order != hole, kind="stable")]  # Nearly every frame has holes.
        return GlobalTable(self._palette, order, self._size)

    def __iter__(self) -> Iterator[CodedFrame]:
        with self._file:
            self._file.seek(0)
            for _ in range(self._count):
                yield pickle.load(self._file)


def _order(uses: NDArray[np.bool_], counts: NDArray[np.int64]) -> NDArray[np.intp]:
    """`uses` is (set, entry). From the last place up, each goes to the entry that is least missed.

    A frame that uses an entry with a high place has wide codes already, and misses no other.
    """
    sizes = uses.sum(axis=1)
    weights, left, order = counts / (sizes + 1), list(range(uses.shape[1])), []
    while left:
        width_below = 1 << max((len(left) - 1).bit_length() - 1, 0)
        hopeful = (weights > 0) & (sizes < width_below)
        missed = (weights * hopeful + weights * 1e-3) @ uses[:, left]
        order.append(left.pop(len(left) - 1 - int(missed[::-1].argmin())))
        weights[uses[:, order[-1]]] = 0
    return np.array(order[::-1])
