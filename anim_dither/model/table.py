"""An indexed input's colour table, and how its indices travel through stages that know colours.

With `--keep-indices`, each entry has a *stand-in*: its own colour, or if an earlier entry has that,
one a few levels away. Frames are painted in stand-ins, so a pixel's colour tells its index.
"""

from collections.abc import Iterable
from itertools import product

import numpy as np

from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Indices, Pixels, Table, packed

WAY_OUT = "leave --keep-indices out"
# Flipping the three lowest bits of each channel gives 512 colours, so one is always free.
_NUDGES = [red | green << 8 | blue << 16 for red, green, blue in product(range(8), repeat=3)]


def stand_ins(table: Table) -> Table:
    """A distinct colour for each entry. The first transparent one is all zeros, as in any frame."""
    colors = table.copy()
    transparent = np.flatnonzero(table[:, 3] == 0)
    colors[transparent[:1]] = 0
    colors[transparent[1:], 3] = 1
    values = packed(colors)
    taken, firsts = set(values.tolist()), np.unique(values, return_index=True)[1]
    for entry in np.setdiff1d(np.arange(len(table)), firsts):
        nearby = (int(values[entry]) ^ nudge for nudge in sorted(_NUDGES, key=int.bit_count))
        values[entry] = free = next(value for value in nearby if value not in taken)
        taken.add(free)
    return colors


def painted(name: str, indices: Indices, colors: Table) -> Pixels:
    """The picture in these colours, which must have an entry for every index."""
    if (highest := int(indices.max(initial=0))) >= len(colors):
        raise AnimDitherError(
            f"{name}: a pixel has index {highest}, but its colour table has only {len(colors)} "
            f"entries; {WAY_OUT}"
        )
    return colors.take(indices, axis=0)


def shared_table(tables: Iterable[tuple[str, Table | None]]) -> Table | None:
    """The one table of all these named inputs; None if none of them is indexed."""
    (first_name, first), *others = tables
    for name, table in others:
        if (table is None) != (first is None):
            plain, indexed = (name, first_name) if table is None else (first_name, name)
            raise AnimDitherError(f"{plain}: it is not indexed, as {indexed} is; {WAY_OUT}")
        if table is not None and first is not None and not np.array_equal(table, first):
            raise AnimDitherError(
                f"{name}: its colour table differs from that of {first_name}; convert each on "
                f"its own, or {WAY_OUT}"
            )
    return first


def changing_table(name: str) -> AnimDitherError:
    return AnimDitherError(f"{name}: its colour table changes from frame to frame; {WAY_OUT}")


def mixing_layers(name: str) -> AnimDitherError:
    return AnimDitherError(f"{name}: its layers mix to colours outside its table; {WAY_OUT}")


class Substitution:
    """Replaces each colour of one list by its counterpart in another. Other colours stay."""

    def __init__(self, before: Table, after: Table) -> None:
        self._before, firsts = np.unique(packed(before), return_index=True)
        self._after = packed(after)[firsts]

    def __call__(self, pixels: Pixels) -> Pixels:
        colors, result = packed(pixels), np.empty(pixels.shape, np.uint8)
        places = np.searchsorted(self._before[:-1], colors)
        packed(result)[:] = np.where(self._before[places] == colors, self._after[places], colors)
        return result
