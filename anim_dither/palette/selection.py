"""Picking the best few of many allowed colours, which is the k-medoids problem."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anim_dither.color.xyb import to_points
from anim_dither.model.clip import Table
from anim_dither.palette.histogram import Histogram
from anim_dither.palette.kmeans import VOTE_POWER, summarise

_MOST_SAMPLES = 4000  # Each has a cost for every candidate.
_LEAST_GAIN = 1e-4  # The share of the error that a swap must save, so that rounding cannot loop.


class Samples(NamedTuple):
    """A clip's visible colours in brief: (count, 4) RGBA, and how much each counts."""

    colors: Table
    weights: NDArray[np.float64]

    @classmethod
    def of(cls, histogram: Histogram) -> "Samples":
        colors, votes = histogram.tally()
        means, votes = summarise(colors.astype(np.float32), votes.astype(np.float64), _MOST_SAMPLES)
        return cls(np.rint(means).astype(np.uint8), votes**VOTE_POWER)


class Selection:
    """Some of the candidates, chosen so that the samples' squared error is least.

    Attributes:
        chosen: Positions among the candidates.
    """

    def __init__(self, samples: Samples, candidates: Table, chosen: list[int]) -> None:
        self.chosen = list(chosen)
        self._costs = np.zeros((len(samples.colors), len(candidates)), np.float32)
        for here, there in zip(to_points(samples.colors).T, to_points(candidates).T, strict=True):
            self._costs += np.square(here[:, None] - there)
        self._costs *= samples.weights[:, None].astype(np.float32)
        self._worst = self._costs.max(axis=1)  # What a sample costs while nothing is chosen.

    def grow(self, count: int) -> None:
        """Add the candidate that saves most, until there are so many. Ties go to the earlier."""
        errors = np.column_stack([self._costs[:, self.chosen], self._worst]).min(axis=1)
        savings = np.maximum(errors[:, None] - self._costs, 0)
        while len(self.chosen) < min(count, self._costs.shape[1]):
            totals = savings[savings.any(axis=1)].sum(axis=0)
            totals[self.chosen] = -1
            self.chosen.append(best := int(totals.argmax()))
            served = savings[:, best] > 0
            savings[served] = np.maximum(savings[served] - savings[served, best, None], 0)

    def swap(self, pinned: int) -> None:
        """Exchange one for a better while that pays. The first `pinned` of the chosen stay."""
        while pinned < len(self.chosen) and len(self._costs):
            own = np.column_stack([self._costs[:, self.chosen], self._worst])
            owners, (first, second) = own.argmin(axis=1), np.partition(own, 1, axis=1).T[:2]
            after_adding = np.minimum(self._costs, first[:, None])
            # The samples of an entry that leaves fall back on their second choice, or the new one.
            losses = np.minimum(self._costs, second[:, None]) - after_adding
            leaving = range(pinned, len(self.chosen))
            totals = after_adding.sum(axis=0) + [losses[owners == at].sum(axis=0) for at in leaving]
            totals[:, self.chosen] = np.inf
            place, best = divmod(int(totals.argmin()), totals.shape[1])
            if totals[place, best] >= first.sum() * (1 - _LEAST_GAIN):
                return
            self.chosen[pinned + place] = best


def best_entries(histogram: Histogram, master: Table, pinned: list[int], count: int) -> Table:
    """So many entries of a master palette, the pinned among them, in the master's order."""
    selection = Selection(Samples.of(histogram), master, pinned)
    selection.grow(count)
    selection.swap(len(pinned))
    return master[sorted(selection.chosen)]
