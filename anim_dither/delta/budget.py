"""What a lossy writer aims at in each cell, and how far it may stray from that."""

import numpy as np

from anim_dither.delta.preparation import WeighedFrame
from anim_dither.delta.screen import Picture
from anim_dither.delta.sensitivity import carried_share
from anim_dither.model.clip import Mask
from anim_dither.model.delta import ErrorBudget

# A writer lays dots row by row, so with a coarse palette it lags behind a gradient and leaves bands
# in a sky. So it turns to the dither's dots between these weights, as smooth areas have.
_PLAIN_WEIGHTS = 0.025, 0.06
# In a pattern of black and white, one moved dot is a huge error, so --quality would not shrink the
# file at all. Errors count for less where the dither's own squared error is over this,
_SMALL_DOTS = 300
_QUALITIES, _LOOSENING_POWERS = (10, 100), (0.6, 0.25)  # by a power that grows as quality falls.


def error_budget(
    frame: WeighedFrame,
    free: Mask,
    moved: Mask,
    guarded: Mask,
    canvas: Picture | None,
    quality: float,
) -> ErrorBudget:
    treatment, weights, squares = frame.treatment, frame.weighing.weights, frame.distortion.squares
    low, high = treatment.pattern_errors
    pattern = ((squares - low) / (high - low)).clip(0, 1)
    if treatment.mixes:
        least, most = _PLAIN_WEIGHTS
        pattern = pattern.clip((weights[..., 0] - least) / (most - least)).clip(0, 1)
    if not treatment.may_redither:
        pattern[:] = 1
    if (dotted := np.flatnonzero(pattern > 0)).size:
        # In double precision, since single powers differ in their last bit between systems.
        power = np.float64(np.interp(quality, _QUALITIES, _LOOSENING_POWERS))
        loosening = (1 + (pattern * squares).take(dotted) / _SMALL_DOTS) ** power
        weights = weights.copy()
        weights.reshape(-1, 4)[dotted] /= loosening.astype(np.float32)[:, None]
    return ErrorBudget(
        target=frame.now.pixels,
        free=free,
        moved=moved,
        weights=weights,
        pattern=pattern,
        canvas_colors=canvas.colors if canvas else None,
        mixtures=frame.draft.dots.mixtures if frame.draft.dots else np.empty((0, 0), np.int64),
        piled_up_share=treatment.piled_up_share,
        carried_share=carried_share(free.shape, treatment),
        guarded=guarded,
    )
