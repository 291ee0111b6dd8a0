"""Searching a delta's rectangle, in bands of rows that threads can work on at once."""

import numpy as np

from anim_dither.color.nearest import make_lookup
from anim_dither.model.clip import Indices, Mask, Rect, choose, packed
from anim_dither.model.delta import Delta, ErrorBudget
from anim_dither.model.palette import Palette
from anim_dither.runtime.workers import Workers
from anim_dither.write.runs.rates import Rates
from anim_dither.write.runs.row import KEEP, Scene
from anim_dither.write.runs.search import search

_BAND_ROWS = 64  # A band's first row cannot copy from above, so bands should not be thin.


class RunMatcher:
    def __init__(self, palette: Palette, rates: Rates, workers: Workers) -> None:
        self._lookup = make_lookup(palette)
        self._rates = rates
        self._workers = workers

    def match(self, delta: Delta, may_keep: bool) -> tuple[Indices, Mask]:
        """The whole frame as it is cheapest to show, and the pixels to draw for that.

        With `may_keep`, the format can leave any pixel to the canvas. Without freedom, the
        answer is the delta's own.
        """
        if not (delta.freedom and delta.rect):
            return delta.picture, delta.changed
        scene, area = (
            _scene(delta, delta.freedom, may_keep, len(self._lookup.colors)),
            delta.rect.slices,
        )
        symbols = np.concatenate(
            self._workers.each(
                lambda band: search(scene, band, self._lookup, self._rates), _bands(delta.rect)
            )
        )
        picture, drawn = delta.picture.copy(), np.zeros_like(delta.changed)
        drawn[area] = symbols != KEEP
        picture[area] = choose(drawn[area], symbols.astype(np.uint8), scene.canvas[area])
        return picture, drawn


def _scene(delta: Delta, budget: ErrorBudget, may_keep: bool, colors: int) -> Scene:
    canvas = delta.picture if delta.canvas is None else delta.canvas
    if canvas.max() >= colors:  # A colour of an earlier palette has to be painted over anyway.
        canvas = choose(canvas >= colors, delta.picture, canvas)
    return Scene(
        target=packed(budget.target),
        free=budget.free,
        weights=budget.weights,
        pattern=budget.pattern,
        mixtures=budget.mixtures,
        picture=delta.picture,
        canvas=canvas,
        may_keep=may_keep and delta.canvas is not None,
        piled_up_share=np.float32(budget.piled_up_share),
    )


def _bands(rect: Rect) -> list[Rect]:
    end = rect.top + rect.height
    tops = range(rect.top, end, _BAND_ROWS)
    return [rect._replace(top=top, height=min(_BAND_ROWS, end - top)) for top in tops]
