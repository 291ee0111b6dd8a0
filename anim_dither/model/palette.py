"""The palette that every frame of a clip shares."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anim_dither.errors import SettingsError
from anim_dither.model.clip import Indices, Pixels
from anim_dither.model.limits import MAX_COLORS

Depth: TypeAlias = tuple[int, int, int]
"""Bits for red, green and blue."""

_FEW_COLORS, MANY_COLORS = 32, 200


@dataclass(frozen=True, eq=False)
class Palette:
    """Up to 256 colours, in order.

    Attributes:
        colors: (count, 4) uint8 sRGB with straight alpha. (count, 3) is taken as opaque.
        exact: True when it holds every colour of the clip that it was built for.
        recolor: What that clip's frames go through before they are dithered, as with `fit_tones`.
        keeps_indices: True when it is the table of indexed input, whose pixels keep their indices.
        fitted: True when k-means chose it for a clip. Its nearest entries then have nearly the
            right hue, so the dither spares the far dots that a given palette needs for one.
    """

    colors: NDArray[np.uint8]
    exact: bool = False
    recolor: Callable[[Pixels], Pixels] | None = field(default=None, repr=False)
    keeps_indices: bool = False
    fitted: bool = False

    def __post_init__(self) -> None:
        try:
            given = np.asarray(self.colors)
        except ValueError:  # Rows of unequal length.
            given = np.empty(0, np.uint8)
        if given.ndim != 2 or given.shape[1] not in (3, 4) or not 1 <= len(given) <= MAX_COLORS:
            raise SettingsError(f"a palette needs 1 to {MAX_COLORS} rows of RGB or RGBA")
        if given.dtype.kind not in "iu" or given.min() < 0 or given.max() > 255:
            raise SettingsError("a palette needs whole numbers from 0 to 255")
        rgba = np.full((len(given), 4), 255, np.uint8)
        rgba[:, : given.shape[1]] = given
        object.__setattr__(self, "colors", rgba)

    def __len__(self) -> int:
        return len(self.colors)

    def __iter__(self) -> Iterator[NDArray[np.uint8]]:
        return iter(self.colors)

    def __getitem__(self, index: int | slice) -> NDArray[np.uint8]:
        return self.colors[index]

    @property
    def transparent_index(self) -> int | None:
        """The entry that transparent pixels take, if there is one."""
        transparent = np.flatnonzero(self.colors[:, 3] == 0)
        return int(transparent[0]) if transparent.size else None

    clear_index = transparent_index  # Its released name.

    @property
    def keep_index(self) -> int | None:
        """An index that a format can read as "leave this pixel alone"; None if there is no room."""
        if self.transparent_index is not None:
            return self.transparent_index
        return len(self) if len(self) < MAX_COLORS and not self.keeps_indices else None

    @property
    def is_soft(self) -> bool:
        """Whether any entry is partly transparent."""
        return bool(((self.colors[:, 3] > 0) & (self.colors[:, 3] < 255)).any())

    def paint(self, indices: Indices) -> Pixels:
        """The picture that these indices show."""
        return self.colors.take(indices, axis=0)

    def at_depth(self, bits: int | Depth) -> "Palette":
        """The nearest colours that hardware with so many bits a channel shows."""
        colors = self.colors.copy()
        for channel, count in enumerate((bits,) * 3 if isinstance(bits, int) else bits):
            steps = np.rint(colors[:, channel] * ((2**count - 1) / 255)).astype(np.intp)
            colors[:, channel] = shown_levels(count)[steps]
        return replace(self, colors=colors)


def as_indices(values: ArrayLike, colors: int) -> Indices | None:
    """A caller's picture, copied for kernels, which trust it; None unless it is such indices."""
    with suppress(ValueError):  # Rows of unequal length, or no pixels.
        given = np.asarray(values)
        if (
            given.ndim == 2
            and given.dtype.kind in "biu"
            and 0 <= given.min() <= given.max() < colors
        ):
            return given.astype(np.uint8, order="C")
    return None


def shown_levels(bits: int) -> NDArray[np.uint8]:
    """Each value of so many bits as a level from 0 to 255: its bits, repeated to fill a byte."""
    return np.array([int((f"{n:0{bits}b}" * 8)[:8], 2) for n in range(2**bits)], np.uint8)


def widen_six_bits(levels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """VGA's levels 0..63 as 0..255, by repeating the top bits, which is what ffmpeg shows."""
    return (levels << 2 | levels >> 4).astype(np.uint8)


def few_or_many(colors: int, few: float, many: float) -> float:
    """One value for a few dozen colours or fewer, another for a full palette, and a blend between.

    With few colours the palette's own error dominates, and with many the encoder's.
    """
    share = math.log(colors / _FEW_COLORS, MANY_COLORS / _FEW_COLORS)
    # Always a float: a kernel that was given an int at either end would be compiled twice.
    return few + (many - few) * min(max(share, 0.0), 1.0)
