"""Telling the files that we wrote from a user's own, without adding a byte to them.

The last digits of an output's modification time are a checksum of its name, its size and the rest
of that time. So saving over the file, or renaming it, takes the mark away. Where the file system
keeps coarser times, as FAT does, no file is marked, and all count as the user's.
"""

import os
import zlib
from contextlib import suppress
from pathlib import Path

_TICK_NANOSECONDS = 100  # The finest that NTFS stores.
_TICKS = 10**6  # A time moves back by under 0.1 s, and one other file in a million looks marked.
_PERIOD_NANOSECONDS = _TICKS * _TICK_NANOSECONDS


def mark(path: Path) -> None:
    with suppress(OSError):  # Only its owner may set a file's time.
        status = path.stat()
        period = status.st_mtime_ns // _PERIOD_NANOSECONDS
        time = _marked_time(path, status.st_size, period)
        if time > status.st_mtime_ns:  # Build tools complain of times in the future.
            time = _marked_time(path, status.st_size, period - 1)
        os.utime(path, ns=(status.st_atime_ns, time))


def is_marked(path: Path) -> bool:
    """Whether we wrote this file under this name, and nobody has changed it since."""
    try:
        status = path.stat()
    except OSError:
        return False
    period = status.st_mtime_ns // _PERIOD_NANOSECONDS
    return status.st_mtime_ns == _marked_time(path, status.st_size, period)


def _marked_time(path: Path, size: int, period: int) -> int:
    checksum = zlib.crc32(os.fsencode(f"{path.name}/{size}/{period}"))
    ticks = 1 + checksum % (_TICKS - 1)  # Never 0, which every coarse time ends in.
    return period * _PERIOD_NANOSECONDS + ticks * _TICK_NANOSECONDS
