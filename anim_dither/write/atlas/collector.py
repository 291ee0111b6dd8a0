"""The writer that keeps an animation's dithered frames, to be packed once all are known."""

from dataclasses import replace

import numpy as np

from anim_dither.color.xyb import to_points
from anim_dither.model.clip import Indices, Rect
from anim_dither.model.delta import CELL, Delta, ErrorBudget, Patch
from anim_dither.options.settings import DEFAULT_QUALITY
from anim_dither.write import Format, Plan
from anim_dither.write.png import bit_depth
from anim_dither.write.runs import RunMatcher, deflate_rates

# Sprites are seen still and enlarged, so their tolerance is not video's. It follows the error that
# the palette leaves anyway, which at the default quality is worth this many bits a pixel.
_BITS_FOR_PALETTE_ERROR = 1.5
_QUALITY_TO_DOUBLE = 10
# In squared levels. An exact palette leaves no error to go by, and a coarse one's is its dither.
_ERROR_RANGE = (0.25, 100.0)


class Collector:
    """`pictures` has one picture for each run of equal source frames."""

    def __init__(self, plan: Plan, quality: float = DEFAULT_QUALITY) -> None:
        self.pictures: list[Indices] = []
        self._plan = plan
        self._whole = Rect(0, 0, plan.width, plan.height)
        palette = plan.palette
        rates = deflate_rates(len(palette), bit_depth(len(palette)))
        self._matcher = RunMatcher(palette, rates, plan.workers)
        self._colors = palette.colors
        self._visible = palette.colors[:, 3] > 0
        self._points = to_points(palette.colors)
        doublings = (quality - DEFAULT_QUALITY) / _QUALITY_TO_DOUBLE
        self._bits = _BITS_FOR_PALETTE_ERROR * 2**doublings
        self._dithered_pixels = 0
        self._dithered_error = 0.0

    def write(self, delta: Delta) -> Patch:
        self._plan.check(delta)
        picture = self._matched(delta, delta.freedom) if delta.freedom else delta.picture
        self.pictures.append(picture)
        return Patch(self._whole, picture)

    def _matched(self, delta: Delta, freedom: ErrorBudget) -> Indices:
        """A sheet stores frames whole, so skipping saves nothing: any moved pixel may change."""
        visible = self._visible[delta.picture]
        weights = freedom.weights * np.float32(self._strictness(delta.picture, freedom))
        loosened = replace(
            freedom, free=visible & (freedom.moved > freedom.guarded), weights=weights
        )
        whole = replace(delta, rect=Rect.around(visible), freedom=loosened)
        return self._matcher.match(whole, may_keep=False)[0]

    def _strictness(self, picture: Indices, freedom: ErrorBudget) -> float:
        """The factor on the weights, from the dither's error in all frames so far."""
        rows, columns = np.nonzero(freedom.free)
        errors = to_points(freedom.target[rows, columns]) - self._points[picture[rows, columns]]
        weights = freedom.weights[rows // CELL, columns // CELL]
        self._dithered_pixels += len(rows)
        self._dithered_error += float((np.clip(errors**2, *_ERROR_RANGE) * weights).sum())
        return self._bits * self._dithered_pixels / (self._dithered_error or 1)


ATLAS = Format("atlas", None, alpha="soft", mix="light")
SHEET = Format("sheet", None, alpha="soft", mix="light")  # An atlas's picture alone.
