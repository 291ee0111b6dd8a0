"""sRGB's curve, from IEC 61966-2-1. Levels and light both run from 0 to 1."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def to_light(levels: NDArray[Any]) -> NDArray[Any]:
    curved = ((levels + 0.055) / 1.055) ** 2.4
    return np.asarray(np.where(levels <= 0.04045, levels / 12.92, curved))


def to_levels(light: NDArray[Any]) -> NDArray[Any]:
    curved = 1.055 * light ** (1 / 2.4) - 0.055
    return np.asarray(np.where(light <= 0.0031308, light * 12.92, curved))


LIGHT_OF_LEVEL = to_light(np.arange(256) / 255)
