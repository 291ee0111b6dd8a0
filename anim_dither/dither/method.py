"""What every dither provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from anim_dither.edit.region import Region
from anim_dither.mixing.rearranging import Draft
from anim_dither.model.clip import Indices, Pixels
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings


class Ditherer(Protocol):
    def __call__(self, pixels: Pixels, needed: Region | None = None) -> Indices:
        """One frame's indices. Those outside `needed` may be anything. Threads may call at once."""


Drafter: TypeAlias = Callable[[Pixels, Region | None, bool], Draft]
"""As `Ditherer`. The last argument says whether to finish, or to leave that to the caller."""


@dataclass(frozen=True)
class Method:
    """A dither, and the dither settings that it obeys."""

    prepare: Callable[[Palette, Settings], Ditherer]
    options: tuple[str, ...] = ()


def given_strength(settings: Settings) -> float:
    return 1.0 if settings.strength is None else float(settings.strength)
