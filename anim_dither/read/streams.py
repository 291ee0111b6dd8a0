"""Inputs that are not plain files: standard input, named pipes and a program's open files."""

import io
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, BinaryIO, NamedTuple, cast

from anim_dither.errors import AnimDitherError
from anim_dither.read.damage import unreadable
from anim_dither.read.paths import StreamCopy

_STANDARD_INPUT = "standard input"
_NAMELESS = "the file object"


@dataclass(frozen=True)
class SealedFile:
    """A file from elsewhere, such as an upload. Reading it opens no other file and no address.

    Its `name` is only text, for messages and titles.
    """

    path: Path
    name: str

    def __fspath__(self) -> str:
        return str(self.path)


class InputFile(NamedTuple):
    """Where an input's bytes are, and what messages call it. Keep `copy` while reading `path`."""

    path: Path
    name: str
    copy: StreamCopy | None = None
    is_sealed: bool = False


def as_file(item: str | SealedFile | IO[bytes]) -> InputFile:
    """A file that readers can seek in and read again."""
    if isinstance(item, SealedFile):
        return InputFile(item.path, item.name, is_sealed=True)
    if not isinstance(item, str):
        return _from_file_object(item)
    if item == "-":
        copy = StreamCopy.of_standard_input(_STANDARD_INPUT)
        return InputFile(copy.path, _STANDARD_INPUT, copy)
    try:
        if not Path(item).is_fifo():
            return InputFile(Path(item), item)
        with Path(item).open("rb") as stream:
            return _copied(item, stream)
    except OSError as error:
        raise unreadable(item, error) from None


def _from_file_object(stream: IO[Any]) -> InputFile:
    """From its position, which is kept. One at its end was just written, and is read whole."""
    name = getattr(stream, "name", None)
    name = name if isinstance(name, str) and name else _NAMELESS
    try:
        if not isinstance(stream.read(0), bytes):
            raise AnimDitherError(f"{name}: it is open as text; open it in binary mode, 'rb'")
        if not (hasattr(stream, "seekable") and stream.seekable()):
            return _copied(name, stream)
        position = stream.tell()
        start = position if stream.read(1) else 0
        try:
            stream.seek(start)
            if not start and _is_file_named(stream, name):
                return InputFile(Path(name), name)  # An atlas finds its sheet by this path.
            return _copied(name, stream)
        finally:
            stream.seek(position)
    except (OSError, ValueError) as error:
        raise AnimDitherError(
            f"{name}: cannot be read ({error}); give a file that is open for reading, or its path"
        ) from None


def _is_file_named(stream: object, name: str) -> bool:
    """Not so for a gzip file, say, which has the name of its packed bytes."""
    if isinstance(stream, io.BufferedReader | io.BufferedRandom | io.FileIO):
        with suppress(OSError, AttributeError):
            return os.path.samestat(os.fstat(stream.fileno()), Path(name).stat())
    return False


def _copied(name: str, stream: IO[Any]) -> InputFile:
    copy = StreamCopy(name, cast(BinaryIO, stream))
    return InputFile(copy.path, name, copy)
