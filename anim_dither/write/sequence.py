"""Numbered stills, such as `frames/%04d.png`: indexed PNGs that all have one palette."""

from collections import Counter
from fractions import Fraction
from pathlib import Path

from anim_dither.formats.numbered import is_pattern, numbered
from anim_dither.model.clip import Indices, Rect
from anim_dither.model.delta import Delta, Patch
from anim_dither.write.png import bit_depth, encode_png
from anim_dither.write.runs import RunMatcher, deflate_rates
from anim_dither.write.writer import Format, Plan, Written

_FIRST = 1  # As ffmpeg numbers its frames.
_NOTICEABLY_LONGER = 1.25  # Rounded timestamps and a cut last frame are not worth a notice.


def is_sequence(path: Path) -> bool:
    """Whether the name has one place for a frame's number."""
    return path.suffix.lower() == ".png" and is_pattern(path.name)


class SequenceWriter:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        rates = deflate_rates(len(plan.palette), bit_depth(len(plan.palette)))
        self._matcher = RunMatcher(plan.palette, rates, plan.workers)
        self._waiting: list[tuple[Indices, int]] = []  # Until each thread has one to compress.
        self._frames = 0
        self._duration = Fraction(0)
        period = Counter(plan.durations).most_common(1)[0][0]
        if max(plan.durations) > period * _NOTICEABLY_LONGER:
            plan.notify(
                f"{plan.path}: numbered files cannot keep uneven timing; --fps evens it out"
            )

    def write(self, delta: Delta) -> Patch:
        self._plan.check(delta)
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
        path = self._plan.path
        return path.with_name(numbered(path.name, _FIRST + self._frames))


SEQUENCE = Format("PNG frames", SequenceWriter, alpha="soft", counts_plays=False, mix="light")
