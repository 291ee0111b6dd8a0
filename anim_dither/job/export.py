"""Writing one output, once the palette is known."""

from contextlib import ExitStack
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from anim_dither.clip import Clip
from anim_dither.color import Palette
from anim_dither.delta import Stability
from anim_dither.errors import AnimDitherError
from anim_dither.job.size_limit import Attempt, Room, Sacrifice, describe, fit
from anim_dither.job.targets import Target
from anim_dither.limits import check_frame_size
from anim_dither.palette_files import encode_palette
from anim_dither.pipeline import Survey, encode, survey
from anim_dither.read import limit_rate, resample, resize, settle_alpha
from anim_dither.report import Reporter
from anim_dither.settings import Settings
from anim_dither.summary import Summary
from anim_dither.workers import Workers
from anim_dither.write import Enlarging, Format, Plan, Staging, Written, cannot_write


@dataclass(frozen=True)
class Exporter:
    """What all of a job's outputs share. `cleanup` discards whatever is not committed."""

    clip: Clip
    surveyed: Survey
    palette: Palette
    settings: Settings
    reporter: Reporter
    workers: Workers
    cleanup: ExitStack

    def export(self, target: Target) -> Attempt:
        try:
            if target.format is None:
                return self._palette_file(target)
            return self._animation(target.path, target.format)
        except OSError as error:  # Readers raise our own errors, so this is the output's.
            raise cannot_write(target.path, error) from None

    def _palette_file(self, target: Target) -> Attempt:
        named = (
            target.path
            if target.path.name.lower().endswith(target.ending)
            else Path("-" + target.ending)
        )
        staging = self._staging()
        staging.open(target.path).write(encode_palette(self.palette, named, self.reporter.notice))
        durations = self.surveyed.durations
        written = Written(durations.total(), sum(durations.elements(), Fraction()))
        return self._result(
            target.path,
            "palette",
            Sacrifice(100),
            staging,
            written,
            self.surveyed,
            Stability(self.palette),
        )

    def _animation(self, path: Path, format: Format) -> Attempt:
        settings, (width, height) = self.settings, (self.surveyed.width, self.surveyed.height)
        quality = settings.quality_for(self.palette)
        if settings.max_size is None:
            return self._attempt(path, format, Sacrifice(quality))
        durations = self.surveyed.durations
        rate = durations.total() / sum(durations.elements(), Fraction())
        if format.shortest_delay:
            rate = min(rate, 1 / format.shortest_delay)
        room = Room(
            quality,
            lowest_quality=quality if settings.dither == "article" else 1,
            fps=None if settings.fps or settings.delays or durations.total() == 1 else rate,
            size=None if settings.width or settings.height else (width, height),
        )
        best = fit(path, settings.max_size, room, lambda given: self._attempt(path, format, given))
        if given_up := describe(best.sacrifice, room):
            self.reporter.notice(f"{path}: to fit --max-size, {given_up}")
        return best

    def _attempt(self, path: Path, format: Format, sacrifice: Sacrifice) -> Attempt:
        settings = self.settings
        clip, surveyed = self._prepared(path, format, sacrifice)
        width, height = surveyed.width * settings.scale, surveyed.height * settings.scale
        check_frame_size(str(path), width, height)
        staging = self._staging()
        plays = clip.plays if settings.plays is None else settings.plays
        writer = format.writer(
            Plan(
                path,
                staging,
                width,
                height,
                self.palette,
                surveyed.durations,
                plays,
                self.workers,
                self.reporter.notice,
            )
        )
        if settings.scale > 1:
            writer = Enlarging(writer, settings.scale)
        clip = self.reporter.track(clip, f"writing {path.name}")
        stability = encode(clip, self.palette, settings, sacrifice.quality, writer, self.workers)
        if stability.unstable_pixels and settings.hold:
            raise AnimDitherError(
                f"{path}: {stability.unstable_pixels} still pixels changed colour, which is a bug "
                "in anim-dither; please report it, and use --no-hold meanwhile"
            )
        return self._result(
            path,
            format.name,
            sacrifice,
            staging,
            writer.finish(),
            Survey(width, height, surveyed.durations),
            stability,
        )

    def _prepared(self, path: Path, format: Format, sacrifice: Sacrifice) -> tuple[Clip, Survey]:
        """The clip at this attempt's rate and size, and no faster than the format can play."""
        clip = self.clip
        if sacrifice.fps:
            clip = resample(clip, sacrifice.fps)
        elif min(self.surveyed.durations) < format.shortest_delay:
            clip = limit_rate(clip, format.shortest_delay)
            self.reporter.notice(
                f"{path}: {format.name} shows at most {float(1 / format.shortest_delay):.3g} "
                "frames a second, so some are dropped; the speed stays"
            )
        durations = (
            self.surveyed.durations if clip is self.clip else survey(clip, self.settings).durations
        )
        size = sacrifice.size or (self.surveyed.width, self.surveyed.height)
        if sacrifice.size:
            clip = resize(clip, *size)
            if not self.palette.is_soft:  # Resizing softens edges that were hard.
                clip = settle_alpha(clip, None, 128, lambda: None)
        return clip, Survey(*size, durations)

    def _staging(self) -> Staging:
        return self.cleanup.enter_context(Staging(self.clip.files))

    def _result(
        self,
        path: Path,
        format_name: str,
        sacrifice: Sacrifice,
        staging: Staging,
        written: Written,
        shape: Survey,
        stability: Stability,
    ) -> Attempt:
        summary = Summary(
            output=str(path),
            format=format_name,
            frames=written.frames,
            width=shape.width,
            height=shape.height,
            duration=float(written.duration),
            colors=len(self.palette),
            bytes=staging.size(),
            quality=int(sacrifice.quality),
            changed_pixels=stability.changed_pixels,
            unstable_pixels=stability.unstable_pixels,
            notices=self.reporter.notices,
        )
        return Attempt(sacrifice, staging, summary)
