"""What every dither provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from anim_dither.model.clip import Indices, Mask, Pixels
from anim_dither.model.palette import Palette
from anim_dither.options.settings import Settings


class Ditherer(Protocol):
    def __call__(self, pixels: Pixels, needed: Mask | None = None) -> Indices:
        """One frame's indices. Those outside `needed` may be anything. Threads may call at once."""


@dataclass(frozen=True)
class Method:
    """A dither, and what the rest of the pipeline must know about it.

    Attributes:
        options: The dither settings that it obeys.
        may_redither: True when its pattern is only carried error, which a lossy writer may lay out
            in its own way. Otherwise the pattern itself is what the user asked for.
    """

    prepare: Callable[[Palette, Settings], Ditherer]
    options: tuple[str, ...] = ()
    may_redither: bool = False
