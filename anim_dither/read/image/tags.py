"""The colour tags that PNG and AVIF share with video, as numbered by ITU-T H.273."""

from typing import NamedTuple

_LINEAR, _PQ, _HLG = 8, 16, 18
_BT2020, _DCI_P3, _DISPLAY_P3 = 9, 11, 12


class ColorTags(NamedTuple):
    """Zero stands for a tag that is missing. `has_profile` is for an ICC profile beside them."""

    primaries: int = 0
    transfer: int = 0
    has_profile: bool = False

    @property
    def need_converting(self) -> bool:
        """Whether Pillow, which knows only profiles, would show the wrong colours."""
        is_wide = self.primaries in (_BT2020, _DCI_P3, _DISPLAY_P3) or self.transfer == _LINEAR
        return self.transfer in (_PQ, _HLG) or (is_wide and not self.has_profile)
