"""What to compare: `riemersma queue=4,16,64` is three variants, each with and without the hold.

The hold is the step that leaves a pixel alone while its source does not change.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

from anim_dither.errors import SettingsError
from anim_dither.lab.codec import Codec
from anim_dither.options.settings import DITHERS, OPTIONS, Settings
from anim_dither.write.gif import GIF

DEFAULT = "default"
"""The variant that is a plain conversion."""

DITHER_NAMES = tuple(name for name, option in OPTIONS.items() if option.group == "dither")

_MOST_VARIANTS = 48  # The page keeps every frame of each in memory.
_NAMES = (*DITHER_NAMES, "quality", "hold")
_HOLDS = {"on": True, "off": False}
_PIXELWISE = (
    "blue-noise",
    "bayer",
    "none",
)  # They never change a still pixel, so they need no hold.
_STANDARD = (DEFAULT, *(f"{name} hold=on" if name in _PIXELWISE else name for name in DITHERS))


@dataclass(frozen=True)
class Variant:
    """One way to encode. The same name with and without the hold is two of these.

    Attributes:
        is_conversion: It gets a conversion's own quality. Others get 100 unless they name one.
        is_standard: Nobody asked for it by name, so it is left out if it repeats another's result.
    """

    name: str
    settings: Settings
    codec: Codec | None = None
    is_conversion: bool = False
    is_standard: bool = False

    @property
    def mix(self) -> str:
        """A GIF's by default, for FLC and a codec too, so that rows can be compared."""
        return self.settings.mix or GIF.mix

    @property
    def label(self) -> str:
        return self.name if self.settings.hold else f"{self.name}, no hold"


def parse_variants(
    descriptions: Iterable[str | Mapping[str, Any]] | None,
    shared: Settings,
    own: Mapping[str, Any] | None = None,
) -> list[Variant]:
    """The standard variants unless some are described, and then one more for `own` keywords."""
    expanded = (variant for one in descriptions or _STANDARD for variant in _expand(one, shared))
    variants = list(islice(expanded, _MOST_VARIANTS + 1))
    if len(variants) > _MOST_VARIANTS:
        raise SettingsError(
            f"--variant names more than {_MOST_VARIANTS} runs; sweep fewer values, or add hold=on"
        )
    variants = [replace(variant, is_standard=not descriptions) for variant in variants]
    if own:
        variants.append(_from_keywords(own, shared))
    return [variant for at, variant in enumerate(variants) if variant not in variants[:at]]


def _expand(description: str | Mapping[str, Any], shared: Settings) -> Iterable[Variant]:
    if isinstance(description, Mapping):
        return [_from_keywords(description, shared)]
    if not isinstance(description, str):
        raise SettingsError("--variant takes text, or dictionaries such as {'dither': function}")
    if description.strip().lower() == DEFAULT:
        return [Variant(DEFAULT, shared, is_conversion=True)]
    return _from_text(description, shared)


def _from_text(text: str, shared: Settings) -> Iterator[Variant]:
    choices = _choices(text)
    holds = choices.pop("hold", list(_HOLDS))
    dithers = choices.pop("dither", [DITHERS[0]])
    if not set(holds) <= _HOLDS.keys():
        raise SettingsError(f"--variant '{text}': use hold=on or hold=off")
    for dither, *values, hold in product(dithers, *choices.values(), holds):
        chosen = dict(zip(choices, values, strict=True))
        name = " ".join([str(dither), *(f"{key}={value}" for key, value in chosen.items())])
        own = chosen | {"dither": dither, "hold": _HOLDS[hold]}
        try:
            yield Variant(name, Settings.from_flags(vars(shared) | own))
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


def _from_keywords(keywords: Mapping[str, Any], shared: Settings) -> Variant:
    own = dict(keywords)
    name, encode, decode = (own.pop(key, None) for key in ("name", "codec", "decoder"))
    for key in own.keys() - set(_NAMES):
        raise SettingsError(
            f"a variant cannot have '{key}': use name, codec, decoder, {', '.join(_NAMES)}"
        )
    if (encode or decode) and not (callable(encode) and (decode is None or callable(decode))):
        raise SettingsError("`codec` must be a function, and so must its `decoder`, if it has one")
    settings = replace(shared, **own)
    if name is None:
        words = {key: value for key, value in own.items() if key not in ("dither", "hold")}
        words |= {"codec": encode} if encode else {}
        parts = (f"{key}={_spelled(value)}" for key, value in words.items())
        name = " ".join([_spelled(settings.dither), *parts])
    return Variant(str(name), settings, Codec(encode, decode) if encode else None)


def _spelled(value: object) -> str:
    return getattr(value, "__name__", "own") if callable(value) else str(value)
