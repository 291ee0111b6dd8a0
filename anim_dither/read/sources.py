"""Sorting what the user gave into inputs, each an animation of its own."""

import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from anim_dither.edit.geometry import reframe
from anim_dither.edit.passes import Frames
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip
from anim_dither.options.settings import Settings
from anim_dither.read import memory
from anim_dither.read.damage import unreadable
from anim_dither.read.detect import open_file
from anim_dither.read.image.opener import Still
from anim_dither.read.paths import StreamCopy, expand, list_folder, natural_order
from anim_dither.read.stills import open_stills
from anim_dither.runtime.report import Notify

PathName: TypeAlias = str | os.PathLike[str]
Picture: TypeAlias = NDArray[Any] | Image.Image
Source: TypeAlias = PathName | Picture | Iterable[PathName] | Iterable[Picture] | Clip
"""A file, folder, glob or `-`; several of them; an array or Pillow image; or several of those."""

_STANDARD_INPUT = "standard input"


class Input(NamedTuple):
    """A clip that is cropped and resized. Stills are not `timed`: --fps is their own rate."""

    clip: Clip
    timed: bool


def itemize(source: Source) -> list[str] | Image.Image | Iterable[object]:
    """Names as a list of text, a Pillow image as it is, or else the pictures."""
    if isinstance(source, str | os.PathLike):
        return [os.fsdecode(source)]
    if isinstance(source, Image.Image):
        file = memory.animation_file(source)
        return [str(file)] if file else source
    items: Iterable[Any] = source
    if hasattr(source, "__array__"):
        items = memory.split_array(np.asarray(source))
    elif isinstance(source, bytes | bytearray) or hasattr(source, "read"):
        raise AnimDitherError("bytes and open files are not read; give the file's path")
    elif not isinstance(source, Iterable):
        raise AnimDitherError(
            f"a {type(source).__name__} cannot be read; give paths, arrays or Pillow images"
        )
    rest = iter(items)
    head = list(itertools.islice(rest, 1))
    if not head:
        raise AnimDitherError("there is nothing to read; give at least one file or frame")
    if not isinstance(head[0], str | os.PathLike):
        return items if isinstance(items, Sequence) else itertools.chain(head, rest)
    names = [*head, *rest]
    if not all(isinstance(name, str | os.PathLike) for name in names):
        raise AnimDitherError("paths and pictures cannot be mixed; give only one kind")
    return [os.fsdecode(name) for name in names]


def open_inputs(
    source: Source, settings: Settings, notify: Notify, outputs: list[Path], *, joined: bool
) -> list[Input]:
    """`joined` says that --start counts from the first input's beginning, not from each one's."""
    if isinstance(source, Clip):
        return [Input(reframe(source, settings), timed=True)]
    items = itemize(source)
    if isinstance(items, Image.Image):
        if clip := memory.open_animated_image(items, notify):
            return [Input(reframe(clip, settings), timed=True)]
        items = [items]
    if not (isinstance(items, list) and isinstance(items[0], str)):
        return [Input(memory.open_pictures(items, settings, notify), timed=False)]
    groups = _grouped(items, outputs, notify)
    is_part = joined and sum(len(group.names) for group in groups) > 1
    return [one for group in groups for one in _open_group(group, settings, notify, is_part)]


class _Group(NamedTuple):
    """A folder's files, a glob's, or files that were named one after another."""

    title: str | None
    names: list[str]
    is_folder: bool = False


def _grouped(names: list[str], outputs: list[Path], notify: Notify) -> list[_Group]:
    groups: list[_Group] = []
    for name in names:
        if not name:
            raise AnimDitherError("an input's name is empty; give a file or a folder")
        # os.path answers False where pathlib raises, as for a name that is too long.
        if name != "-" and os.path.isdir(name):  # noqa: PTH112
            groups.append(_Group(name, list_folder(name, outputs, notify), is_folder=True))
        elif name != "-" and not os.path.lexists(name):
            matches = expand(name, outputs)
            folders = [match for match in matches if Path(match).is_dir()]
            if files := [match for match in matches if match not in folders]:
                groups.append(_Group(name, files))
            else:
                groups += _grouped(folders, outputs, notify)
        elif groups and groups[-1].title is None:
            groups[-1].names.append(name)
        else:
            groups.append(_Group(None, [name]))
    return groups


def _open_group(
    group: _Group, settings: Settings, notify: Notify, is_part: bool
) -> Iterator[Input]:
    # A video that is part of a longer whole cannot tell which of its frames will be dropped.
    for_files = replace(settings, start=None, end=None, fps=None) if is_part else settings
    copies: dict[Path, StreamCopy] = {}
    parts: list[Clip | Still] = []
    for name in group.names:
        path, label = Path(name), _STANDARD_INPUT if name == "-" else name
        if copy := _copy_if_stream(name):
            path = copy.path
            copies[path] = copy
        parts += open_file(path, label, for_files, notify)
    if group.is_folder and any(isinstance(part, Still) for part in parts):
        for part in parts:
            if isinstance(part, Clip):
                notify(f"{part.name}: an animation among stills is skipped; name it to use it")
        parts = [part for part in parts if isinstance(part, Still)]
    for _, run in itertools.groupby(parts, type):
        neighbours = list(run)
        clips = [part for part in neighbours if isinstance(part, Clip)]
        if stills := [part for part in neighbours if isinstance(part, Still)]:
            if group.title is None:
                _mention_shell_order([still.name for still in stills], notify)
            if len(stills) == 1 and stills[0].timed and not (settings.grid or settings.fps):
                clips = [reframe(stills[0].timed, settings)]
            else:
                clips = [open_stills(group.title or stills[0].name, stills, settings, notify)]
        for clip in clips:
            yield Input(_keeping(copies, clip) if copies else clip, timed=clip.timed and not stills)


def _copy_if_stream(name: str) -> StreamCopy | None:
    """Standard input and named pipes can be read only once."""
    if name == "-":
        return StreamCopy.of_standard_input(_STANDARD_INPUT)
    try:
        if not Path(name).is_fifo():
            return None
        with Path(name).open("rb") as stream:
            return StreamCopy(name, stream)
    except OSError as error:
        raise unreadable(name, error) from None


def _keeping(copies: dict[Path, StreamCopy], clip: Clip) -> Clip:
    """The clip, holding on to the temporary files that it reads."""

    def frames(_held: object = copies) -> Frames:
        yield from clip.frames()

    files = tuple(file for file in clip.files if file not in copies)
    return replace(clip, frames=frames, files=files)


def _mention_shell_order(names: list[str], notify: Notify) -> None:
    """A shell expands `*.png` to 1, 10, 2, which is rarely what its user had in mind."""
    if len(names) > 2 and names == sorted(names) and names != natural_order(names):
        notify(
            "the stills play in the order given, which is not their natural order; "
            "to sort them, give their folder or put the pattern in quotes"
        )
