"""From the names that a user gives to the files they mean: folders, globs and streams."""

import fnmatch
import glob
import mimetypes
import os
import re
import shutil
import sys
import tempfile
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from anim_dither.edit.spool import NoRoomError
from anim_dither.errors import AnimDitherError
from anim_dither.formats import numbered
from anim_dither.read.damage import unreadable
from anim_dither.runtime.report import Notify

IMAGE_SUFFIXES = {
    *(".png", ".apng", ".jpg", ".jpeg", ".jpe", ".jfif", ".gif", ".webp", ".avif", ".bmp"),
    *(".tif", ".tiff", ".tga", ".pcx", ".ppm", ".pgm", ".pbm", ".pnm", ".qoi", ".jp2", ".dds"),
}
_SYSTEM_FILES = {"thumbs.db", "ehthumbs.db", "desktop.ini"}


def list_folder(name: str, outputs: list[Path], notify: Notify) -> list[str]:
    """The images in a folder, in natural order."""
    try:
        files = _wanted([str(path) for path in Path(name).iterdir() if not path.is_dir()], outputs)
    except OSError as error:
        raise unreadable(name, error) from None
    images = [file for file in files if Path(file).suffix.lower() in IMAGE_SUFFIXES]
    if not images:
        raise AnimDitherError(
            f"{name}: the folder holds no images, outputs aside; "
            "give a folder of PNG, JPEG or similar files, or name the files"
        )
    for file in sorted(set(files) - set(images)):
        if (mimetypes.guess_type(Path(file).name)[0] or "").startswith(("image/", "video/")):
            notify(f"{name}: {Path(file).suffix} files in a folder are skipped")
    return images


def expand(pattern: str, outputs: list[Path]) -> list[str]:
    """The files and folders that a glob or a `%04d` pattern matches, in natural order."""
    try:
        matches = _matches(pattern)
    except PermissionError as error:
        raise unreadable(pattern, error) from None
    except (OSError, ValueError):  # Not even a possible name.
        matches = []
    if found := _wanted(matches, outputs):
        return found
    if re.match(r"\w\w+://", pattern):
        raise AnimDitherError(f"{pattern}: only local files are read; download it first")
    if re.search(r"[*?]", pattern):
        raise AnimDitherError(f"{pattern}: no input matches this pattern; check it")
    raise AnimDitherError(f"{pattern}: no such file or folder; check the name")


def _matches(pattern: str) -> list[str]:
    matches = glob.glob(pattern, recursive=True)  # noqa: PTH207
    if "**" in pattern:
        return [match for match in matches if not Path(match).is_dir()]
    if matches:
        return matches
    folder, leaf = Path(pattern).parent, Path(pattern).name  # The folder's name may hold brackets.
    return [
        str(path)
        for path in folder.iterdir()
        if fnmatch.fnmatch(path.name, leaf) or numbered.matches(leaf, path.name)
    ]


def natural_order(names: Iterable[str]) -> list[str]:
    """2 before 10, whatever the letter case, and the same on every system."""
    from natsort import natsorted, ns

    return natsorted(sorted(names), alg=ns.PATH | ns.IGNORECASE)


def _wanted(names: list[str], outputs: list[Path]) -> list[str]:
    """Without hidden files and what an earlier run wrote, in natural order."""
    visible = [
        name
        for name in names
        if not Path(name).name.startswith(".") and Path(name).name.lower() not in _SYSTEM_FILES
    ]
    written = {name for name in visible if any(_writes(output, Path(name)) for output in outputs)}
    # A file numbered like the other frames is one of them. It stays an input, and so is safe.
    series = {_series(name) for name in visible if name not in written}
    return natural_order(name for name in visible if name not in written or _series(name) in series)


def _series(name: str) -> Path:
    return Path(name).with_name(re.sub(r"\d+", "0", Path(name).name))


def _writes(output: Path, file: Path) -> bool:
    named = os.path.normcase(output.name) == os.path.normcase(file.name)
    if output.suffix.lower() == ".json":  # An atlas's pages lie beside it.
        named |= bool(re.fullmatch(re.escape(output.stem) + r"(-\d+)?\.(png|json)", file.name))
    return (named or numbered.matches(output.name, file.name)) and (
        output.parent.resolve() == file.parent.resolve()
    )


class StreamCopy:
    """A stream's bytes in a file that ffmpeg can seek in. It lasts as long as this object."""

    def __init__(self, name: str, stream: BinaryIO) -> None:
        try:
            descriptor, path = tempfile.mkstemp(prefix="anim-dither-")
            self.path = Path(path)
            weakref.finalize(self, self.path.unlink, missing_ok=True)
            with os.fdopen(descriptor, "wb") as copy:
                shutil.copyfileobj(stream, copy)
        except OSError as error:
            raise NoRoomError(name, error) from None

    @classmethod
    def of_standard_input(cls, name: str) -> "StreamCopy":
        if sys.stdin is None or sys.stdin.isatty():
            raise AnimDitherError(f"{name}: nothing is piped in; pipe a file in, or name one")
        return cls(name, sys.stdin.buffer)
