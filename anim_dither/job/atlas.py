"""Writing an atlas: each animation is steadied in its own coordinates, and then all are packed."""

from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from anim_dither.delta import Stability
from anim_dither.errors import AnimDitherError
from anim_dither.job.context import Job
from anim_dither.job.size_limit import Attempt, EncodeParams
from anim_dither.model.clip import Indices
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette
from anim_dither.model.scan import ScannedClip
from anim_dither.pipeline import encode
from anim_dither.write import Staging, Written, atlas

# Holding pixels saves nothing on a sheet. The collector applies the quality, and needs from the
# delta stage only its freedom, which any quality below 100 brings.
_LEAST_HOLD = 99
_MOST_PIXELS = 2**30  # All frames are in memory at once. This fills sixteen pages of 8192x8192.


def export_atlas(job: Job, clips: list[ScannedClip], path: Path) -> Attempt:
    """Only quality gives way to --max-size: a game relies on its sprites' size and number."""
    pixels = sum(stats.width * stats.height * stats.durations.total() for _, stats in clips)
    if pixels * job.settings.scale**2 > _MOST_PIXELS:
        raise AnimDitherError(
            f"{path}: the frames have over {_MOST_PIXELS // 10**6} million pixels, which is too "
            "many for an atlas; use --width, --fps or --end to have fewer"
        )
    names = atlas.animation_names(
        [scanned.clip for scanned in clips], path.stem, job.reporter.notice
    )
    named = dict(zip(names, clips, strict=True))
    return job.within_limit(path, partial(_attempt, job, named, path))


def _attempt(job: Job, clips: dict[str, ScannedClip], path: Path, params: EncodeParams) -> Attempt:
    staging = job.staging()
    animations = _steadied(job, clips, path, staging, params.quality)
    sprites = atlas.cut_sprites(animations, job.palette, job.settings)
    pages = atlas.paginate(str(path), sprites, job.settings)
    if job.palette.transparent_index is None and any(page.has_gaps for page in pages):
        job = replace(job, palette=_with_transparent(job, path))
    sheets = [page.draw(job.palette.transparent_index or 0) for page in pages]
    atlas.write_atlas(path, pages, sheets, job.palette, staging)
    for text in atlas.remarks(path, pages, job.settings):
        job.reporter.notice(text)

    written = Written(len(sprites), Fraction(sum(one.milliseconds for one in sprites), 1000))
    checks = _replayed(job, list(clips.values()), pages, sheets)
    return job.result(path, atlas.ATLAS.name, params, staging, written, pages[0].size, checks)


def _steadied(
    job: Job, clips: dict[str, ScannedClip], path: Path, staging: Staging, quality: float
) -> list[atlas.Animation]:
    album, animations = atlas.Album(job.settings.hold), []
    for name, (clip, stats) in clips.items():
        plan = job.plan(path, staging, clip, stats)
        collector = atlas.Collector(plan, quality)
        tracked = job.reporter.track(clip, f"dithering {name}")
        encode(
            tracked, job.palette, job.settings, max(quality, _LEAST_HOLD), collector, job.workers
        )
        animations.append(atlas.Animation(name, album.add(clip, collector.pictures), plan.plays))
    return animations


def _with_transparent(job: Job, path: Path) -> Palette:
    """Opaque frames brought no transparent entry, and the space between cells wants one."""
    palette, settings = job.palette, job.settings
    if len(palette) < (MAX_COLORS if settings.palette else settings.colors or MAX_COLORS):
        return replace(palette, colors=np.pad(palette.colors, ((0, 1), (0, 0))))
    job.reporter.notice(
        f"{path}: the palette has no room for transparency, so its first colour fills the space "
        "between cells; --extrude 1 keeps that from showing at their edges"
    )
    return palette


def _replayed(
    job: Job, clips: list[ScannedClip], pages: list[atlas.Page], sheets: list[Indices]
) -> list[Stability]:
    """The stability check, on frames that are cut back out of the finished sheets."""
    transparent = job.palette.transparent_index or 0
    shown = (
        page.cut_out(sprite, drawn, transparent)
        for page, drawn in zip(pages, sheets, strict=True)
        for sprite in page.sprites
    )
    checks = [Stability() for _ in clips]
    for check, scanned in zip(checks, clips, strict=True):
        with closing(iter(scanned.clip)) as frames:
            for frame in frames:
                check.check(frame.pixels, job.palette.paint(next(shown)))
    return checks
