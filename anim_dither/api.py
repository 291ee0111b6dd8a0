"""The Python interface: a whole conversion, and each stage as one function.

Every function takes the command line's options as keywords; see `Settings`.
"""

import os
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from anim_dither import pipeline, read
from anim_dither.delta import Screen
from anim_dither.dither import make_ditherer
from anim_dither.edit.alpha import fit_alpha
from anim_dither.errors import AnimDitherError
from anim_dither.job import Output, run_job
from anim_dither.model.clip import Clip, Frame, Indices
from anim_dither.model.delta import Delta, Patch
from anim_dither.model.palette import Palette
from anim_dither.model.summary import Summary
from anim_dither.options.settings import Settings
from anim_dither.read import Source
from anim_dither.runtime.report import Reporter, log_notice
from anim_dither.runtime.workers import Workers


@overload
def convert(source: Source, output: Output, **settings: Any) -> Summary: ...  # type: ignore[overload-overlap]
@overload
def convert(source: Source, output: Sequence[Output], **settings: Any) -> list[Summary]: ...
def convert(
    source: Source, output: Output | Sequence[Output], **settings: Any
) -> Summary | list[Summary]:
    """Do what the command does, and return its summary: one for each output, if given a list.

    >>> convert("clip.mp4", "clip.gif", width=480, end=10)["bytes"]  # doctest: +SKIP

    Args:
        source: A path, several, an array, Pillow images, a generator of frames, or a `Clip`.
        output: Its name picks the format.

    Raises:
        SettingsError: A setting is wrong, whatever the input.
        AnimDitherError: An input cannot be read, or an output cannot be made.
    """
    chosen = Settings.from_keywords(settings)
    if isinstance(output, str | os.PathLike):
        return run_job(source, [output], chosen, Reporter())[0]
    return run_job(source, output, chosen, Reporter())


def read_clip(source: Source, **settings: Any) -> Clip:
    """The read stage: upright sRGB RGBA frames with exact durations, decoded on each iteration."""
    return read.read_clip(source, Settings.from_keywords(settings), log_notice)


def build_palette(source: Source, **settings: Any) -> Palette:
    """The palette stage: one palette for a whole clip, exact if its colours fit."""
    chosen = Settings.from_keywords(settings)
    clip = read.read_clip(source, chosen, log_notice)
    return pipeline.first_pass([clip], [], chosen, Reporter())[1]


def dither_frame(frame: Frame | ArrayLike, palette: Palette, **settings: Any) -> Indices:
    """The dither stage: one picture's (height, width) palette indices."""
    chosen = Settings.from_keywords(settings)
    picture = frame.pixels if isinstance(frame, Frame) else np.asarray(frame)
    (first,) = read.read_clip([picture], chosen, log_notice)
    return make_ditherer(palette, chosen)(first.pixels)


def iter_deltas(source: Source, palette: Palette, **settings: Any) -> Generator[Delta, None, None]:
    """The delta stage: each distinct frame as a change to the one before, to feed any codec."""
    chosen, screen = Settings.from_keywords(settings), Screen(palette)
    clip = fit_alpha(read.read_clip(source, chosen, log_notice), [], palette, log_notice)
    with Workers(chosen.threads) as workers:
        stream = pipeline.deltas(
            clip, palette, chosen, chosen.quality_for(palette), screen, workers
        )
        with closing(stream):
            for _, delta in stream:
                screen.show(Patch(delta.rect, delta.indices), delta.picture.shape)
                yield delta


def write_deltas(
    deltas: Iterable[Delta], palette: Palette, output: Output, *, plays: int = 0
) -> Summary:
    """The write stage: exactly these deltas' pictures and durations, in the output's format."""
    pictures = [(delta.picture, delta.duration) for delta in deltas]
    if not pictures:
        raise AnimDitherError(f"{output}: there are no deltas to write; pass at least one")
    colors = palette.colors * (palette.colors[:, 3:] > 0)
    clip = Clip("deltas", lambda: (Frame(colors[picture], time) for picture, time in pictures))
    return convert(clip, output, palette=palette, dither="none", quality=100, plays=plays)
