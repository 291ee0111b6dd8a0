"""The options as types, for editors and type checkers. A test keeps them in step with Settings."""

import os
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from anim_dither.model.palette import Palette
from anim_dither.options.settings import CurveFunction, DitherFunction

# Text is read as on the command line, and None is the default.
Whole: TypeAlias = int | np.integer[Any] | str | None
Number: TypeAlias = float | Fraction | np.integer[Any] | np.floating[Any] | str | None
Switch: TypeAlias = bool | None
Color: TypeAlias = str | Sequence[int] | NDArray[np.integer[Any]]
PaletteLike: TypeAlias = Palette | str | os.PathLike[str] | Iterable[Color]
"""A `Palette`, a built-in name, a palette file, or the colours themselves, listed or as text."""


class StageKeywords(TypedDict, total=False):
    """Every option but `palette`, for the functions that take that as an argument of its own."""

    width: Whole
    height: Whole
    fit: str | None
    crop: str | Sequence[int] | None
    resample: str | None
    scale: Whole
    brightness: Number
    contrast: Number
    saturation: Number
    matte: Color | None
    key_color: Color | None
    key_tolerance: Whole
    alpha_threshold: Whole

    fps: Number
    start: Number
    end: Number
    speed: Number
    delays: Number | Iterable[Number]
    end_hold: Number
    reverse: Switch
    bounce: Switch
    plays: Whole
    mute: Switch

    colors: Whole
    fixed_color: Color | Iterable[Color] | None
    local_palettes: Switch
    keep_indices: Switch
    transparent_index: Whole
    color_depth: Whole | Sequence[int]
    fit_tones: Switch

    dither: str | DitherFunction | None
    mix: str | None
    strength: Number
    queue: Whole
    ratio: Number
    decay: str | Iterable[float] | None
    curve: str | CurveFunction | None
    tile: Whole

    quality: Whole
    effort: str | None
    max_size: Number
    hold: Switch

    grid: str | Sequence[int] | None
    split_rows: Switch
    animation: str | Iterable[str] | None
    layer: str | Iterable[str] | None
    hide_layer: str | Iterable[str] | None
    layout: str | None
    columns: Whole
    trim: Switch
    keep_duplicates: Switch
    padding: Whole
    extrude: Whole
    max_texture: Whole
    power_of_two: Switch

    format: str | None
    clobber: Switch
    threads: Whole


class Keywords(StageKeywords, total=False):
    """Every option as a keyword. Annotate a dictionary with it to have its keys checked."""

    palette: PaletteLike | None
