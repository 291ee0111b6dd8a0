"""Telling a long clip's size from short runs of its frames.

The runs are encoded as one clip, once whole and once only their openings. Both have the same
header and the same cuts, so the difference is what frames cost in the midst of the clip. The frames
in between are taken to cost as much for each pixel that changes.
"""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np

from anim_dither.edit.spool import Spool
from anim_dither.job.size.forecast import with_changes
from anim_dither.model.clip import ScannedClip

FEWEST_FRAMES = 75  # A sample of a shorter clip saves too little.
_RUN, _OPENING = 5, 2  # Frames. The one after a cut is cheap, since all around it is freshly drawn.
_RUNS_PER_ROOT = 1 / 3  # Of the count of frames. Estimates are then mostly within a tenth.
_STILL_COST = (
    0.1  # Of a usual frame. Without it, a sample that hardly moves would stand for too much.
)


class Sample:
    """Takes one pass over the clip. Close it after use."""

    def __init__(self, whole: ScannedClip) -> None:
        self._whole, self._spool = whole, Spool(whole.clip.name)
        total = whole.stats.durations.total()
        runs = max(round(math.sqrt(total) * _RUNS_PER_ROOT), 1)
        starts = [max(int((run + 0.5) * total / runs - _RUN / 2), 0) for run in range(runs)]
        places = {start + place: place for start in starts for place in range(_RUN)}
        changes = []
        with closing(iter(whole.clip)) as frames:
            for number, (frame, changed) in enumerate(with_changes(frames)):
                changes.append(changed)
                if number in places:
                    self._spool.append(frame)
        costs = np.array(changes) + _STILL_COST * np.mean(changes) + 1
        place_of = np.array([places.get(number, _RUN) for number in range(total)])
        after_openings = costs[place_of >= _OPENING].sum()
        sampled = costs[(place_of >= _OPENING) & (place_of < _RUN)].sum()
        self._stretch = float(after_openings / (sampled or 1))

    def close(self) -> None:
        self._spool.close()

    def estimate(self, size_of: Callable[[ScannedClip], int]) -> int:
        """The whole clip's bytes, given a way to encode any clip."""
        short, long = (size_of(self._runs(length)) for length in (_OPENING, _RUN))
        return round(short + max(long - short, 0) * self._stretch)

    def _runs(self, length: int) -> ScannedClip:
        positions = [at for at in range(len(self._spool)) if at % _RUN < length]
        durations = Counter(frame.duration for frame in self._spool.replay(positions))
        clip = replace(
            self._whole.clip,
            frames=lambda: self._spool.replay(positions),
            expected_frames=len(positions),
        )
        return ScannedClip(clip, replace(self._whole.stats, durations=durations))
