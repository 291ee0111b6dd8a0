"""The stage's entry points: open the inputs, then apply the options in order."""

import os
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from anim_dither.edit import timing
from anim_dither.edit.alpha import flatten_alpha
from anim_dither.edit.geometry import pad, shared_canvas
from anim_dither.edit.passes import Frames, first_frame, size_of
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip
from anim_dither.options.settings import Settings
from anim_dither.read.sources import Input, Source, open_inputs
from anim_dither.runtime.report import Notify, log_notice


def read_clips(
    source: Source,
    settings: Settings,
    notify: Notify = log_notice,
    outputs: Iterable[str | os.PathLike[str]] = (),
) -> list[Clip]:
    """One clip for each input that is an animation of its own. Their sizes may differ.

    Every picture and time option but `scale` and `plays` is applied to each. Folders and globs
    skip `outputs`, which may be patterns such as `frames/%04d.png`.
    """
    inputs = open_inputs(source, settings, notify, list(map(Path, outputs)), joined=False)
    _check_options(inputs, settings, notify)
    return [_edited(one, settings, notify) for one in inputs]


def read_clip(
    source: Source,
    settings: Settings,
    notify: Notify = log_notice,
    outputs: Iterable[str | os.PathLike[str]] = (),
) -> Clip:
    """The inputs, one after another. Picture options apply to each, time options to the whole."""
    inputs = open_inputs(source, settings, notify, list(map(Path, outputs)), joined=True)
    _check_options(inputs, settings, notify)
    return _edited(inputs[0] if len(inputs) == 1 else _joined(inputs, settings), settings, notify)


def _check_options(inputs: list[Input], settings: Settings, notify: Notify) -> None:
    """No option is ignored in silence."""
    timed = [one.clip for one in inputs if one.timed]
    if settings.grid and timed:
        raise AnimDitherError(
            f"{timed[0].name}: --grid cuts a still sheet, and this is an animation; leave it out"
        )
    if settings.fps and settings.delays and not (timed or settings.start or settings.end):
        notify("--fps changes nothing here, since --delays times every still")
    if all(one.clip.opaque for one in inputs) and len(inputs) == 1:
        for option in settings.given():
            if option.name in ("matte", "alpha_threshold"):
                notify(f"{inputs[0].clip.name}: {option.flag} changes nothing, since it is opaque")


def _joined(inputs: list[Input], settings: Settings) -> Input:
    return Input(join([one.clip for one in inputs], settings), any(one.timed for one in inputs))


def join(clips: list[Clip], settings: Settings) -> Clip:
    """The clips, one after another on one canvas."""
    sizes = [(clip.name, size_of(first_frame(clip).pixels)) for clip in clips]
    if canvas := shared_canvas(sizes, settings):
        clips = [pad(clip, canvas) for clip in clips]

    def frames() -> Frames:
        for clip in clips:
            yield from clip.frames()

    guesses = [clip.expected_frames or 0 for clip in clips]
    return Clip(
        name=f"{clips[0].name} and {len(clips) - 1} more",
        frames=frames,
        plays=clips[0].plays if len({clip.plays for clip in clips}) == 1 else 0,
        opaque=all(clip.opaque for clip in clips),
        expected_frames=sum(guesses) if all(guesses) else None,
        files=tuple(file for clip in clips for file in clip.files),
    )


def _edited(source: Input, settings: Settings, notify: Notify) -> Clip:
    clip, speed = replace(source.clip, timed=source.timed), settings.speed or Fraction(1)
    if settings.start or settings.end:
        clip = timing.trim(clip, settings.start or Fraction(0), settings.end)
    if settings.speed:
        clip = timing.change_speed(clip, speed)
    if settings.fps and source.timed:
        clip = timing.resample(clip, settings.fps)
    if settings.delays:
        clip = timing.set_delays(clip, [ms / 1000 / speed for ms in settings.delays], notify)
    if settings.matte or settings.alpha_threshold:
        clip = flatten_alpha(clip, settings.matte, settings.alpha_threshold)
    if settings.end_hold:
        clip = timing.hold_end(clip, settings.end_hold)
    return timing.bounce(clip, notify) if settings.bounce else clip
