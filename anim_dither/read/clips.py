"""The stage's entry points: open the inputs, then apply the options in order."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from anim_dither.edit import timing
from anim_dither.edit.adjust import adjust
from anim_dither.edit.alpha import flatten_alpha, mention_odd_alpha
from anim_dither.edit.backdrop import without_backdrop
from anim_dither.edit.canvas import on_one_canvas
from anim_dither.edit.geometry import boxed, pad, shared_canvas
from anim_dither.edit.passes import Frames, first_frame, size_of
from anim_dither.errors import AnimDitherError, SettingsError
from anim_dither.model.clip import Clip
from anim_dither.model.table import shared_table
from anim_dither.options.settings import Settings
from anim_dither.read.applied import remembering, still_to_apply
from anim_dither.read.aseprite.timeline import kept_apart
from anim_dither.read.detect import Timeline, has_own_reader
from anim_dither.read.indexed import with_kept_table
from anim_dither.read.sources import Source, open_inputs, peeked
from anim_dither.runtime.report import Notify, log_notice

_MOST_FILES_NAMED = 3  # What is true of one still is often true of the thousand beside it.


def read_clips(
    source: Source,
    settings: Settings,
    notify: Notify = log_notice,
    outputs: Iterable[str | os.PathLike[str]] = (),
    *,
    with_whole: bool = False,
) -> list[Clip]:
    """One clip for each input that is an animation of its own. Their sizes may differ.

    Every picture and time option but `scale` and `plays` is applied to each. Folders and globs
    skip `outputs`, the files that an earlier run wrote. `with_whole` also lists each sprite along
    its timeline, for `kept_apart` and `played_whole` to choose from.
    """
    clips = _read(source, settings, notify, list(map(Path, outputs)), Timeline.APART)
    return clips if with_whole else kept_apart(clips)


def read_clip(
    source: Source,
    settings: Settings,
    notify: Notify = log_notice,
    outputs: Iterable[str | os.PathLike[str]] = (),
) -> Clip:
    """The inputs, one after another. Picture options apply to each, time options to the whole."""
    (clip,) = _read(source, settings, notify, list(map(Path, outputs)), Timeline.JOINED)
    return clip


def animation_names(name: str | os.PathLike[str], settings: Settings) -> list[str]:
    """What `--animation` may be for this file. Empty for a video, stills, a folder or a pipe."""
    path = Path(name)
    if not (os.path.isfile(path) and (settings.split_rows or has_own_reader(path, str(name)))):  # noqa: PTH113
        return []
    clips = kept_apart(open_inputs(path, settings, lambda _: None, [], Timeline.APART))
    return list(dict.fromkeys(clip.title for clip in clips if clip.title))


def _read(
    source: object, given: Settings, notify: Notify, outputs: list[Path], timeline: Timeline
) -> list[Clip]:
    source, sample = peeked(source)
    settings, notify = still_to_apply(sample, given), _sparing(notify)
    if settings.split_rows and not settings.grid:
        raise SettingsError("--split-rows needs the size of a cell; give --grid too")
    if isinstance(source, Mapping):
        if not source:
            raise AnimDitherError("there is nothing to read; give at least one animation")
        inner = Timeline.JOINED if timeline is Timeline.APART else Timeline.SHARED
        clips = [
            _named(title, part, settings, notify, outputs, inner) for title, part in source.items()
        ]
    else:
        clips = open_inputs(source, settings, notify, outputs, timeline)
    if settings.animation:
        clips = _picked(clips, settings.animations, notify)
    _check_options(clips, settings, notify)
    clips = [with_kept_table(clip, settings, notify) for clip in clips]
    if timeline is Timeline.JOINED:
        clips = [join(clips, settings)]
    return [remembering(_edited(clip, settings, notify), sample, given) for clip in clips]


def _sparing(notify: Notify) -> Notify:
    """Says each notice once, however many frames run into it, and of a few files at most."""
    files_by_cause: defaultdict[str, set[str]] = defaultdict(set)

    def sparing(text: str) -> None:
        file, colon, cause = text.partition(": ")
        files = files_by_cause[cause or file]
        if file not in files and len(files) <= _MOST_FILES_NAMED:
            files.add(file)
            is_last = len(files) > _MOST_FILES_NAMED
            notify(f"{file} and perhaps further files{colon}{cause}" if is_last else text)

    return sparing


def _named(
    title: object,
    source: object,
    settings: Settings,
    notify: Notify,
    outputs: list[Path],
    timeline: Timeline,
) -> Clip:
    """One entry of a dictionary of animations."""
    if not (isinstance(title, str) and title):
        raise AnimDitherError(f"an animation cannot be named {title!r}; use text as the keys")
    settings = replace(settings, animation=None)  # That picks among the entries.
    clip = join(open_inputs(source, settings, notify, outputs, timeline), settings)
    return replace(clip, name=clip.name if clip.files else title, title=title)


def _picked(clips: list[Clip], titles: tuple[str, ...], notify: Notify) -> list[Clip]:
    """The animations of these names, in their order."""
    if untitled := [clip for clip in clips if not clip.title]:
        raise AnimDitherError(
            f"{untitled[0].name}: --animation picks from an atlas, a sprite or --split-rows, and "
            "this has no named animations; leave it out"
        )
    if missing := [title for title in titles if all(clip.title != title for clip in clips)]:
        owner = clips[0].name.removesuffix(f" ({clips[0].title})")
        names = ", ".join(dict.fromkeys(clip.title for clip in clips))
        raise AnimDitherError(
            f"{owner}: there is no animation '{missing[0]}'; choose one of {names}"
        )
    picked = [clip for title in titles for clip in clips if clip.title == title]
    asked = " or ".join(f"'{title}'" for title in titles)
    used = {clip.files[:1] for clip in picked}
    for files in dict.fromkeys(clip.files[:1] for clip in clips):
        if files and files not in used:
            notify(f"{files[0]}: it has no animation {asked}, so it is left out")
    return picked


def _check_options(clips: list[Clip], settings: Settings, notify: Notify) -> None:
    """No option is ignored in silence."""
    timed = [clip for clip in clips if clip.timed]
    if settings.grid and timed:
        raise AnimDitherError(
            f"{timed[0].name}: --grid cuts a still sheet, and this is an animation; leave it out"
        )
    if settings.delays and not (timed or settings.start or settings.end):
        settings.notify_idle(notify, {"fps": "--delays times every still"})
    if len(clips) == 1 and clips[0].opaque and not (settings.key_color or settings.fit == "pad"):
        idle = dict.fromkeys(("matte", "alpha_threshold"), "it is opaque")
        settings.notify_idle(notify, idle, clips[0].name)


def join(clips: list[Clip], settings: Settings) -> Clip:
    """The clips, one after another on one canvas."""
    if len(clips) == 1:
        return clips[0]
    clips = [boxed(clip, settings) for clip in clips]
    if all(clip.title for clip in clips):
        clips = on_one_canvas(clips)
    sizes = [(clip.name, size_of(first_frame(clip).pixels)) for clip in clips]
    if canvas := shared_canvas(sizes, settings):
        clips = [pad(clip, canvas) for clip in clips]

    def frames() -> Frames:
        for clip in clips:
            yield from clip.frames()

    guesses = [clip.expected_frames or 0 for clip in clips]
    sounds = (clip.sound.left_out("several inputs are joined") for clip in clips if clip.sound)
    return Clip(
        name=f"{clips[0].name} and {len(clips) - 1} more",
        frames=frames,
        plays=clips[0].plays if len({clip.plays for clip in clips}) == 1 else 0,
        opaque=all(clip.opaque for clip in clips),
        expected_frames=sum(guesses) if all(guesses) else None,
        files=tuple(file for clip in clips for file in clip.files),
        timed=any(clip.timed for clip in clips),
        table=shared_table((clip.name, clip.table) for clip in clips),
        sound=next(sounds, None),
    )


def _edited(clip: Clip, settings: Settings, notify: Notify) -> Clip:
    speed = settings.speed or Fraction(1)
    if settings.mute:
        clip = replace(clip, sound=None)
    if settings.start or settings.end:
        clip = timing.trim(clip, settings.start or Fraction(0), settings.end)
        if len(clip.files) != 1:  # Only a lone video's guess allows for the time range.
            clip = replace(clip, expected_frames=None)
    if settings.speed:
        clip = timing.change_speed(clip, speed)
    if settings.fps and clip.timed:
        clip = timing.resample(clip, settings.fps)
    if settings.reverse:
        clip = timing.reverse(clip)
    if settings.delays:
        clip = timing.set_delays(clip, [ms / 1000 / speed for ms in settings.delays], notify)
    if settings.key_color and settings.key_tolerance:
        clip = without_backdrop(clip, settings.key_color, settings.key_tolerance)
    clip = mention_odd_alpha(clip, settings.key_color, settings.key_tolerance, notify)
    clip = boxed(clip, settings)
    clip = adjust(clip, *map(float, (settings.brightness, settings.contrast, settings.saturation)))
    if settings.matte or settings.alpha_threshold:
        clip = flatten_alpha(clip, settings.matte, settings.alpha_threshold)
    if settings.end_hold:
        clip = timing.hold_end(clip, settings.end_hold)
    return timing.bounce(clip, notify) if settings.bounce else clip
