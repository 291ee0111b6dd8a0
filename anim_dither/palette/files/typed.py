"""Colours that are typed in place of a palette's name: `#000,#fff,red`."""

import re

from PIL import ImageColor

from anim_dither.palette.files.entries import BadPaletteError, Entries

_WORD = re.compile(r"\w+\([^()]*\)|[^\s,;]+")


def read_typed(text: str) -> Entries | None:
    """None if the text looks more like the name of a file or of a built-in palette."""
    words = _WORD.findall(text.lower())
    colors = list(map(_color, words))
    # One bare word, such as gray, is more likely a slip for a palette's name.
    is_list = text.lstrip().startswith("#") or (len(words) > 1 and any(colors))
    if not is_list or re.search(r"[/\\]|\.[a-z]+$", text.lower()):
        return None
    if None in colors:
        raise BadPaletteError(
            f"{words[colors.index(None)]!r} is not a colour; "
            "list them like '#000,#ff8800,white', or name a palette file"
        )
    return list(filter(None, colors))


def _color(word: str) -> tuple[int, ...] | None:
    if word == "transparent":
        return 0, 0, 0, 0
    try:
        levels = ImageColor.getrgb(re.sub(r"^(0x)?(?=[0-9a-f]+$)", "#", word))
    except ValueError:
        return None
    return levels if all(0 <= level <= 255 for level in levels) else None
