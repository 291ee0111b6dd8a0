"""One JSON file of a sprite atlas, checked and typed: Aseprite's, TexturePacker's or our own."""

import json
import math
import re
from fractions import Fraction
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from anim_dither.edit.passes import Size
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Rect
from anim_dither.model.limits import MAX_SECONDS, check_frame_size
from anim_dither.read.damage import unreadable
from anim_dither.read.paths import natural_order

DIRECTIONS = ("forward", "reverse", "pingpong", "pingpong_reverse")
_ENDING = re.compile(r"\.[a-z]{3,8}$", re.IGNORECASE)
_NUMBERING = "0123456789 _-./()"
_MOST_BYTES = 2**27  # Room for half a million frames.
_MOST_PLAYS = 65535
_LARGEST_NUMBER = MAX_SECONDS * 1000


class Entry(NamedTuple):
    """One frame.

    Attributes:
        area: Where it lies on the sheet, turned a quarter clockwise if `rotated`.
        kept: Where it goes, upright, in a transparent picture of `size`.
        duration: Seconds; None if the file does not say.
    """

    name: str
    image: Path
    area: Rect
    rotated: bool
    kept: Rect
    size: Size
    duration: Fraction | None
    has_pivot: bool


class Tag(NamedTuple):
    """`first` and `last` count frames from 0, and both are included."""

    name: str
    first: int
    last: int
    direction: str
    plays: int


class AtlasFile(NamedTuple):
    """`lists` gives animations by the names of their frames. `further` are the other pages."""

    entries: list[Entry]
    tags: list[Tag]
    lists: dict[str, list[str]]
    further: list[Path]


class _Object(dict[str, Any]):
    """Keeps repeated keys too: Aseprite repeats a frame's name if its pattern has no number."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


def is_json(head: bytes, path: Path) -> bool:
    text = head.decode(json.detect_encoding(head), "replace").lstrip()
    is_text = "\0" not in text  # A TGA may start with any byte.
    return is_text and (text.startswith(("{", "[")) or path.suffix.lower() == ".json")


def series_of(frame_name: str) -> str:
    """`walk_01.png` belongs to `walk`."""
    return _ENDING.sub("", frame_name).rstrip(_NUMBERING)


def load_atlas_file(path: Path, name: str) -> AtlasFile:
    try:
        return _parsed(_decoded(path, name), path, name)
    except ValueError as error:
        raise AnimDitherError(
            f"{name}: this is not a sprite atlas ({error}); export it again as JSON from Aseprite "
            "or TexturePacker, or cut its sheet with --grid"
        ) from None


def _decoded(path: Path, name: str) -> object:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"it is over {_MOST_BYTES >> 20} MiB")
        return json.loads(path.read_bytes(), object_pairs_hook=_Object)
    except OSError as error:
        raise unreadable(name, error) from None
    except UnicodeDecodeError:
        raise AnimDitherError(f"{name}: its text is not Unicode; save it as UTF-8") from None
    except RecursionError:
        raise ValueError("it nests too deeply") from None


def _parsed(data: object, path: Path, name: str) -> AtlasFile:
    top = _object(data, "the file")
    meta = _object(top.get("meta") or _Object([]), "meta")
    # TexturePacker's export for Phaser has all pages in one file.
    textures = [_object(item, "a texture") for item in _list(top.get("textures"), "textures")]
    entries = []
    for texture in textures or [top]:
        frames = _named_frames(texture.get("frames"))
        image = _beside(path, texture.get("image") or meta.get("image") or path.stem + ".png", name)
        entries += [_entry(label, fields, image, name) for label, fields in frames]
    lists = _object(top.get("animations") or _Object([]), "animations")
    further = _list(meta.get("related_multi_packs"), "related_multi_packs")
    return AtlasFile(
        entries,
        [_tag(_object(item, "a tag")) for item in _list(meta.get("frameTags"), "frameTags")],
        {key: list(map(str, _list(names, f"animation '{key}'"))) for key, names in lists.items()},
        [_beside(path, page, name) for page in further],
    )


def _named_frames(frames: object) -> list[tuple[str, object]]:
    if not frames:
        raise ValueError("it lists no frames")
    if isinstance(frames, _Object):
        # Tools that rewrite JSON sort its keys, which puts frame 10 before frame 2.
        is_series = len(frames) == len(frames.pairs) and len(set(map(series_of, frames))) == 1
        return [(key, frames[key]) for key in natural_order(frames)] if is_series else frames.pairs
    items = [_object(item, "a frame") for item in _list(frames, "frames")]
    return [(str(item.get("filename", at)), item) for at, item in enumerate(items)]


def _entry(label: str, data: object, image: Path, name: str) -> Entry:
    what = f"frame '{label}'"
    fields = _object(data, what)
    area = Rect(*_numbers(fields.get("frame"), "xywh", what))
    kept, size = Rect(0, 0, area.width, area.height), (area.width, area.height)
    if fields.get("trimmed") is not False and fields.get("sourceSize"):
        width, height = _numbers(fields["sourceSize"], "wh", f"the sourceSize of {what}")
        if corner := fields.get("spriteSourceSize"):
            left, top = _numbers(corner, "xy", f"the spriteSourceSize of {what}")
            kept = kept._replace(left=left, top=top)
        # Aseprite's inner padding makes a cell larger than its source.
        size = max(width, kept.left + kept.width), max(height, kept.top + kept.height)
    check_frame_size(f"{name}: {what}", *size)
    rotated = fields.get("rotated") or False
    if not isinstance(rotated, bool):
        raise ValueError(f"'rotated' of {what} is neither true nor false")
    if rotated:
        area = area._replace(width=area.height, height=area.width)
    duration = _number(fields.get("duration") or 0, f"the duration of {what}") / 1000
    has_pivot = "pivot" in fields or "anchor" in fields
    return Entry(label, image, area, rotated, kept, size, duration or None, has_pivot)


def _tag(fields: _Object) -> Tag:
    name = str(fields.get("name") or "")
    first, last = _numbers(fields, ("from", "to"), f"tag '{name}'")
    direction = fields.get("direction") or DIRECTIONS[0]
    if direction not in DIRECTIONS:
        raise ValueError(f"the direction of tag '{name}' is none of {', '.join(DIRECTIONS)}")
    plays = int(_number(fields.get("repeat") or 0, f"the repeat of tag '{name}'"))
    return Tag(name, first, last, direction, min(plays, _MOST_PLAYS))


def _beside(atlas: Path, written: object, name: str) -> Path:
    """A file that the atlas names. A path from its maker's machine is reduced to its last part."""
    if not isinstance(written, str):
        raise ValueError("a file's name in it is not text")
    given = PureWindowsPath(written)  # It splits at both kinds of slash.
    for parts in ([] if given.anchor else [given.parts]) + [(given.name,)]:
        try:
            if (path := atlas.parent.joinpath(*parts)).is_file():
                return path
        except OSError:  # Such as a name that is too long.
            continue
    raise AnimDitherError(f"{name}: it needs the file {written!r}; put that beside it")


def _object(value: object, what: str) -> _Object:
    if not isinstance(value, _Object):
        raise ValueError(f"{what} is not an object")
    return value


def _list(value: object, what: str) -> list[object]:
    if value is not None and not isinstance(value, list):
        raise ValueError(f"{what} is not a list")
    return value or []


def _numbers(value: object, keys: str | tuple[str, ...], what: str) -> list[int]:
    """Whole pixels, rounded down as engines do."""
    fields = value if isinstance(value, dict) else {}
    return [math.floor(_number(fields.get(key), f"'{key}' of {what}")) for key in keys]


def _number(value: object, what: str) -> Fraction:
    if isinstance(value, str) and value.strip().isdecimal():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{what} is missing or not a number")
    if not 0 <= value <= _LARGEST_NUMBER:
        raise ValueError(f"{what} is negative or too large")
    return Fraction(value).limit_denominator(1000)
