"""What ffmpeg does not say of a file, but its structure does: cut short, joined, encrypted."""

import os
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

_OPEN_ENDED = 2**32 - 1  # The length in an AVI that was written to a pipe.
_INDEX_BYTES = 2**24  # More than the index of a feature film.
_ENCRYPTED = re.compile(rb"stsd.{12}encv", re.DOTALL)  # A track's first sample description.
_FLV_HEADER_BYTES = 13
_FLV_TAG_REST = 11  # The bytes around a tag's data, without its type and length.
_OGG_PAGE = struct.Struct("<4sxB20xB")  # The signature, the flags, and how many lengths follow.
_OGG_FIRST_PAGE = 2
_BOXES_WITH_FRAMES = (b"mdat", b"moof")  # Cameras append all sorts of bytes after the last box.


def is_cut_short(path: Path, container: str) -> bool:
    size = path.stat().st_size
    with path.open("rb") as file:
        if container == "avi":
            return size < int.from_bytes(file.read(8)[4:], "little") < _OPEN_ENDED
        boxes = _boxes(file, size) if container.startswith("mov") else ()
        return any(end > size and kind in _BOXES_WITH_FRAMES for kind, end in boxes)


def has_sequel(path: Path, container: str) -> bool:
    """Whether a second MP4, FLV or Ogg file follows the first, as after `cat`."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if container == "flv":
            return _flv_begins_again(file)
        if container == "ogg":
            return _ogg_begins_again(file)
        boxes = _boxes(file, size) if container.startswith("mov") else ()
        return [kind for kind, _ in boxes].count(b"moov") > 1


def is_encrypted(path: Path, container: str) -> bool:
    """An MP4's index then lists its video under the type `encv`."""
    if not container.startswith("mov"):
        return False
    with path.open("rb") as file:
        start = 0
        for kind, end in _boxes(file, path.stat().st_size):
            if kind == b"moov":
                file.seek(start)
                return bool(_ENCRYPTED.search(file.read(min(end - start, _INDEX_BYTES))))
            start = end
    return False


def _flv_begins_again(file: BinaryIO) -> bool:
    file.seek(_FLV_HEADER_BYTES)
    while len(tag := file.read(4)) == 4 and tag != b"FLV\1":
        file.seek(int.from_bytes(tag[1:]) + _FLV_TAG_REST, os.SEEK_CUR)
    return tag == b"FLV\1"


def _ogg_begins_again(file: BinaryIO) -> bool:
    """All of a file's streams begin before any goes on."""
    has_begun = False
    while len(page := file.read(_OGG_PAGE.size)) == _OGG_PAGE.size:
        signature, flags, segments = _OGG_PAGE.unpack(page)
        if signature != b"OggS":
            break
        if has_begun and flags & _OGG_FIRST_PAGE:
            return True
        has_begun |= not flags & _OGG_FIRST_PAGE
        file.seek(sum(file.read(segments)), os.SEEK_CUR)
    return False


def _boxes(file: BinaryIO, size: int) -> Iterator[tuple[bytes, int]]:
    """Each outermost box's kind, and where it says that it ends."""
    position = 0
    while position + 8 <= size:
        file.seek(position)
        length, kind, long_length = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\0"))
        length = long_length if length == 1 else length
        if length < 8:  # Zero means "up to the end of the file".
            return
        position += length
        yield kind, position
