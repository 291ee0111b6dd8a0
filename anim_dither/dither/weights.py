"""How much each remembered error counts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anim_dither.model.tuning import few_or_many
from anim_dither.options.settings import Settings


class Weights(NamedTuple):
    """The error queue's weights, oldest first.

    When each is `decay` times the next, the kernel keeps a running sum and needs no loop.
    """

    values: NDArray[np.float32]
    decay: float  # 0 for any other shape.
    forgets: bool  # False for the article's first method: one unlimited sum.
    by_axis: NDArray[np.float32]  # The share of each axis's error that is passed on.
    dead_zone: NDArray[np.float32]  # So much of each axis's error is dropped.


# Defaults by palette size, interpolated on a log scale. Few colours need a high total weight, or
# tones near an entry get no dither at all. Many colours need a low one, or it is only noise.
_PALETTE_SIZES = (2, 4, 16, 256)
_STRENGTHS = (1.0, 1.0, 0.55, 0.3)
_QUEUES = (64, 32, 24, 32)
_RATIOS = (16, 16, 16, 26)
# With many colours, an error of hue is small, and shows less than the speckle that would mend it.
_RED_GREEN_SHARES = (1.0, 1.0, 1.0, 0.85)
_BLUE_YELLOW_SHARES = (1.0, 1.0, 1.0, 0.55)
# With few colours, mending a slight tint would take a speck of quite another colour. A large one,
# as between the entries of a fixed palette, is still mixed.
_DEAD_ZONE = (0, 4, 8, 0)


def choose_weights(settings: Settings, colors: int) -> Weights:
    def suited(defaults: tuple[float, ...]) -> float:
        return float(np.interp(np.log(colors), np.log(_PALETTE_SIZES), defaults))

    def made(values: ArrayLike, decay: float, forgets: bool = True) -> Weights:
        by_axis = 1, suited(_RED_GREEN_SHARES), suited(_BLUE_YELLOW_SHARES), 1
        shares, dead_zone = np.array([by_axis, _DEAD_ZONE], np.float32)
        dead_zone *= few_or_many(colors, 1, 0)
        return Weights(np.array(values, np.float32), decay, forgets, shares, dead_zone)

    if not isinstance(settings.decay, str):
        return made(np.multiply(settings.decay, given_strength(settings)), 0.0)
    if settings.queue == 0:
        return made([given_strength(settings)], 1.0, forgets=False)
    strength = suited(_STRENGTHS) if settings.strength is None else float(settings.strength)
    queue = settings.queue or round(suited(_QUEUES))
    ratio = 1.0 if settings.decay == "flat" else float(settings.ratio or suited(_RATIOS))
    if settings.decay == "linear":
        values, decay = np.linspace(1, 1 / ratio, queue), 0.0
    else:
        decay = ratio ** (-1 / max(queue - 1, 1))
        values = decay ** np.arange(queue)
    return made(strength * values[::-1], decay)


def given_strength(settings: Settings) -> float:
    """The strength for methods whose natural default is to pass on the whole error."""
    return 1.0 if settings.strength is None else float(settings.strength)
