"""The stability check: a pixel whose source did not change must keep its shown colour."""

import numpy as np

from anim_dither.clip import Indices, Pixels, packed
from anim_dither.color import Palette


class Stability:
    """Counts over all frames after the first. It trusts nothing that the encoder worked out.

    Attributes:
        changed_pixels: Pixels whose shown colour changed.
        unstable_pixels: Those among them whose source did not.
    """

    def __init__(self, palette: Palette) -> None:
        self.changed_pixels = 0
        self.unstable_pixels = 0
        _, first, same = np.unique(packed(palette.colors), return_index=True, return_inverse=True)
        self._first_alike = first[same].astype(np.uint8) if len(first) < len(palette) else None
        self._before: tuple[Pixels, Indices] | None = None

    def check(self, source: Pixels, shown: Indices) -> None:
        if self._first_alike is not None:
            shown = self._first_alike[shown]
        if self._before is not None:
            changed = shown != self._before[1]
            still = packed(source) == packed(self._before[0])
            self.changed_pixels += int(np.count_nonzero(changed))
            self.unstable_pixels += int(np.count_nonzero(changed & still))
        self._before = source, shown
