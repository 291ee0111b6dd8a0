"""One frame as an atlas describes it."""

from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from anim_dither.edit.passes import Size
from anim_dither.model.clip import Pivot, Rect
from anim_dither.model.limits import check_frame_size
from anim_dither.read.atlas.json_values import (
    JsonObject,
    as_number,
    as_point,
    whole_numbers,
)

_LARGEST_SHARE = 2  # No atlas has every pivot a whole frame outside its picture.


class Entry(NamedTuple):
    """One frame.

    Attributes:
        key: What the atlas's lists call it.
        name: What its maker called it; empty if it was only numbered.
        area: Where it lies on the sheet, turned a quarter clockwise if `rotated`.
        kept: Where it goes, upright, in a transparent picture of `size`.
        duration: Seconds; None if the file does not say.
    """

    key: str
    name: str
    image: Path
    area: Rect
    rotated: bool
    kept: Rect
    size: Size
    duration: Fraction | None
    pivot: Pivot | None


def read_entry(key: str, label: str, fields: JsonObject, image: Path, name: str) -> Entry:
    what = f"frame '{key}'"
    area = Rect(*whole_numbers(fields.get("frame"), "xywh", what))
    kept, size = Rect(0, 0, area.width, area.height), (area.width, area.height)
    if fields.get("trimmed") is not False and fields.get("sourceSize"):
        width, height = whole_numbers(fields["sourceSize"], "wh", f"the sourceSize of {what}")
        if corner := fields.get("spriteSourceSize"):
            left, top = whole_numbers(corner, "xy", f"the spriteSourceSize of {what}")
            kept = kept._replace(left=left, top=top)
        # Aseprite's inner padding makes a cell larger than its source.
        size = max(width, kept.left + kept.width), max(height, kept.top + kept.height)
    check_frame_size(f"{name}: {what}", *size)
    rotated = fields.get("rotated") or False
    if not isinstance(rotated, bool):
        raise ValueError(f"'rotated' of {what} is neither true nor false")
    if rotated:
        area = area._replace(width=area.height, height=area.width)
    duration = as_number(fields.get("duration") or 0, f"the duration of {what}") / 1000
    point = fields.get("anchor") or fields.get("pivot")
    pivot = Pivot(*as_point(point, f"the pivot of {what}")) if point else None
    return Entry(key, label, image, area, rotated, kept, size, duration or None, pivot)


def has_pivots_in_pixels(entries: list[Entry]) -> bool:
    reaches = [max(map(abs, entry.pivot)) for entry in entries if entry.pivot and any(entry.pivot)]
    return min(reaches, default=0) > _LARGEST_SHARE


def with_pivot_as_shares(entry: Entry) -> Entry:
    pivot, (width, height) = entry.pivot, entry.size
    return entry._replace(pivot=pivot and Pivot(pivot.x / width, pivot.y / height))
