"""Writing an atlas: each animation is dithered on its own, and then all are packed."""

from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from anim_dither.delta import Stability
from anim_dither.edit.canvas import Alignment, align
from anim_dither.errors import AnimDitherError
from anim_dither.job.context import Job
from anim_dither.job.size.limit import Attempt, EncodeParams
from anim_dither.model.clip import Indices, Rect, ScannedClip
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette
from anim_dither.pipeline import encode
from anim_dither.write import Format, Staging, Written, atlas

# Skipping a changed pixel saves nothing on a sheet, so the delta stage runs at the highest quality
# that still gives an error budget. The collector then applies the user's quality.
_BEST_LOSSY_QUALITY = 99
_MOST_PIXELS = 2**30  # All frames are in memory at once. This fills sixteen pages of 8192x8192.


def export_atlas(job: Job, clips: list[ScannedClip], path: Path, format: Format) -> Attempt:
    """Only quality gives way to --max-size: a game relies on its sprites' size and number."""
    sizes = [(stats.width, stats.height) for _, stats in clips]
    shared_cell, has_whole_cells = None, job.settings.layout == "rows"
    if format is atlas.SHEET:  # No JSON could tell where a trimmed or a repeated frame belongs.
        job = replace(job, settings=replace(job.settings, trim=False, keep_duplicates=True))
        has_whole_cells = atlas.layout_of(job.settings) != "packed"
    if has_whole_cells and len(set(sizes)) > 1:
        shared_cell = align(str(path), sizes, [clip.pivot for clip, _ in clips])
        sizes = [shared_cell.canvas] * len(clips)
    counts = [stats.durations.total() for _, stats in clips]
    pixels = sum(w * h * count for (w, h), count in zip(sizes, counts, strict=True))
    if pixels * job.settings.scale**2 > _MOST_PIXELS:
        raise AnimDitherError(
            f"{path}: the frames have over {_MOST_PIXELS // 10**6} million pixels, which is too "
            "many for an atlas; use --width, --fps or --end to have fewer"
        )
    names = atlas.animation_names(
        [scanned.clip for scanned in clips], path.stem, job.reporter.notice
    )
    named = dict(zip(names, clips, strict=True))
    if format is atlas.SHEET and len(clips) > 1 and any(c.title and c.files for c, _ in clips):
        order = ", ".join(f"{name} ({count})" for name, count in zip(names, counts, strict=True))
        job.reporter.notice(f"{path}: its animations, with their numbers of cells, are {order}")
    return job.within_limit(path, partial(_attempt, job, named, shared_cell, path, format))


def _attempt(
    job: Job,
    clips: dict[str, ScannedClip],
    shared_cell: Alignment | None,
    path: Path,
    format: Format,
    params: EncodeParams,
) -> Attempt:
    staging = job.staging()
    animations = _dithered(job, clips, path, staging, params.quality)
    places = [Rect(0, 0, stats.width, stats.height) for _, stats in clips.values()]
    if shared_cell:
        job, places = _with_transparent(job, path), shared_cell.places
        animations = _in_shared_cell(animations, shared_cell, job.palette)
    sprites = atlas.cut_sprites(animations, job.palette, job.settings)
    pages = atlas.paginate(str(path), sprites, job.settings)
    if any(page.has_gaps for page in pages):
        job = _with_transparent(job, path)
    sheets = [page.draw(job.palette.transparent_index or 0) for page in pages]
    if has_json := format is atlas.ATLAS:
        texture_scale = _texture_scale(job, list(clips.values()), path)
        atlas.write_atlas(path, pages, sheets, job.palette, texture_scale, staging)
    elif len(pages) == 1:
        atlas.write_sheet(path, sheets[0], job.palette, staging)
    else:
        raise AnimDitherError(
            f"{path}: the frames need {len(pages)} pages, and a sheet is one; raise "
            "--max-texture, use fewer or smaller frames, or write an atlas (.json)"
        )

    written = Written(len(sprites), Fraction(sum(one.milliseconds for one in sprites), 1000))
    checks = _replayed(job, list(clips.values()), places, pages, sheets)
    result = job.result(path, format.name, params, staging, written, pages[0].size, checks)
    if atlas.layout_of(job.settings) != "packed":
        result.summary["cell_width"], result.summary["cell_height"] = pages[0].cell_size
        result.summary["columns"] = job.settings.columns or pages[0].grid[0]
    return replace(result, notices=tuple(atlas.remarks(path, pages, job.settings, has_json)))


def _dithered(
    job: Job, clips: dict[str, ScannedClip], path: Path, staging: Staging, quality: float
) -> list[atlas.Animation]:
    album, animations = atlas.Album(job.settings.hold), []
    for name, (clip, stats) in clips.items():
        plan = job.plan(path, staging, clip, stats)
        collector = atlas.Collector(plan, quality)
        tracked = job.reporter.track(clip, f"dithering {name}")
        encode(
            tracked,
            job.palette,
            job.settings,
            max(quality, _BEST_LOSSY_QUALITY),
            collector,
            job.workers,
            seam=stats.seam,
        )
        frames = album.add(clip, collector.pictures)
        animations.append(atlas.Animation(name, frames, plan.plays, clip.pivot))
    return animations


def _in_shared_cell(
    animations: list[atlas.Animation], cell: Alignment, palette: Palette
) -> list[atlas.Animation]:
    """An engine that cuts by rows and columns knows one size, so smaller frames are padded."""
    return [
        replace(
            animation.padded(place, cell.canvas, palette.transparent_index or 0),
            pivot=animation.pivot and cell.pivot,
        )
        for animation, place in zip(animations, cell.places, strict=True)
    ]


def _texture_scale(job: Job, clips: list[ScannedClip], path: Path) -> float:
    scales = {clip.texture_scale for clip, _ in clips}
    if len(scales) > 1:
        job.reporter.notice(f"{path}: the inputs differ in meta.scale, so the atlas's is 1")
    return scales.pop() if len(scales) == 1 else 1


def _with_transparent(job: Job, path: Path) -> Job:
    """Opaque frames brought no transparent entry, and the space between cells wants one."""
    palette, settings = job.palette, job.settings
    if palette.transparent_index is not None:
        return job
    if len(palette) < (settings.colors or MAX_COLORS) and not palette.keeps_indices:
        colors = np.pad(palette.colors, ((0, 1), (0, 0)))
        return replace(job, palette=replace(palette, colors=colors))
    job.reporter.notice(
        f"{path}: the palette has no room for transparency, so its first colour fills the space "
        "between cells; --extrude 1 keeps that from showing at their edges, and "
        "--transparent-index gives up an entry"
    )
    return job


def _replayed(
    job: Job,
    clips: list[ScannedClip],
    places: list[Rect],
    pages: list[atlas.Page],
    sheets: list[Indices],
) -> list[Stability]:
    """The stability check, on frames that are cut back out of the finished sheets."""
    transparent = job.palette.transparent_index or 0
    shown = (
        page.cut_out(sprite, drawn, transparent)
        for page, drawn in zip(pages, sheets, strict=True)
        for sprite in page.sprites
    )
    checks = [Stability() for _ in clips]
    for check, scanned, place in zip(checks, clips, places, strict=True):
        with closing(iter(scanned.clip)) as frames:
            for frame in frames:
                check.check(frame.pixels, job.palette.paint(next(shown)[place.slices]))
    return checks
