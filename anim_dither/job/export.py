"""Writing one animation or one palette file."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from anim_dither.edit.alpha import flatten_alpha
from anim_dither.edit.geometry import resize
from anim_dither.edit.timing import limit_rate, resample
from anim_dither.job.context import Job
from anim_dither.job.size_limit import Attempt, EncodeParams
from anim_dither.job.targets import Target
from anim_dither.model.limits import check_frame_size
from anim_dither.model.scan import ClipStats, ScannedClip
from anim_dither.options.settings import EXACT_QUALITY
from anim_dither.palette.files import encode_palette
from anim_dither.pipeline import encode, scan
from anim_dither.write import Enlarging, Format, Written


def export_palette(job: Job, clips: list[ScannedClip], target: Target) -> Attempt:
    path, ending = target.path, target.ending
    named = path if path.name.lower().endswith(ending) else Path("-" + ending)
    staging = job.staging()
    staging.open(path).write(encode_palette(job.palette, named, job.reporter.notice))
    seconds = [duration for scanned in clips for duration in scanned.stats.durations.elements()]
    written = Written(len(seconds), sum(seconds, Fraction()))
    size = clips[0].stats.width, clips[0].stats.height
    return job.result(path, "palette", EncodeParams(EXACT_QUALITY), staging, written, size, [])


def export_animation(job: Job, scanned: ScannedClip, path: Path, format: Format) -> Attempt:
    settings, durations = job.settings, scanned.stats.durations
    rate = durations.total() / sum(durations.elements(), Fraction())
    if format.shortest_delay:
        rate = min(rate, 1 / format.shortest_delay)
    return job.within_limit(
        path,
        partial(_attempt, job, scanned, path, format),
        fps=None if settings.fps or settings.delays or durations.total() == 1 else rate,
        size=None
        if settings.width or settings.height
        else (scanned.stats.width, scanned.stats.height),
    )


def _attempt(
    job: Job, scanned: ScannedClip, path: Path, format: Format, params: EncodeParams
) -> Attempt:
    clip, stats = _prepared(job, scanned, path, format, params)
    scale = job.settings.scale
    width, height = stats.width * scale, stats.height * scale
    check_frame_size(str(path), width, height)
    staging = job.staging()
    assert format.writer, "an atlas is exported in its own way"
    writer = format.writer(
        job.plan(path, staging, clip, replace(stats, width=width, height=height))
    )
    if scale > 1:
        writer = Enlarging(writer, scale)
    clip = job.reporter.track(clip, f"writing {path.name}")
    check = encode(clip, job.palette, job.settings, params.quality, writer, job.workers)
    written = writer.finish()
    return job.result(path, format.name, params, staging, written, (width, height), [check])


def _prepared(
    job: Job, scanned: ScannedClip, path: Path, format: Format, params: EncodeParams
) -> ScannedClip:
    """The clip at this attempt's rate and size, and no faster than the format can play."""
    clip, stats = scanned
    if params.fps:
        clip = resample(clip, params.fps)
    elif min(stats.durations) < format.shortest_delay:
        clip = limit_rate(clip, format.shortest_delay)
        job.reporter.notice(
            f"{path}: {format.name} shows at most {float(1 / format.shortest_delay):.3g} "
            "frames a second, so some are dropped; the speed stays"
        )
    if clip is not scanned.clip:
        stats = scan(clip)
    if params.size:
        clip, stats = (
            resize(clip, *params.size, job.settings.resample),
            ClipStats(*params.size, stats.durations),
        )
        if not job.palette.is_soft:  # Resizing softens edges that were hard.
            clip = flatten_alpha(clip)
    return ScannedClip(clip, stats)
