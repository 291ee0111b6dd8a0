"""The stability check: a pixel whose source did not change must keep its shown colour."""

import numpy as np

from anim_dither.model.clip import Mask, Pixels, differing


class Stability:
    """Counts over all frames after the first. It trusts nothing that the encoder worked out.

    Attributes:
        changed_pixels: Pixels whose shown colour changed.
        unstable_pixels: Those among them whose source did not.
    """

    def __init__(self) -> None:
        self.changed_pixels = 0
        self.unstable_pixels = 0
        self._before: tuple[Pixels, Pixels] | None = None

    def check(self, source: Pixels, shown: Pixels) -> int:
        """Take the next frame, and return how many of its pixels changed colour."""
        before, self._before = self._before, (source, shown)
        if before is None:
            return 0
        return self.count(differing(before[1], shown), differing(before[0], source))

    def count(self, changed: Mask, moved: Mask) -> int:
        """As `check`, for a caller that knows where the picture changed and the source moved."""
        changes = int(np.count_nonzero(changed))
        self.changed_pixels += changes
        self.unstable_pixels += int(np.count_nonzero(changed > moved))
        return changes
