"""The stability check: a pixel whose source did not change must keep its shown colour."""

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from anim_dither.model.clip import Mask, Pixels, Rect, packed
from anim_dither.runtime.kernel import kernel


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

    def check(self, source: Pixels, shown: Pixels, touched: Rect | None = None) -> int:
        """Take the next frame, and return how many of its pixels changed colour.

        `touched` is all that has been drawn or erased since the frame before, if that is known.
        """
        if self._before is None:
            self._before = source, shown.copy()
            return 0
        (source_before, seen), self._before = self._before, (source, self._before[1])
        assert source_before.shape == source.shape == seen.shape == shown.shape
        whole, counts = Rect(0, 0, shown.shape[1], shown.shape[0]), np.zeros(2, np.int64)
        frames = packed(source_before), packed(source), packed(seen), packed(shown)
        _count_changes(whole if touched is None else touched, *frames, counts)
        return self._add(*counts.tolist())

    def count(self, changed: Mask, moved: Mask) -> int:
        """As `check`, for a caller that knows where the picture changed and the source moved."""
        return self._add(int(np.count_nonzero(changed)), int(np.count_nonzero(changed > moved)))

    def _add(self, changed: int, unstable: int) -> int:
        self.changed_pixels += changed
        self.unstable_pixels += unstable
        return changed


@kernel
def _count_changes(
    rect: Rect,
    source_before: NDArray[np.uint32],
    source: NDArray[np.uint32],
    seen: NDArray[np.uint32],
    shown: NDArray[np.uint32],
    counts: NDArray[np.int64],
) -> None:
    """It brings `seen` up to date."""
    columns = range(uint64(rect.left), uint64(rect.left + rect.width))
    for y in range(uint64(rect.top), uint64(rect.top + rect.height)):
        changed = unstable = np.int32(0)  # As narrow as the pixels, so more are counted at a time.
        for x in columns:
            changed = np.int32(changed + (shown[y, x] != seen[y, x]))
        if changed:
            for x in columns:
                is_still = source[y, x] == source_before[y, x]
                unstable = np.int32(unstable + (is_still & (shown[y, x] != seen[y, x])))
                seen[y, x] = shown[y, x]
        counts[0] += changed
        counts[1] += unstable
