"""What each output's name asks for."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from anim_dither.errors import SettingsError
from anim_dither.model.output import OutputLimits
from anim_dither.options.settings import Settings
from anim_dither.palette.files import PALETTE_SUFFIXES
from anim_dither.write import FORMATS, SEQUENCE, STDOUT, Format, is_sequence
from anim_dither.write.atlas import ATLAS, padding_for, page_paths

Output: TypeAlias = str | os.PathLike[str]

_FORMATS = {**FORMATS, ".json": ATLAS}


@dataclass(frozen=True)
class Target:
    """An output. `format` is None for a palette file, whose kind `ending` gives."""

    path: Path
    ending: str
    format: Format | None

    @property
    def is_atlas(self) -> bool:
        return self.format is ATLAS

    @property
    def paths(self) -> tuple[Path, ...]:
        """The files that it is sure to need."""
        return page_paths(self.path, 0) if self.is_atlas else (self.path,)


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
    targets = [_target(Path(output), settings.format) for output in outputs]
    if not targets:
        raise SettingsError("there is no output; name one, such as out.gif")
    return targets


def ending_of(format_name: str) -> str:
    """The ending that a value of `--format` stands for."""
    return "." + format_name.lower().removeprefix(".")


def _target(path: Path, format_name: str | None) -> Target:
    endings = (*PALETTE_SUFFIXES, *_FORMATS)
    known = ", ".join(ending[1:] for ending in (*_FORMATS, *PALETTE_SUFFIXES))
    asked = format_name and ending_of(format_name)
    if asked and asked not in endings:
        raise SettingsError(f"--format cannot be '{format_name}': use one of {known}")
    ending = next((ending for ending in endings if path.name.lower().endswith(ending)), asked)
    if not ending and path == STDOUT:
        raise SettingsError("standard output has no name to tell its format; add --format gif")
    if not ending:
        raise SettingsError(f"{path}: this name tells no format; end it in one of {known}")
    if ending == ".json" and (path == STDOUT or not path.name):
        raise SettingsError("an atlas is two files, so it needs a name, such as -o hero.json")
    if ending == ".png" and is_sequence(path):
        return Target(path, ending, SEQUENCE)
    return Target(path, ending, None if ending in PALETTE_SUFFIXES else _FORMATS[ending])
