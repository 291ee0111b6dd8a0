"""The palette that every frame of a clip shares."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from anim_dither.errors import SettingsError
from anim_dither.model.clip import Indices, Pixels
from anim_dither.model.limits import MAX_COLORS


@dataclass(frozen=True, eq=False)
class Palette:
    """Up to 256 colours, in order.

    Attributes:
        colors: (count, 4) uint8 sRGB with straight alpha. (count, 3) is taken as opaque.
        exact: True when it holds every colour of the clip that it was built for.
    """

    colors: NDArray[np.uint8]
    exact: bool = False

    def __post_init__(self) -> None:
        given = np.asarray(self.colors)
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

    @property
    def transparent_index(self) -> int | None:
        """The entry that transparent pixels take, if there is one."""
        transparent = np.flatnonzero(self.colors[:, 3] == 0)
        return int(transparent[0]) if transparent.size else None

    clear_index = transparent_index  # Its released name.

    @property
    def keep_index(self) -> int | None:
        """An index that a format can read as "leave this pixel alone"; None when all are taken."""
        if self.transparent_index is not None:
            return self.transparent_index
        return len(self) if len(self) < MAX_COLORS else None

    @property
    def is_soft(self) -> bool:
        """Whether any entry is partly transparent."""
        return bool(((self.colors[:, 3] > 0) & (self.colors[:, 3] < 255)).any())

    def paint(self, indices: Indices) -> Pixels:
        """The picture that these indices show."""
        return self.colors.take(indices, axis=0)

    def at_depth(self, bits: int) -> "Palette":
        """The colours that a format with so many bits a channel shows: it repeats the top ones."""
        levels = np.rint(self.colors[:, :3] * ((2**bits - 1) / 255)).astype(np.uint8)
        shown = levels << (8 - bits) | levels >> (2 * bits - 8)
        return Palette(np.column_stack([shown, self.colors[:, 3]]), self.exact)


def widen_six_bits(levels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """VGA's levels 0..63 as 0..255, by repeating the top bits, which is what ffmpeg shows."""
    return (levels << 2 | levels >> 4).astype(np.uint8)
