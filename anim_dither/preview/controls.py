"""The page's controls, made from the option table, and the one that each message belongs to."""

import re
from collections.abc import Collection
from typing import Any

from anim_dither.job.targets import ENDINGS
from anim_dither.model.palette import Palette
from anim_dither.options.option import Option
from anim_dither.options.settings import OPTIONS
from anim_dither.palette.files import PALETTE_SUFFIXES

TONES = ("brightness", "contrast", "saturation", "mix", "fit_tones")

# Every other option is under "More", in its group.
_SECTIONS = {
    "Size": ("width", "height", "fit", "scale"),
    "Time": ("fps", "speed", "reverse", "bounce"),
    "Colours": ("colors", "palette", "dither"),
    "File": ("format", "quality", "max_size"),
    "Tones": TONES,
    "range": ("start", "end", "crop"),  # These stand by the timeline,
    "key": ("key_color", "key_tolerance"),  # and these over the picture.
}

FORMATS = {end[1:]: end for end in ENDINGS if end not in PALETTE_SUFFIXES} | {"sheet": ".png"}
"""Those that hold pictures, with their endings."""


FORMAT_NOTES = {
    "gif": "An animated GIF",
    "png": "An animated PNG, named .png",
    "apng": "An animated PNG, named .apng",
    "flc": "For Autodesk Animator Pro",
    "fli": "For the older Autodesk Animator",
    "mp4": "An H.264 video",
    "webm": "A VP9 video",
    "json": "An atlas: JSON and PNG, in one ZIP",
    "sheet": "All frames in a grid, as one PNG",
}


def describe_controls() -> list[dict[str, object]]:
    places = {name: title for title, names in _SECTIONS.items() for name in names}
    return [_control(OPTIONS[name], places.get(name)) for name in places | OPTIONS]


def _control(option: Option[Any], section: str | None) -> dict[str, object]:
    return {
        "name": option.name,
        "flag": option.flag,
        "help": option.text,
        "metavar": option.metavar,
        "section": section,
        "group": option.group,
        "switchesTo": not option.default if isinstance(option.default, bool) else None,
        "usual": _usual(option),
        "repeats": option.may_repeat,
        "choices": [*FORMATS] if option.name == "format" else option.choices,
        "notes": FORMAT_NOTES if option.name == "format" else {},
        "slider": None if section == "Time" else _slider(option),
    }


def _usual(option: Option[Any]) -> str | None:
    """What it is when it is left out, where the table tells."""
    if option.name == "format":
        return "gif"
    if option.default not in (None, ()):
        return str(option.default)
    stated = re.search(r"\(default (\d+)", option.text)
    return stated[1] if stated else "1" if option.metavar == "FACTOR" else None


def _slider(option: Option[Any]) -> dict[str, float] | None:
    if bounds := re.fullmatch(r"(\d+)\.\.(\d+)", option.metavar):
        low, high = map(int, bounds.groups())
        return {"min": low, "max": high, "step": 0.05 if option.accepts(low + 0.5) else 1}
    if option.metavar == "FACTOR":  # With no change in the middle. Any other can be typed.
        return {"min": 0 if option.accepts(0) else 0.05, "max": 2, "step": 0.05}
    return None


def placed(
    text: str, given: Collection[str], is_about_input: bool = False
) -> dict[str, str | None]:
    """A message, with the first option that it names; one that is `given`, if there is any.

    One about the input that names none that is given belongs to "input".
    """
    by_flag = {option.flag: name for name, option in OPTIONS.items()}
    named = [by_flag[flag] for flag in re.findall(r"--[a-z-]+", text) if flag in by_flag]
    option = min(named, key=lambda name: name not in given, default=None)
    return {"text": text, "option": "input" if is_about_input and option not in given else option}


def swatches(palette: Palette) -> list[str]:
    return [f"#{bytes(color).hex()}" for color in palette]
