"""Which reader opens a file. Its first bytes decide, so a wrong extension does no harm."""

import mmap
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from anim_dither.edit.geometry import reframe
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip
from anim_dither.options.settings import Settings
from anim_dither.read.aseprite.opener import is_aseprite, open_aseprite
from anim_dither.read.atlas.alignment import on_one_canvas
from anim_dither.read.atlas.json_file import is_json
from anim_dither.read.atlas.opener import open_atlas
from anim_dither.read.damage import unreadable
from anim_dither.read.flic.opener import is_flic, open_flic
from anim_dither.read.image.opener import Still, open_image
from anim_dither.read.paths import IMAGE_SUFFIXES
from anim_dither.read.video.opener import open_video
from anim_dither.runtime.report import Notify

_HEAD_BYTES = 256
_PICTURE_ENDINGS = {b"\x89PNG": b"IEND\xaeB`\x82", b"\xff\xd8": b"\xff\xd9", b"P6": b"", b"P5": b""}
_JPEG_EXTRAS = b"MPF\0"  # Announces the previews and gain maps that follow a photo.
_JPEG_HEADER_BYTES = 2**17
_SHARED_START = 10  # Bytes that all pictures of one stream begin with.


class Timeline(Enum):
    """Whether a source's animations play one after another, and so what --start counts from."""

    APART = auto()  # Each has its own time, as in an atlas.
    JOINED = auto()  # They play in turn.
    SHARED = auto()  # They play in turn with those of other files.


class Reader(NamedTuple):
    """A format with a reader of our own.

    Attributes:
        matches: Takes the file's first bytes and its path.
        open: Takes `open_file`'s arguments; gives the clips, not yet cropped or resized.
    """

    matches: Callable[[bytes, Path], bool]
    open: Callable[[Path, str, Settings, Notify], list[Clip]]


# What no row matches is tried as an image, and then as a video.
READERS: list[Reader] = [
    Reader(lambda head, _: is_flic(head), lambda path, name, *_: [open_flic(path, name)]),
    Reader(is_aseprite, open_aseprite),
    Reader(is_json, open_atlas),
]


def open_file(
    path: Path, name: str, settings: Settings, notify: Notify, timeline: Timeline
) -> list[Clip] | list[Still]:
    """The file's animations, cropped and resized, or else its stills."""
    head = _head(path, name)
    for reader in READERS:
        if reader.matches(head, path):
            clips = reader.open(path, name, settings, notify)
            # Only the animations that are wanted decide the size of their shared canvas.
            clips = [clip for clip in clips if clip.title == settings.animation] or clips
            if timeline is not Timeline.APART:
                clips = on_one_canvas(clips)
            return [reframe(clip, settings, notify) for clip in clips]
    image = None if _is_picture_stream(path, head) else open_image(path, name, head, notify)
    if isinstance(image, Clip):
        return [reframe(image, settings, notify)]
    if (
        timeline is Timeline.SHARED
    ):  # A video cannot tell which of its frames the longer whole will drop.
        settings = replace(settings, start=None, end=None, fps=None)
    return image or [open_video(path, name, settings, notify)]


def has_own_reader(path: Path, name: str) -> bool:
    """Only such files hold named animations."""
    head = _head(path, name)
    return any(reader.matches(head, path) for reader in READERS)


def _is_picture_stream(path: Path, head: bytes) -> bool:
    """Whole images one after another, as `cat *.png` gives. Pillow would read only the first."""
    ending = next((end for start, end in _PICTURE_ENDINGS.items() if head.startswith(start)), None)
    if ending is None or path.suffix.lower() in IMAGE_SUFFIXES:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        is_one_photo = data.find(_JPEG_EXTRAS, 0, _JPEG_HEADER_BYTES) >= 0
        return not is_one_photo and data.find(ending + head[:_SHARED_START], 1) > 0


def _head(path: Path, name: str) -> bytes:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise unreadable(name, error) from None
    if not head:
        raise AnimDitherError(f"{name}: it is empty; give a video, images or a folder")
    return head
