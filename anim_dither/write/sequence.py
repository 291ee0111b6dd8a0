"""Numbered stills, such as `frames/%04d.png`: indexed PNGs that all have one palette."""

import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

from anim_dither.changes import Delta, Patch
from anim_dither.clip import Indices, Rect
from anim_dither.write.png import bit_depth, encode_png
from anim_dither.write.stretches import StretchMatcher, deflate_prices
from anim_dither.write.writer import Format, Plan, Written

_NUMBER = re.compile(r"%(?:0([1-9]))?d")
_FIRST = 1  # As ffmpeg numbers its frames.
_NOTICEABLY_LONGER = 1.25  # Rounded timestamps and a cut last frame are not worth a notice.


def is_sequence(path: Path) -> bool:
    """Whether the name has one place for a frame's number. Any other `%` is just a character."""
    return path.suffix.lower() == ".png" and len(_NUMBER.findall(path.name)) == 1


class SequenceWriter:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        prices = deflate_prices(len(plan.palette), bit_depth(len(plan.palette)))
        self._matcher = StretchMatcher(plan.palette, prices, plan.workers)
        self._waiting: list[tuple[Indices, int]] = []  # Until each thread has one to compress.
        self._frames = 0
        self._duration = Fraction(0)
        period = Counter(plan.durations).most_common(1)[0][0]
        if max(plan.durations) > period * _NOTICEABLY_LONGER:
            plan.notify(
                f"{plan.path}: numbered files cannot keep uneven timing; --fps evens it out"
            )

    def write(self, delta: Delta) -> Patch:
        if len(self._waiting) >= self._plan.workers.threads:
            self._flush()
        picture, _ = self._matcher.match(delta, may_keep=False)
        self._waiting.append((picture, delta.source_frames))
        self._duration += delta.duration
        return Patch(Rect(0, 0, self._plan.width, self._plan.height), picture)

    def finish(self) -> Written:
        self._flush()
        if (stale := self._next_path()).exists():
            self._plan.notify(f"{stale}: this was there before, and is not a frame of this clip")
        return Written(self._frames, self._duration)

    def _flush(self) -> None:
        plan = self._plan
        files = plan.workers.each(lambda frame: encode_png(frame[0], plan.palette), self._waiting)
        for data, (_, copies) in zip(files, self._waiting, strict=True):
            for _ in range(copies):
                with plan.staging.open(self._next_path()) as file:
                    file.write(data)
                self._frames += 1
        self._waiting.clear()

    def _next_path(self) -> Path:
        number, path = str(_FIRST + self._frames), self._plan.path
        return path.with_name(_NUMBER.sub(lambda mark: number.zfill(int(mark[1] or 0)), path.name))


SEQUENCE = Format("PNG frames", SequenceWriter, alpha="soft", counts_plays=False)
