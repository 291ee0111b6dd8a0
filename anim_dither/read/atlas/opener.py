"""A sprite atlas as clips: one for each of its animations."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from anim_dither.edit.geometry import centered
from anim_dither.edit.passes import Frames
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Frame, Pixels
from anim_dither.model.limits import check_frame_size
from anim_dither.options.settings import Settings
from anim_dither.read.atlas.json_file import AtlasFile, Entry, Tag, load_atlas_file, series_of
from anim_dither.read.damage import decoding
from anim_dither.read.image.opener import open_image
from anim_dither.read.paths import natural_order
from anim_dither.read.stills import DEFAULT_FPS
from anim_dither.runtime.report import Notify

_SHEETS_IN_MEMORY = 4  # A packer scatters one animation over a few pages at most.
_SIGNATURE_BYTES = 16


@dataclass
class _Timeline:
    title: str
    entries: list[Entry]
    plays: int = 0


def open_atlas(path: Path, name: str, settings: Settings, notify: Notify) -> list[Clip]:
    if settings.grid:
        raise AnimDitherError(f"{name}: an atlas says where its frames are; leave --grid out")
    first = load_atlas_file(path, name)
    further = [page for page in dict.fromkeys(first.further) if not page.samefile(path)]
    pages = [first, *(load_atlas_file(page, str(page)) for page in further)]
    entries = [entry for page in pages for entry in page.entries]
    if any(entry.has_pivot for entry in entries):
        notify(f"{name}: its frames' pivots are not kept")

    animations = _declared(pages, name, notify)
    used = {id(entry) for animation in animations for entry in animation.entries}
    rest = _by_name([entry for entry in entries if id(entry) not in used])
    if len(rest) == 1 and (not animations or rest[0].entries[0].duration):
        rest[0].title = path.stem
    animations += rest

    sheet = lru_cache(_SHEETS_IN_MEMORY)(partial(_read_sheet, notify=notify))
    files = (path, *further, *dict.fromkeys(entry.image for entry in entries))
    return [
        _clip(name, animation, sheet, 1 / (settings.fps or DEFAULT_FPS), files)
        for animation in animations
    ]


def _declared(pages: list[AtlasFile], name: str, notify: Notify) -> list[_Timeline]:
    """The tags and the named lists. One that goes on over several pages is joined."""
    by_name = {entry.name: entry for page in pages for entry in page.entries}
    animations: list[_Timeline] = []
    for page in pages:
        earlier = {animation.title: animation for animation in animations}
        for animation in _on_page(page, by_name, name, notify):
            if animation.title not in earlier:
                animations.append(animation)
            elif earlier[animation.title].entries != animation.entries:
                earlier[animation.title].entries += animation.entries
    return [animation for animation in animations if animation.entries]


def _on_page(
    page: AtlasFile, by_name: dict[str, Entry], name: str, notify: Notify
) -> list[_Timeline]:
    def found(title: str, entries: list[Entry], wanted: int) -> list[Entry]:
        if len(entries) != wanted:
            notify(f"{name}: '{title}' names frames that the atlas does not have; they are skipped")
        return entries

    listed = {
        title: found(title, [by_name[key] for key in keys if key in by_name], len(keys))
        for title, keys in page.lists.items()
    }
    animations = []
    for tag in page.tags:
        if tag.name in listed:  # A list has the order of play, and holds on every page.
            entries = listed.pop(tag.name)
        else:
            span = page.entries[tag.first : tag.last + 1]
            entries = _in_order(found(tag.name, span, max(tag.last + 1 - tag.first, 1)), tag)
        animations.append(_Timeline(tag.name, entries, tag.plays))
    return animations + [_Timeline(title, entries) for title, entries in listed.items()]


def _in_order(entries: list[Entry], tag: Tag) -> list[Entry]:
    outward = entries[::-1] if tag.direction.endswith("reverse") else entries
    return outward + outward[-2:0:-1] if tag.direction.startswith("pingpong") else outward


def _by_name(entries: list[Entry]) -> list[_Timeline]:
    """Frames that no animation claims: `walk_1.png` and `walk_2.png` make `walk`."""
    if any(entry.duration for entry in entries):  # A timeline is in order already.
        return [_Timeline("", entries)]
    rank = {name: at for at, name in enumerate(natural_order(entry.name for entry in entries))}
    groups: dict[str, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: rank[entry.name]):
        groups.setdefault(series_of(entry.name), []).append(entry)
    return [_Timeline(title, members) for title, members in groups.items()]


def _clip(
    name: str,
    animation: _Timeline,
    sheet: Callable[[Path], Pixels],
    usual_duration: Fraction,
    files: tuple[Path, ...],
) -> Clip:
    entries = animation.entries
    canvas = max(entry.size[0] for entry in entries), max(entry.size[1] for entry in entries)
    check_frame_size(name, *canvas)

    def frames() -> Frames:
        for entry in entries:
            picture = _restored(name, entry, sheet(entry.image))
            yield Frame(centered(picture, canvas), entry.duration or usual_duration)

    return Clip(
        name if animation.title == files[0].stem else f"{name} ({animation.title})",
        frames,
        animation.plays,
        expected_frames=len(entries),
        files=files,
        title=animation.title or files[0].stem,
        timed=any(entry.duration for entry in entries),
    )


def _restored(name: str, entry: Entry, sheet: Pixels) -> Pixels:
    """The frame as it was before the packer trimmed and turned it."""
    part = sheet[entry.area.slices]
    if part.shape[:2] != (entry.area.height, entry.area.width):
        raise AnimDitherError(
            f"{name}: frame '{entry.name}' reaches outside {entry.image.name}, which is "
            f"{sheet.shape[1]}x{sheet.shape[0]}; export both files again"
        )
    picture = np.zeros((entry.size[1], entry.size[0], 4), np.uint8)
    picture[entry.kept.slices] = np.rot90(part) if entry.rotated else part
    return picture


def _read_sheet(path: Path, notify: Notify) -> Pixels:
    with decoding(str(path)), path.open("rb") as file:
        head = file.read(_SIGNATURE_BYTES)
    stills = open_image(path, str(path), head, notify)
    if not isinstance(stills, list):
        raise AnimDitherError(f"{path}: an atlas needs a still image as its sheet; export a PNG")
    return stills[0].decode()
