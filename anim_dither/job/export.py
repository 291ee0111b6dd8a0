"""Writing one animation or one palette file."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from anim_dither.job.context import Job
from anim_dither.job.footage import Take
from anim_dither.job.size_limit import Attempt, Sacrifice
from anim_dither.job.targets import Target
from anim_dither.limits import check_frame_size
from anim_dither.palette_files import encode_palette
from anim_dither.pipeline import Survey, encode, survey
from anim_dither.read import limit_rate, resample, resize, settle_alpha
from anim_dither.settings import EXACT_QUALITY
from anim_dither.write import Enlarging, Format, Written


def export_palette(job: Job, takes: list[Take], target: Target) -> Attempt:
    path, ending = target.path, target.ending
    named = path if path.name.lower().endswith(ending) else Path("-" + ending)
    staging = job.staging()
    staging.open(path).write(encode_palette(job.palette, named, job.reporter.notice))
    seconds = [duration for take in takes for duration in take.shape.durations.elements()]
    written = Written(len(seconds), sum(seconds, Fraction()))
    size = takes[0].shape.width, takes[0].shape.height
    return job.result(path, "palette", Sacrifice(EXACT_QUALITY), staging, written, size, [])


def export_animation(job: Job, take: Take, path: Path, format: Format) -> Attempt:
    settings, durations = job.settings, take.shape.durations
    rate = durations.total() / sum(durations.elements(), Fraction())
    if format.shortest_delay:
        rate = min(rate, 1 / format.shortest_delay)
    return job.within_limit(
        path,
        partial(_attempt, job, take, path, format),
        fps=None if settings.fps or settings.delays or durations.total() == 1 else rate,
        size=None if settings.width or settings.height else (take.shape.width, take.shape.height),
    )


def _attempt(job: Job, take: Take, path: Path, format: Format, sacrifice: Sacrifice) -> Attempt:
    clip, shape = _prepared(job, take, path, format, sacrifice)
    scale = job.settings.scale
    width, height = shape.width * scale, shape.height * scale
    check_frame_size(str(path), width, height)
    staging = job.staging()
    writer = format.writer(
        job.plan(path, staging, clip, replace(shape, width=width, height=height))
    )
    if scale > 1:
        writer = Enlarging(writer, scale)
    clip = job.reporter.track(clip, f"writing {path.name}")
    check = encode(clip, job.palette, job.settings, sacrifice.quality, writer, job.workers)
    written = writer.finish()
    return job.result(path, format.name, sacrifice, staging, written, (width, height), [check])


def _prepared(job: Job, take: Take, path: Path, format: Format, sacrifice: Sacrifice) -> Take:
    """The clip at this attempt's rate and size, and no faster than the format can play."""
    clip, shape = take
    if sacrifice.fps:
        clip = resample(clip, sacrifice.fps)
    elif min(shape.durations) < format.shortest_delay:
        clip = limit_rate(clip, format.shortest_delay)
        job.reporter.notice(
            f"{path}: {format.name} shows at most {float(1 / format.shortest_delay):.3g} "
            "frames a second, so some are dropped; the speed stays"
        )
    if clip is not take.clip:
        shape = survey(clip)
    if sacrifice.size:
        clip, shape = resize(clip, *sacrifice.size), Survey(*sacrifice.size, shape.durations)
        if not job.palette.is_soft:  # Resizing softens edges that were hard.
            clip = settle_alpha(clip)
    return Take(clip, shape)
