"""What each output's name asks for."""

import difflib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TypeAlias

from anim_dither.errors import SettingsError
from anim_dither.formats import numbered
from anim_dither.model.limits import OutputLimits
from anim_dither.options.settings import Settings
from anim_dither.palette.files import PALETTE_SUFFIXES
from anim_dither.write import (
    FORMATS,
    SEQUENCE,
    VIDEO_FORMATS,
    Format,
    StreamPath,
    is_sequence,
    output_path,
)
from anim_dither.write.atlas import ATLAS, SHEET, padding_for, page_paths

Output: TypeAlias = str | os.PathLike[str] | IO[bytes]

_FORMATS = {**FORMATS, **VIDEO_FORMATS, ".json": ATLAS}
ENDINGS = (*PALETTE_SUFFIXES, *_FORMATS)
"""All that we write. The first that fits a name counts."""
_SHEET = ".sheet"  # Only --format asks for it, since a .png is otherwise an animation.

# For formats that we do not write, the one that serves the same purpose.
_NEAREST = {
    **dict.fromkeys((".mov", ".avi", ".m4v", ".mpg", ".mpeg", ".wmv", ".flv", ".gifv"), ".mp4"),
    **dict.fromkeys((".mkv", ".ogv"), ".webm"),
    **dict.fromkeys((".webp", ".avif", ".jxl", ".mng"), ".apng"),
    **dict.fromkeys((".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".tga", ".pcx"), ".png"),
    **dict.fromkeys((".aseprite", ".ase", ".atlas", ".xml", ".plist"), ".json"),
}


@dataclass(frozen=True)
class Target:
    """An output. `format` is None for a palette file, whose kind `ending` gives."""

    path: Path
    ending: str
    format: Format | None

    @property
    def is_atlas(self) -> bool:
        """With its JSON or without."""
        return self.format in (ATLAS, SHEET)

    @property
    def is_video(self) -> bool:
        return self.ending in VIDEO_FORMATS

    @property
    def paths(self) -> tuple[Path, ...]:
        """The files that it is sure to need."""
        if self.format is SEQUENCE:
            return (self.path.with_name(numbered.numbered(self.path.name, 1)),)
        return page_paths(self.path, 0) if self.format is ATLAS else (self.path,)

    def names(self, file: Path) -> bool:
        """Whether the user's words name this file. They name no atlas's pictures or pages."""
        if self.format is SEQUENCE:
            return file.parent == self.path.parent and numbered.matches(self.path.name, file.name)
        return file == self.path


def limits_of(targets: Iterable[Target], settings: Settings) -> list[OutputLimits]:
    """What each output that holds pictures can hold."""
    return [
        target.format.limits(str(target.path))._replace(
            padded=target.is_atlas and padding_for(settings) > 0
        )
        for target in targets
        if target.format
    ]


def find_targets(outputs: Iterable[Output], settings: Settings) -> list[Target]:
    targets = [_target(output_path(output), settings.format) for output in outputs]
    if not targets:
        raise SettingsError("there is no output; name one, such as out.gif")
    return targets


def ending_of(format_name: str) -> str:
    """The ending that a value of `--format` stands for."""
    return "." + format_name.lower().removeprefix(".")


def _target(path: Path, format_name: str | None) -> Target:
    asked = format_name and ending_of(format_name)
    if asked and asked not in (*ENDINGS, _SHEET):
        raise SettingsError(f"--format cannot be '{format_name}': {_alternatives(asked, _SHEET)}")
    ending = next((ending for ending in ENDINGS if path.name.lower().endswith(ending)), asked)
    is_stream = isinstance(path, StreamPath)
    if not ending and is_stream:
        raise SettingsError(f"{path}: this output has no name to tell its format; add --format gif")
    if not ending:
        cause = (
            f"{path.suffix} is not a format that we write" if path.suffix else "it has no ending"
        )
        raise SettingsError(f"{path}: {cause}; {_alternatives(path.suffix.lower())}")
    if asked == _SHEET and ending in (_SHEET, ".png") and not is_sequence(path):
        return Target(path, _SHEET, SHEET)
    if ending == ".json" and is_stream:
        raise SettingsError("an atlas is two files, so it needs a name, such as -o hero.json")
    if ending == ".png" and is_sequence(path) and not is_stream:
        return Target(path, ending, SEQUENCE)
    return Target(path, ending, None if ending in PALETTE_SUFFIXES else _FORMATS[ending])


def _alternatives(ending: str, *more: str) -> str:
    known = f"use one of {', '.join((*_FORMATS, *more, *PALETTE_SUFFIXES))}"
    close = difflib.get_close_matches(ending, (*ENDINGS, *more), n=1)
    nearest = _NEAREST.get(ending, close[0] if close else None)
    return f"the nearest is {nearest}, or {known}" if nearest else known
