"""Files that the page sends, streamed into a folder under names of our own."""

import json
import re
import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from anim_dither.errors import AnimDitherError
from anim_dither.palette.files import PALETTE_SUFFIXES, binary
from anim_dither.preview.channel import CancelledError
from anim_dither.preview.form import Values
from anim_dither.read.paths import natural_order
from anim_dither.read.streams import SealedFile

MOST_UPLOAD_BYTES = 2 * 10**9
MOST_UPLOAD_FILES = 5000
_MOST_HEADER_BYTES = 2**21  # Room for so many files with the longest names.
_LONGEST_NAME = 255
_CHUNK_BYTES = 2**20
_PALETTE_ENDINGS = (*PALETTE_SUFFIXES, ".aco", ".kpl")


@dataclass(frozen=True)
class Upload:
    """`values` are the page's options at the time."""

    files: list[SealedFile]
    values: Values
    is_palette: bool


class Body:
    """The rest of a request, of a known length."""

    def __init__(self, read: Callable[[int], bytes], length: int) -> None:
        self._read, self.left = read, length

    def chunks(self, count: int) -> Iterator[bytes]:
        if count > self.left:
            raise ValueError("the request is shorter than it says")
        while count:
            if not (chunk := self._read(min(count, _CHUNK_BYTES))):
                raise CancelledError
            count, self.left = count - len(chunk), self.left - len(chunk)
            yield chunk

    def skip(self) -> None:
        """A browser reads no answer until it has sent everything."""
        for _ in self.chunks(self.left):
            pass


def receive(body: Body, folder: Path) -> Upload:
    """The body is a length, a JSON header, and the files' bytes. `page/opening.js` writes it."""
    listed, values, is_palette = _header(body)
    files = {}
    for number, (name, size) in enumerate(listed):
        path = folder / f"{number}{_ending(name)}"
        try:
            with path.open("xb") as file:
                file.writelines(body.chunks(size))
        except (ConnectionError, TimeoutError):
            raise CancelledError from None
        except OSError as error:
            raise AnimDitherError(
                f"{name}: it cannot be kept in the temporary folder ({error.strerror}); "
                "name it on the command line, which makes no copy"
            ) from None
        if name in files:
            raise AnimDitherError(f"{name}: two files have this name; rename one")
        files[name] = SealedFile(path, name)
    ordered = [files[name] for name in natural_order(files)]
    return Upload(ordered, values, is_palette or all(map(_is_palette, ordered)))


def _header(body: Body) -> tuple[list[tuple[str, int]], Values, bool]:
    with suppress(ValueError, RecursionError):
        (length,) = struct.unpack(">I", b"".join(body.chunks(4)))
        match length <= _MOST_HEADER_BYTES and json.loads(b"".join(body.chunks(length))):
            case {"files": list(files), "values": dict(values), "isPalette": bool(is_palette)}:
                listed = list(map(_listed, files))
                is_whole = sum(size for _, size in listed) == body.left
                if is_whole and 0 < len(listed) <= MOST_UPLOAD_FILES:
                    return listed, values, is_palette
    raise AnimDitherError("this upload is not in the page's form; reload the page, and try again")


def _listed(entry: object) -> tuple[str, int]:
    """A browser sends no folder with a name, and the command could show no control character."""
    match entry:
        case [str(name), int(size)] if size >= 0:
            leaf = name.rpartition("/")[2][-_LONGEST_NAME:]
            return re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", "\ufffd", leaf) or "upload", size
    raise ValueError("a file is a name and a size")


def _ending(name: str) -> str:
    """Formats without a signature are known by it."""
    found = re.search(r"\.[a-z0-9]{1,10}$", name.lower())
    return found[0] if found else ""


def _is_palette(file: SealedFile) -> bool:
    """Adobe's swatches have the same ending as Aseprite's sprites."""
    with file.path.open("rb") as stream:
        is_adobe = binary.is_adobe_swatches(stream.read(16))
    return is_adobe or file.name.lower().endswith(_PALETTE_ENDINGS)
