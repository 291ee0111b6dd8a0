"""Writing one animation or one palette file."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

import numpy as np
from PIL import Image

from anim_dither.edit.alpha import flatten_alpha
from anim_dither.edit.geometry import resize
from anim_dither.edit.timing import limit_rate, resample
from anim_dither.job.context import Job
from anim_dither.job.cutouts import Dial, dial_for
from anim_dither.job.size.limit import Attempt, EncodeParams
from anim_dither.job.size.original import copied, original_gif
from anim_dither.job.size.sample import FEWEST_FRAMES, Sample
from anim_dither.job.targets import Target
from anim_dither.model.clip import Clip, ClipStats, ScannedClip
from anim_dither.model.limits import check_frame_size
from anim_dither.options.settings import EXACT_QUALITY, Settings
from anim_dither.palette.files import encode_palette
from anim_dither.pipeline import encode, scan
from anim_dither.read.image.gif import outline_of
from anim_dither.write import VIDEO_FORMATS, Enlarging, Format, Written
from anim_dither.write.gif import GIF
from anim_dither.write.video.sound import may_thin_sound

_LONGEST_QUOTE = 200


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
    original = original_gif(scanned.clip, job.settings) if format is GIF else None
    if original is None:
        return _encoded(job, scanned, path, format)
    # The original fits any limit, so ours has only to be smaller, with nothing given up.
    ours = _encoded(_unlimited(job), scanned, path, format)
    if ours.bytes < original.length:
        return ours
    if copy := copied(job, scanned, original, path):
        ours.staging.discard()
        return copy
    if ours.bytes <= (job.settings.max_size or ours.bytes):
        return ours
    ours.staging.discard()
    return _encoded(job, scanned, path, format)


def _encoded(job: Job, scanned: ScannedClip, path: Path, format: Format) -> Attempt:
    settings, stats, durations = job.settings, scanned.stats, scanned.stats.durations
    seconds = _seconds(scanned)
    rate = durations.total() / seconds
    if format.shortest_delay:
        rate = min(rate, 1 / format.shortest_delay)
    # A cut seldom falls between two frames, and nobody misses the sliver that it leaves.
    cuts = bool(settings.start) + bool(settings.end or settings.fps)
    too_short = sum(count for time, count in durations.items() if time < format.shortest_delay)
    is_too_fast = too_short > min(cuts, durations.total() - 1)
    at_rate = cache(partial(_at_rate, scanned, format))
    dial = dial_for(job, scanned.clip, format.limits(str(path)))

    def attempt(params: EncodeParams) -> Attempt:
        result = _attempt(dial, at_rate(params.fps), path, format, params, "writing")
        if params.fps or not is_too_fast:
            return result
        notice = (
            f"{path}: {format.name} shows at most {float(1 / format.shortest_delay):.3g} "
            "frames a second, so some are dropped; the speed stays"
        )
        return replace(result, notices=(notice, *result.notices))

    @cache
    def sample(fps: Fraction | None) -> Sample:
        return job.cleanup.enter_context(closing(Sample(at_rate(fps))))

    def size_of(params: EncodeParams, part: ScannedClip) -> int:
        result = _attempt(dial, part, path, format, params, "sampling for")
        result.staging.discard()
        return result.bytes

    def estimate(params: EncodeParams) -> int:
        return sample(params.fps).estimate(partial(size_of, params))

    # A sample is scaled up by how much its pictures change. A video's bytes do not follow that.
    may_sample = durations.total() >= FEWEST_FRAMES and format not in VIDEO_FORMATS.values()
    result = job.within_limit(
        path,
        attempt,
        fps=None if settings.fps or settings.delays or durations.total() == 1 else rate,
        size=None if settings.width or settings.height else (stats.width, stats.height),
        estimate=estimate if may_sample else None,
    )
    # The picture gave up nothing, so the sound may have given way needlessly.
    limit, top = settings.max_size, EncodeParams(settings.quality_for(job.palette))
    if limit and result.has_sound and result.params == top and may_thin_sound(limit, seconds):
        whole = _encoded(_unlimited(job), scanned, path, format)
        (result if whole.bytes <= limit else whole).staging.discard()
        if whole.bytes <= limit:
            return whole
    return replace(result, notices=(*result.notices, *_lost_comment(scanned.clip, path)))


def _unlimited(job: Job) -> Job:
    return replace(job, settings=replace(job.settings, max_size=None))


def _seconds(scanned: ScannedClip) -> Fraction:
    return sum(scanned.stats.durations.elements(), Fraction())


def _lost_comment(clip: Clip, path: Path) -> Iterator[str]:
    """It may be a licence or a credit."""
    files = (clip.stream_copy,) if clip.stream_copy else clip.files
    comments = (" ".join(one.comment.split()) for one in map(outline_of, files) if one)
    if comment := next(filter(None, comments), None):
        yield f"{path}: the input's comment is left out: {comment[:_LONGEST_QUOTE]!r}"


def _attempt(
    dial: Dial, scanned: ScannedClip, path: Path, format: Format, params: EncodeParams, verb: str
) -> Attempt:
    job, quality = dial(params.quality)
    notices: list[str] = []
    clip, stats = _at_size(job, scanned, params.size) if params.size else scanned
    scale = job.settings.scale
    width, height = stats.width * scale, stats.height * scale
    check_frame_size(str(path), width, height)
    staging = job.staging()
    assert format.writer, "an atlas is exported in its own way"
    plan = job.plan(path, staging, clip, replace(stats, width=width, height=height))
    writer = format.writer(
        replace(plan, notify=notices.append, fixed_order=_fixes_order(job.settings))
    )
    if scale > 1:
        writer = Enlarging(writer, scale)
    clip = job.reporter.track(clip, f"{verb} {path.name}")
    check = encode(
        clip,
        job.palette,
        job.settings,
        quality,
        writer,
        job.workers,
        format.limits(str(path)),
        stats.seam,
    )
    written = writer.finish()
    result = job.result(path, format.name, params, staging, written, (width, height), [check])
    return replace(result, notices=tuple(notices))


def _fixes_order(settings: Settings) -> bool:
    """Whether the user has said anything about which colour has which index."""
    named = settings.palette, settings.transparent_index
    return settings.keep_indices or bool(settings.fixed_color) or named != (None, None)


def _at_rate(scanned: ScannedClip, format: Format, fps: Fraction | None) -> ScannedClip:
    """With no `fps`, the clip as it is, but no faster than the format can play."""
    if fps:
        clip = resample(scanned.clip, fps)
    elif min(scanned.stats.durations) < format.shortest_delay:
        clip = limit_rate(scanned.clip, format.shortest_delay)
    else:
        return scanned
    stats = scan(clip)
    return ScannedClip(replace(clip, expected_frames=stats.durations.total()), stats)


def _at_size(job: Job, scanned: ScannedClip, size: tuple[int, int]) -> ScannedClip:
    clip = resize(scanned.clip, size, job.settings.resample)
    if not job.palette.is_soft:  # Resizing softens edges that were hard.
        clip = flatten_alpha(clip)
    seam = np.asarray(Image.fromarray(scanned.stats.seam).resize(size, Image.Resampling.NEAREST))
    return ScannedClip(clip, ClipStats(*size, scanned.stats.durations, seam))
