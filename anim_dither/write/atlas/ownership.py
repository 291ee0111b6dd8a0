"""Which files an earlier export wrote, so that a new one replaces those and no others."""

import json
import struct
from pathlib import Path
from typing import Any

from anim_dither.write.atlas.files import APP, page_paths

_PNG_START = struct.Struct(">12x4sIIxB")  # The first chunk's type, the size and the colour type.
_INDEXED = 3


def owned_files(path: Path) -> list[Path]:
    """The JSON and PNG of each page of the atlas at `path`, as far as we can tell we wrote them.

    It is empty if there is no such file, or another program made it.
    """
    first = _own_meta(path)
    if first is None:
        return []
    further = first.get("related_multi_packs")
    listed = further if isinstance(further, list) else []
    owned = []
    for number in range(len(listed) + 1):
        data, image = page_paths(path, number)
        meta = _own_meta(data) if number else first
        if meta is not None and (not number or data.name == listed[number - 1]):
            owned += [data, image] if _is_sheet_of(meta, image) else [data]
    return owned


def _own_meta(path: Path) -> dict[str, Any] | None:
    try:
        # A pipe of that name would block.
        meta: dict[str, Any] = json.loads(path.read_bytes())["meta"] if path.is_file() else {}
        return meta if meta["app"] == APP else None
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None


def _is_sheet_of(meta: dict[str, Any], image: Path) -> bool:
    """A drawing that was saved over the sheet is told by its size or its colour type."""
    try:
        if meta.get("image") != image.name or not image.is_file():
            return False
        with image.open("rb") as file:
            chunk, width, height, color_type = _PNG_START.unpack(file.read(_PNG_START.size))
    except (OSError, struct.error):
        return False
    return (chunk, color_type, {"w": width, "h": height}) == (b"IHDR", _INDEXED, meta.get("size"))
