"""ffmpeg says nothing of an AVI or an MP4 that is cut between two frames, but their headers do."""

import struct
from pathlib import Path
from typing import BinaryIO

_OPEN_ENDED = 2**32 - 1  # The length in an AVI that was written to a pipe.
_BOXES_WITH_FRAMES = (b"mdat", b"moof")  # Cameras append all sorts of bytes after the last box.


def is_cut_short(path: Path, container: str) -> bool:
    size = path.stat().st_size
    with path.open("rb") as file:
        if container == "avi":
            return size < int.from_bytes(file.read(8)[4:], "little") < _OPEN_ENDED
        return container.startswith("mov") and _last_box_overruns(file, size)


def _last_box_overruns(file: BinaryIO, size: int) -> bool:
    position = 0
    while position + 8 <= size:
        file.seek(position)
        length, kind, long_length = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\0"))
        length = long_length if length == 1 else length
        if length < 8:  # Zero means "up to the end of the file".
            return False
        position += length
        if position > size:
            return kind in _BOXES_WITH_FRAMES
    return False
