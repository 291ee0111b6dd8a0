"""From the values that the page sends to settings. No value can name a file of its own choice."""

import itertools
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from anim_dither.errors import SettingsError
from anim_dither.options.settings import OPTIONS, Settings
from anim_dither.palette.files import load_palette
from anim_dither.palette.files.builtin import BUILT_IN
from anim_dither.preview import equivalents
from anim_dither.preview.controls import FORMATS, describe_controls, swatches
from anim_dither.read.files import shared_stem

OF_ONE_INPUT = (
    *("crop", "start", "end", "delays", "animation", "layer", "hide_layer", "grid", "split_rows"),
    "keep_indices",
)
"""The options that name a place, a time or a part of one input, and mean nothing in the next."""

_LONGEST_STEM = 50  # Letters of up to four bytes, in a name of at most 255.

Values: TypeAlias = Mapping[str, object]
"""Options as on a command line: text, a list of it for a repeated one, or a switch's state."""


@dataclass(frozen=True)
class Choice:
    """A conversion that the command line could ask for. `values` are those that it would name."""

    values: Values
    settings: Settings
    output: str

    @property
    def is_sheet(self) -> bool:
        return self.output.lower().endswith(".json") or self.settings.format == "sheet"


class Form:
    """What the command line gave.

    `output` only names the download, and the command's -o. It is a bare stem unless `is_named`.
    """

    def __init__(self, inputs: Sequence[str], output: str, is_named: bool, values: Values) -> None:
        self.inputs = list(map(_unmistakable, inputs))
        self._named_output = output if is_named else None
        stem, ending = os.path.splitext(output) if is_named else (output, "")  # noqa: PTH122
        if is_named and ("%" in stem or ending.lower() not in FORMATS.values()):
            raise SettingsError(f"{output}: the preview saves one file of pictures, such as a.gif")
        self._outputs = {format: _free_name(stem, end, inputs) for format, end in FORMATS.items()}
        format = str(values.get("format", "gif")).lower().removeprefix(".")
        if is_named:
            format = format if FORMATS.get(format) == ending.lower() else ending.lower()[1:]
            self._outputs[format] = output
        self._start = self._reset = {**values, "format": format}
        given = str(values.get("palette", ""))
        files = [given] if given and not _is_typed_palette(given) else []
        self._palettes = {name: swatches(load_palette(name)) for name in (*BUILT_IN, *files)}
        self.first = self.choice(self._start)

    def for_uploads(self, names: Sequence[str], values: Values) -> "Form":
        """The same form for other inputs, starting from the page's values."""
        form = copy(self)
        form.inputs = [f"./{name}" if name == "-" else _unmistakable(name) for name in names]
        if not self._named_output:
            stem = _plain_stem(names)
            form._outputs = {
                format: _free_name(stem, end, names) for format, end in FORMATS.items()
            }
        form._start = {name: value for name, value in values.items() if self._takes(name, value)}
        form._reset = {name: one for name, one in self._reset.items() if name not in OF_ONE_INPUT}
        form.first = form.choice(form._start)
        return form

    def describe(self) -> dict[str, object]:
        more = f" and {len(self.inputs) - 1} more" if len(self.inputs) > 1 else ""
        return {
            "title": "".join(Path(name).name or name for name in self.inputs[:1]) + more,
            "controls": describe_controls(),
            "values": self._start,
            "resetValues": self._reset,
            "palettes": list(self._palettes.items()),
            "shell": equivalents.users_shell(),
        }

    def choice(self, values: Values) -> Choice:
        for name, value in values.items():
            self._check(name, value)
        named = {name: values[name] for name in OPTIONS if name in values}
        format = str(named.get("format", "gif"))
        if FORMATS[format] == f".{format}":  # The output's name says it.
            named.pop("format", None)
        settings = Settings.from_flags(named)
        for name in list(named):  # One that changes nothing would only lengthen the command.
            others = {other: value for other, value in named.items() if other != name}
            if Settings.from_flags(others) == settings:
                named = others
        return Choice(named, settings, _unmistakable(self._outputs[format]))

    def _takes(self, name: str, value: object) -> bool:
        with suppress(SettingsError):
            self.choice({name: value})
            return True
        return False

    def _check(self, name: str, value: object) -> None:
        if not (option := OPTIONS.get(name)):
            raise SettingsError(f"there is no option '{name}'")
        items = value if isinstance(value, list) and option.may_repeat else [value]
        kind = bool if isinstance(option.default, bool) else str
        if not all(isinstance(item, kind) for item in items):
            raise SettingsError(f"{option.flag} cannot take that; give it as on the command line")
        if name == "format" and value not in FORMATS:
            raise SettingsError(f"--format cannot be '{value}' here; use {', '.join(FORMATS)}")
        if "FILE" in option.metavar and not (value in self._palettes or _is_typed_palette(value)):
            raise SettingsError(
                f"{option.flag} cannot be '{value}' here; drop the file on the page, or name it "
                "on the command line"
            )


def _is_typed_palette(value: object) -> bool:
    """A file of that very name would win over the colours."""
    color = r"#(?:[0-9a-fA-F]{3,4}){1,2}"
    return bool(re.fullmatch(f"{color}(?:,{color})*", str(value))) and not os.path.lexists(
        str(value)
    )


def _plain_stem(names: Sequence[str]) -> str:
    """An output's name for these uploads, which is no path, pattern or device on any system."""
    plain = re.sub(r"[^\w -]+", "_", shared_stem(names))[:_LONGEST_STEM].strip("_ -")
    return "out" if re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)?", plain.lower()) else plain


def _free_name(stem: str, ending: str, inputs: Sequence[str]) -> str:
    """So that the command replaces nothing, least of all its input. An atlas needs a PNG too."""
    needed = (ending, ".png") if ending == ".json" else (ending,)
    stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    taken = {name.lower() for name in inputs}

    def is_free(name: str) -> bool:
        return name.lower() not in taken and not os.path.lexists(name)

    return next(one for one in stems if all(is_free(one + end) for end in needed)) + ending


def _unmistakable(name: str) -> str:
    """On a command line, `-a.gif` would be a flag, and the folder `compare` a command."""
    return f"./{name}" if re.fullmatch(r"-.+|[a-z][a-z-]*", name) else name
