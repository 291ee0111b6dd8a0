"""What all of a job's outputs share, once the palette is known."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from pathlib import Path

from anim_dither.delta import Stability
from anim_dither.errors import AnimDitherError
from anim_dither.job.size.limit import Attempt, EncodeParams, SearchBounds, describe, fit
from anim_dither.model.clip import Clip, ClipStats
from anim_dither.model.palette import Palette
from anim_dither.model.summary import Summary
from anim_dither.options.settings import Settings
from anim_dither.palette import Histogram
from anim_dither.runtime.report import Reporter
from anim_dither.runtime.workers import Workers
from anim_dither.write import Plan, Staging, Written


@dataclass(frozen=True)
class Job:
    """`cleanup` discards whatever is not committed. No output may replace one of `inputs`.

    With a `histogram`, the output shares its palette with no other, and may build a smaller one.
    """

    palette: Palette
    settings: Settings
    reporter: Reporter
    workers: Workers
    cleanup: ExitStack
    inputs: tuple[Path, ...]
    histogram: Histogram | None = None

    def staging(self) -> Staging:
        return self.cleanup.enter_context(Staging(self.inputs))

    def plan(self, path: Path, staging: Staging, clip: Clip, stats: ClipStats) -> Plan:
        plays = clip.plays if self.settings.plays is None else self.settings.plays
        return Plan(
            path,
            staging,
            stats.width,
            stats.height,
            self.palette,
            stats.durations,
            plays,
            self.workers,
            self.reporter.notice,
            self.settings.effort,
            sound=clip.sound,
            settings=self.settings,
            cleanup=self.cleanup,
        )

    def within_limit(
        self,
        path: Path,
        attempt: Callable[[EncodeParams], Attempt],
        fps: Fraction | None = None,
        size: tuple[int, int] | None = None,
        estimate: Callable[[EncodeParams], int] | None = None,
    ) -> Attempt:
        """The one attempt, or the best under --max-size. `fps` and `size` may drop, if given."""
        settings = self.settings
        quality = settings.quality_for(self.palette)
        if settings.max_size is None:
            return attempt(EncodeParams(quality))
        keeps_indices = self.palette.keeps_indices
        lowest = quality if settings.dither == "article" or keeps_indices else 1
        if keeps_indices and settings.resample != "nearest":
            size = None
        bounds = SearchBounds(quality, lowest, fps, size)
        numbers = count(1)

        def announced(params: EncodeParams) -> Attempt:
            with self.reporter.attempt(next(numbers)):
                return attempt(params)

        best = fit(path, settings.max_size, bounds, announced, estimate)
        if given_up := describe(best.params, bounds):
            sides = [one.flag for one in settings.given() if one.name in ("width", "height")]
            if best.params.fps and sides:
                given_up += f"; without {' and '.join(sides)}, the picture could shrink instead"
            return replace(best, notices=(f"{path}: to fit --max-size, {given_up}", *best.notices))
        return best

    def result(
        self,
        path: Path,
        format_name: str,
        params: EncodeParams,
        staging: Staging,
        written: Written,
        size: tuple[int, int],
        checks: list[Stability],
    ) -> Attempt:
        """A finished attempt, unless it breaks the promise of stability."""
        unstable = sum(check.unstable_pixels for check in checks)
        if unstable and self.settings.hold:
            raise AnimDitherError(
                f"{path}: {unstable} still pixels changed colour, which is a bug in anim-dither; "
                "please report it, and use --no-hold meanwhile"
            )
        size = written.size or size
        summary = Summary(
            output=str(path),
            format=format_name,
            frames=written.frames,
            width=size[0],
            height=size[1],
            duration=float(written.duration),
            colors=len(self.palette),
            bytes=staging.size(),
            quality=params.quality,
            changed_pixels=sum(check.changed_pixels for check in checks),
            unstable_pixels=unstable,
            notices=self.reporter.notices,
        )
        return Attempt(params, staging, summary, self.palette, has_sound=written.has_sound)
