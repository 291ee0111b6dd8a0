"""The keywords that people know from imageio's Pillow plugin, as ours."""

from typing import Any

from anim_dither.errors import SettingsError
from anim_dither.options import parsers
from anim_dither.options.settings import OPTIONS
from anim_dither.runtime.report import log_notice

_RENAMED = {"duration": "delays", "loop": "plays", "palettesize": "colors"}
_NEEDLESS = ("optimize", "subrectangles", "disposal", "quantizer", "mode", "save_all")
_MOST_LOOPS = 65535  # A GIF stores the count in 16 bits.


def our_keywords(keywords: dict[str, Any], is_gif: bool) -> dict[str, Any]:
    ours = dict(keywords)
    for name in _NEEDLESS:
        if ours.pop(name, None):
            log_notice(f"`{name}` has no effect: anim-dither works that out itself")
    for name, keyword in _RENAMED.items():
        if name not in ours:
            continue
        if keyword in ours:
            raise SettingsError(f"`{name}` and `{keyword}` say the same thing; give only one")
        value = ours.pop(name)
        try:
            if name == "loop":
                ours[keyword] = _plays(value, is_gif)
            elif value is not None:
                ours[keyword] = OPTIONS[keyword].parse(value)
        except ValueError as error:
            raise SettingsError(f"`{name}` cannot be '{value}': {error}") from None
    return ours


def _plays(loop: object, is_gif: bool) -> int:
    """0 is endless. Pillow stores any other as it is, and a GIF counts repeats, not plays."""
    if loop is None or loop is False:
        return 1
    count = 0 if loop is True else parsers.whole(0, _MOST_LOOPS)(loop)
    return count + 1 if count and is_gif else count


def loop_of(plays: int, is_gif: bool) -> dict[str, int]:
    """As Pillow reports it: a GIF that plays once has no `loop`."""
    if not is_gif:
        return {"loop": plays}
    return {} if plays == 1 else {"loop": max(plays - 1, 0)}
