"""The steps of a job. Either all its outputs take their place, or none does."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace

from anim_dither.job.advice import advise, advise_on_palette, grown_gif
from anim_dither.job.atlas import export_atlas
from anim_dither.job.context import Job
from anim_dither.job.export import export_animation, export_palette
from anim_dither.job.guard import Guard
from anim_dither.job.inputs import Inputs, open_clips, scan_inputs
from anim_dither.job.size.limit import Attempt
from anim_dither.job.targets import Output, Target, find_targets
from anim_dither.model.summary import Summary
from anim_dither.options.settings import Settings
from anim_dither.read import Source
from anim_dither.runtime.report import Reporter
from anim_dither.runtime.workers import Workers
from anim_dither.write import Staging, cannot_write


def run_job(
    source: Source, outputs: Iterable[Output], settings: Settings, reporter: Reporter
) -> list[Summary]:
    targets = find_targets(outputs, settings)
    advise(settings, targets, reporter.notice)
    guard = Guard(source, targets, settings)

    with reporter.working("opening"), ExitStack() as cleanup:
        clips = open_clips(source, targets, settings, reporter.notice, guard.earlier)
        protected = guard.inputs(clips)
        staging = cleanup.enter_context(Staging(protected, guard.check))
        staging.check(*(path for target in targets for path in target.paths))
        workers = cleanup.enter_context(Workers(settings.threads))

        inputs, palette = scan_inputs(clips, targets, settings, reporter, cleanup)
        advise_on_palette(settings, palette, reporter.notice)
        job = Job(palette, settings, reporter, workers, cleanup, protected)
        results = _export_all(job, inputs, targets)
        for result in results:
            guard.sign(result)
            staging.adopt(result.staging)
            files = [file for clip in clips for file in clip.files]
            for text in (*result.notices, *grown_gif(files, result.summary)):
                reporter.notice(text)
        staging.commit(guard.obsolete(staging, protected, reporter.notice))
    return [result.summary for result in results]


def _export_all(job: Job, inputs: Inputs, targets: list[Target]) -> list[Attempt]:
    """An only animation may choose its colours anew, and palette files then get those."""
    animations = [one for one in targets if one.format and not one.is_atlas]
    if len(animations) != 1 or any(target.is_atlas for target in targets):
        return [_export(job, inputs, target) for target in targets]
    only = _export(replace(job, histogram=inputs.histogram), inputs, animations[0])
    job = replace(job, palette=only.palette)
    return [only if target.format else _export(job, inputs, target) for target in targets]


def _export(job: Job, inputs: Inputs, target: Target) -> Attempt:
    try:
        if target.format is None:
            return export_palette(job, inputs.parts, target)
        if target.is_atlas:
            return export_atlas(job, inputs.parts, target.path, target.format)
        assert inputs.whole, "the first pass joins the clips for any such target"
        return export_animation(job, inputs.whole, target.path, target.format)
    except OSError as error:  # Readers raise our own errors, so this is the output's.
        raise cannot_write(target.path, error) from None
