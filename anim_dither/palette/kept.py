"""`--keep-indices`: the input's table as the palette, with entries changed but never moved."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Table, packed
from anim_dither.model.limits import OutputLimits
from anim_dither.model.palette import Palette
from anim_dither.model.table import WAY_OUT, Substitution, mixing_layers, stand_ins
from anim_dither.palette.histogram import Histogram
from anim_dither.runtime.report import Notify


def with_kept_indices(
    palette: Palette,
    name: str,
    table: Table,
    histogram: Histogram,
    outputs: Sequence[OutputLimits],
    notify: Notify,
) -> Palette:
    """The palette, made to give each pixel of the input `name` the index that it has in `table`."""
    before = stand_ins(table)
    if not histogram.lies_within(before):
        raise mixing_layers(name)
    used = np.isin(packed(before), packed(histogram.tally()[0]))
    used[packed(before) == 0] = histogram.has_transparent
    if used[len(palette) :].any():
        raise AnimDitherError(
            f"{name}: a pixel has index {np.flatnonzero(used)[-1]}, but --palette or --colors "
            f"leaves only {len(palette)} entries; allow more, or {WAY_OUT}"
        )
    after = stand_ins(palette.colors)
    transparent = np.flatnonzero(palette.colors[:, 3] == 0)
    shown = np.intersect1d(transparent, np.flatnonzero(used))
    for output in outputs:
        if output.alpha == "none" and shown.size:
            notify(f"{output.name} cannot hold transparency, so entry {shown[0]} becomes visible")
        elif output.alpha == "hard" and (shown > transparent[:1].sum()).any():
            notify(f"{output.name} has one transparent entry, so {transparent[0]} stands for all")
            after[transparent] = 0
    if histogram.has_transparent and not transparent.size and table[:, 3].all():
        notify(
            f"{name}: its table has no transparent entry, so empty space takes entry 0; "
            "--transparent-index names one"
        )
    # Space that no index covers, as around a trimmed frame, is transparent in every frame.
    empty, count = np.zeros((1, 4), np.uint8), min(len(before), len(after))
    recolor = Substitution(
        np.concatenate([before[:count], empty]),
        np.concatenate([after[:count], after[[palette.transparent_index or 0]]]),
    )
    return replace(palette, exact=True, keeps_indices=True, recolor=recolor)
