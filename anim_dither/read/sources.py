"""Sorting what the user gave into inputs, each an animation of its own."""

import io
import itertools
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from anim_dither.edit.geometry import reframe
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Frame
from anim_dither.options.settings import Settings
from anim_dither.read import memory
from anim_dither.read.applied import was_read
from anim_dither.read.detect import Timeline, mention_no_layers
from anim_dither.read.files import open_files
from anim_dither.read.streams import SealedFile
from anim_dither.read.user_clips import checked_clip, open_frames
from anim_dither.runtime.report import Notify

File: TypeAlias = str | os.PathLike[str] | IO[bytes] | bytes
Picture: TypeAlias = NDArray[Any] | Image.Image
Animation: TypeAlias = (
    File | Picture | Frame | Clip | Iterable[File] | Iterable[Picture] | Iterable[Frame]
)
Source: TypeAlias = Animation | Iterable[Clip] | Mapping[str, Animation]
"""A file, folder, glob, `-` or open binary file; an array, Pillow image, `Frame` or `Clip`; several
of one kind; or a dictionary of named animations."""


def open_inputs(
    source: object, settings: Settings, notify: Notify, outputs: list[Path], timeline: Timeline
) -> list[Clip]:
    """Clips with the picture options applied. Stills are not `timed`: --fps is their own rate."""
    if isinstance(source, Image.Image):
        if file := memory.animation_file(source):
            source = file
        elif clip := memory.open_animated_image(source, notify):
            return [reframe(clip, settings, notify)]
    first, items = _items(source)
    if _is_file(first):
        return open_files(list(map(_file, items)), settings, notify, outputs, timeline)
    mention_no_layers(settings, notify)
    if isinstance(first, Clip):
        return [reframe(_clip(item, notify), settings, notify) for item in items]
    if isinstance(first, Frame):
        return [reframe(open_frames(items, notify), settings, notify)]
    table = memory.picture_table(first) if settings.keep_indices else None
    if settings.split_rows:
        return memory.open_sheets(items, settings, notify, table)
    return [memory.open_pictures(items, settings, notify, table)]


def peeked(source: object) -> tuple[object, object]:
    """The source, and something that stands for it without using it up: an iterator's first."""
    if not isinstance(source, Iterator) or _is_file(source):
        return source, source
    first, items = _items(source)
    return items, first


def _items(source: object) -> tuple[object, Iterable[object]]:
    """The first item, which tells their kind, and all of them. A generator stays lazy."""
    items: Iterable[object]
    if _is_file(source) or isinstance(source, Clip | Frame | Image.Image):
        items = [source]
    elif hasattr(source, "__array__"):
        items = memory.split_array(np.asarray(source))
    elif isinstance(source, Iterable) and not isinstance(source, Mapping):
        items = source
    else:
        raise AnimDitherError(
            f"a {type(source).__name__} cannot be read; give paths, arrays or Pillow images"
        )
    rest = iter(items)
    for first in rest:
        return first, items if isinstance(items, Sequence) else itertools.chain([first], rest)
    raise AnimDitherError("there is nothing to read; give at least one file or frame")


def _is_file(item: object) -> bool:
    return isinstance(item, str | os.PathLike | bytes | bytearray) or hasattr(item, "read")


def _file(item: Any) -> str | SealedFile | IO[bytes]:
    if not _is_file(item):
        raise AnimDitherError("paths and pictures cannot be mixed; give only one kind")
    if isinstance(item, SealedFile):
        return item
    if isinstance(item, str | os.PathLike):
        return os.fsdecode(item)
    return io.BytesIO(item) if isinstance(item, bytes | bytearray) else item


def _clip(item: object, notify: Notify) -> Clip:
    if not isinstance(item, Clip):
        raise AnimDitherError(f"a {type(item).__name__} and Clips cannot be mixed; give one kind")
    return replace(item if was_read(item) else checked_clip(item, notify), timed=True)
