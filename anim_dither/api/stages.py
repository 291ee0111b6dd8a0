"""Each stage of a conversion as one function. A stage ignores the options of the others."""

import os
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing, nullcontext
from dataclasses import replace
from itertools import islice
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from anim_dither import pipeline, read
from anim_dither.api.caller import Caller, calling, documented
from anim_dither.api.checks import (
    ExtendedDelta,
    checked_palette,
    delta_frames,
    with_transparent_entry,
)
from anim_dither.api.conversion import convert
from anim_dither.dither import make_ditherer
from anim_dither.edit.alpha import fit_alpha, flatten_alpha
from anim_dither.edit.passes import Frames, map_passes
from anim_dither.edit.recolor import recolored
from anim_dither.edit.spool import Replayable, spooled
from anim_dither.errors import AnimDitherError
from anim_dither.job import Output
from anim_dither.model.clip import Clip, Frame, Indices
from anim_dither.model.delta import Delta
from anim_dither.model.palette import Palette
from anim_dither.model.summary import Summary
from anim_dither.model.table import stand_ins
from anim_dither.options.keywords import Keywords, PaletteLike, StageKeywords
from anim_dither.options.settings import EXACT_QUALITY, READ_OPTIONS, Settings, names_in
from anim_dither.palette import files, given_palette
from anim_dither.pipeline import exact_deltas
from anim_dither.read import Source
from anim_dither.read.applied import remembering, still_to_apply

_PICTURE_OPTIONS = READ_OPTIONS & names_in("picture")
_FITTING_OPTIONS = {"keep_indices", "fit_tones"}
_WRITE_OPTIONS = names_in("sheets", "run") - READ_OPTIONS | {"scale", "plays", "effort"}
_GLANCE_FRAMES = 4  # The first delta has to wait for about as many anyway.
_LATE_ALPHA = (
    "a later frame has transparency and the palette has none, so it becomes black; "
    "give the palette a transparent entry, or use --matte"
)


@documented(READ_OPTIONS | {"keep_indices"})
def read_clip(source: Source, **settings: Unpack[Keywords]) -> Clip:
    """The read stage: upright sRGB RGBA frames with exact durations, decoded on each iteration.

    The clip and its frames remember these options, so passing them on again does no harm.
    """
    with calling(source, settings) as caller:
        clip = read.read_clip(source, Settings.from_keywords(settings), caller.notice)

    def frames() -> Frames:
        with caller.rewording_errors(), closing(clip.frames()) as own:
            for frame in own:  # A replayed frame's memory is only lent, and callers draw on theirs.
                is_lent = not frame.pixels.flags.writeable
                yield replace(frame, pixels=frame.pixels.copy()) if is_lent else frame

    return remembering(replace(clip, frames=frames), clip, Settings())


def load_palette(name_or_path: str | os.PathLike[str]) -> Palette:
    """A built-in palette, or the colours of a palette file or swatch image.

    A built-in name wins over a file of that name; `./cga` means the file.
    """
    with calling(name_or_path):
        if isinstance(name_or_path, str | os.PathLike):
            return files.load_palette(name_or_path)
        return checked_palette(name_or_path)


@documented(READ_OPTIONS | names_in("palette"))
def build_palette(
    source: Source, *, progress: bool = False, **settings: Unpack[Keywords]
) -> Palette:
    """The palette stage: one palette for a whole clip, exact if its colours fit."""
    with calling(source, settings, progress=progress) as caller:
        chosen = _stage_settings(settings, caller)
        clip = read.read_clip(source, chosen, caller.notice)
        return pipeline.first_pass([clip], [], chosen, caller)[1]


@documented(_PICTURE_OPTIONS | _FITTING_OPTIONS | names_in("dither"))
def dither_frame(
    frame: Frame | Image.Image | ArrayLike, palette: PaletteLike, **settings: Unpack[StageKeywords]
) -> Indices:
    """The dither stage: one picture's (height, width) palette indices."""
    with calling(palette, settings) as caller:
        given, pictures = checked_palette(palette), [_picture_of(frame)]
        chosen = still_to_apply(frame, _stage_settings(settings, caller))
        chosen = replace(chosen, **dict.fromkeys(READ_OPTIONS - _PICTURE_OPTIONS))
        chosen = _for_finished(given, chosen)
        clip = read.read_clip(pictures, chosen, caller.notice)
        if (chosen.keep_indices or chosen.fit_tones) and not given.recolor:
            given = _as_found(given, pipeline.first_pass([clip], [], chosen, caller)[1])
        clip = clip if given.keeps_indices else fit_alpha(clip, [], given, caller.notice)
        (first,) = recolored(clip, given)
        used = given if first.pixels[..., 3].all() else _extended(given, caller)
        return make_ditherer(used, chosen)(first.pixels)


@documented(
    READ_OPTIONS | _FITTING_OPTIONS | names_in("dither") | {"quality", "effort", "hold", "threads"}
)
def iter_deltas(
    source: Source,
    palette: PaletteLike,
    *,
    progress: bool = False,
    **settings: Unpack[StageKeywords],
) -> Generator[Delta, None, None]:
    """The delta stage: each distinct frame as a change to the one before, to feed any codec.

    As in `convert`, a first pass finds out whether the palette has all of the clip's colours. A
    generator may be endless, so it is judged by its first few frames.
    """
    with calling(source, palette, settings, progress=progress) as caller:
        given, chosen = checked_palette(palette), _stage_settings(settings, caller)
        chosen = _for_finished(given, chosen)
        clip = read.read_clip(source, chosen, caller.notice)
    return _deltas(clip, given, chosen, caller)


@documented(_WRITE_OPTIONS)
def write_deltas(
    deltas: Iterable[Delta],
    palette: PaletteLike,
    output: Output,
    *,
    progress: bool = False,
    **settings: Unpack[StageKeywords],
) -> Summary:
    """The write stage: exactly these deltas' pictures and durations, in the output's format."""
    with calling(palette, output, settings) as caller:
        idle = {"max_size": "the deltas are written exactly"}
        _stage_settings(settings, caller).notify_idle(caller.notice, idle)
        given = checked_palette(palette)
    table = given.colors if given.keeps_indices else None
    shown = given if table is None else Palette(stand_ins(table))
    frames = Replayable("the deltas", delta_frames(deltas, shown)).frames
    clip = Clip("the deltas", frames, table=table)
    own: dict[str, Any] = {
        name: value for name, value in settings.items() if name in _WRITE_OPTIONS
    }
    plain = replace(given, recolor=None)  # The deltas have been through it.
    own |= {"palette": plain, "dither": "none"} if table is None else {"keep_indices": True}
    own |= {"quality": EXACT_QUALITY}
    summary = convert(clip, output, progress=progress, **own)
    summary["notices"][:0] = caller.notices
    return summary


def _deltas(
    clip: Clip, given: Palette, settings: Settings, caller: Caller
) -> Generator[Delta, None, None]:
    keeping = replace(settings, keep_indices=False, fit_tones=False) if given.recolor else settings
    has_end = clip.expected_frames or clip.files or clip.stream_copy
    is_surveyed = has_end or keeping.keep_indices or keeping.fit_tones
    with caller.rewording_errors(), spooled(clip) if is_surveyed else nullcontext(clip) as kept:
        seen = kept if is_surveyed else map_passes(kept, lambda each: islice(each, _GLANCE_FRAMES))
        (scanned,), found = pipeline.first_pass([seen], [], keeping, caller)
        is_extended = len(found) > len(given) and not given.keeps_indices
        palette = _as_found(_extended(given, caller) if is_extended else given, found)
        fitted = fit_alpha(kept, [], given_palette(keeping), caller.notice)
        if not is_surveyed and palette.transparent_index is None:
            fitted = flatten_alpha(fitted, (0, 0, 0), None, lambda: caller.notice(_LATE_ALPHA))
        tracked = caller.track(fitted, "finding deltas")
        seam = scanned.stats.seam if is_surveyed else None
        with closing(exact_deltas(tracked, palette, settings, seam)) as deltas:
            for delta in deltas:
                yield ExtendedDelta(**vars(delta)) if is_extended else delta


def _for_finished(palette: Palette, settings: Settings) -> Settings:
    """Without the options that choose colours. Those that say how frames meet them stay."""
    idle = dict.fromkeys(names_in("palette") - _FITTING_OPTIONS) | {"palette": palette}
    return replace(settings, **idle, keep_indices=settings.keep_indices or palette.keeps_indices)


def _as_found(given: Palette, found: Palette) -> Palette:
    """The palette with what a first pass learnt, unless `build_palette` has fitted it already."""
    return given if given.recolor else replace(found, colors=given.colors)


def _stage_settings(keywords: Mapping[str, object], caller: Caller) -> Settings:
    settings = Settings.from_keywords(keywords)
    settings.notify_idle(caller.notice, {"local_palettes": "the stage functions use one palette"})
    return replace(settings, local_palettes=False)


def _extended(palette: Palette, caller: Caller) -> Palette:
    """For pictures with transparent pixels: the palette that `convert` would use."""
    extended = with_transparent_entry(palette)
    if len(extended) > len(palette):
        caller.notice(
            f"the palette has no transparent entry, so transparent pixels get the index "
            f"{len(palette)}, just past its end; --matte fills them with a colour instead"
        )
    return extended


def _picture_of(frame: Frame | Image.Image | ArrayLike) -> Any:
    if isinstance(frame, Frame):
        return frame.pixels
    try:
        return frame if isinstance(frame, Image.Image) else np.asarray(frame)
    except ValueError:
        raise AnimDitherError("the frame's rows differ in length; use an array") from None
