"""What to compare: `riemersma queue=4,16,64` is three variants, each with and without the hold."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from anim_dither.errors import SettingsError
from anim_dither.options.settings import DITHERS, OPTIONS, Settings

_MOST_VARIANTS = 48  # The page keeps every frame of each in memory.

_NAMES = (
    *(name for name, option in OPTIONS.items() if option.group == "dither"),
    "quality",
    "hold",
)
_HOLDS = {"on": True, "off": False}


@dataclass(frozen=True)
class Variant:
    """One way to encode. The same name with and without the hold is two of these."""

    name: str
    settings: Settings


def parse_variants(descriptions: Sequence[str] | None, shared: Settings) -> list[Variant]:
    texts = descriptions or DITHERS
    expanded = (variant for text in texts for variant in _expand(text, shared))
    variants = list(islice(expanded, _MOST_VARIANTS + 1))
    if len(variants) > _MOST_VARIANTS:
        raise SettingsError(
            f"--variant names more than {_MOST_VARIANTS} runs; sweep fewer values, or add hold=on"
        )
    return list(dict.fromkeys(variants))


def _expand(text: str, shared: Settings) -> Iterator[Variant]:
    choices = _choices(text)
    holds = choices.pop("hold", list(_HOLDS))
    dithers = choices.pop("dither", [DITHERS[0]])
    if not set(holds) <= _HOLDS.keys():
        raise SettingsError(f"--variant '{text}': use hold=on or hold=off")
    for dither, *values, hold in product(dithers, *choices.values(), holds):
        chosen = dict(zip(choices, values, strict=True))
        name = " ".join([str(dither), *(f"{key}={value}" for key, value in chosen.items())])
        try:
            yield Variant(name, replace(shared, dither=dither, hold=_HOLDS[hold], **chosen))
        except SettingsError as error:
            raise SettingsError(f"--variant '{text}': {error}") from None


def _choices(text: str) -> dict[str, list[str]]:
    """Each option's values. A word with no name is the dither."""
    choices: dict[str, list[str]] = {}
    for word in re.sub(r"\s*([=,])\s*", r"\1", text.lower()).split():
        name, _, values = word.rpartition("=")
        name = name or "dither"
        if name not in _NAMES or name in choices:
            raise SettingsError(
                f"--variant '{text}' cannot have '{word}': use a dither's name, then NAME=VALUE "
                f"at most once for each of {', '.join(_NAMES[1:])}"
            )
        choices[name] = values.split(",")
    return choices
