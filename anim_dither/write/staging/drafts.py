"""A job's outputs while they are being written, and the checks that guard other files from them."""

import errno
import os
import stat
import tempfile
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self

from anim_dither.errors import AnimDitherError
from anim_dither.write.staging.mark import mark
from anim_dither.write.staging.placing import Placing, open_private, unused_name
from anim_dither.write.staging.streams import StreamPath, is_stream, send

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _Draft(NamedTuple):
    output: Path
    temporary: Path


class Staging:
    """A set of outputs that are not yet in place. Leaving the `with` block discards them.

    Args:
        inputs: No output may be one of these, under any name.
        guard: Is shown each file that would be replaced, and raises if it must stay.
    """

    def __init__(
        self, inputs: Iterable[Path] = (), guard: Callable[[Path], None] = lambda _: None
    ) -> None:
        self._inputs = {_identity(path) for path in inputs} - {None}
        self._guard = guard
        self._drafts: dict[Hashable, _Draft] = {}  # By their places.
        self._files: list[BinaryIO] = []
        self._new_folders: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.discard()

    def __contains__(self, path: Path) -> bool:
        return _place(path) in self._drafts

    def check(self, *paths: Path) -> None:
        """Refuse paths that must not be written, or that lead to one place."""
        places: set[Hashable] = set()
        for path in paths:
            if _identity(path) in self._inputs:
                raise AnimDitherError(f"{path}: this is also an input; choose another output name")
            if path in self or _place(path) in places:
                raise AnimDitherError(f"{path}: two outputs need this name; rename one of them")
            places.add(_place(path))
            if not isinstance(path, StreamPath):
                self._check_what_is_there(path)

    def open(self, path: Path) -> BinaryIO:
        """A seekable file that becomes `path` on commit. The caller may close it, or leave it."""
        self.check(path)
        try:
            folder = _resolved(path).parent
            if is_stream(path) or (path.exists() and not os.access(folder, os.W_OK)):
                temporary = unused_name(Path(tempfile.gettempdir()))
                self._drafts[_place(path)] = _Draft(path, temporary)
                file = open_private(temporary)
            else:
                self._make_folder(folder)
                temporary = unused_name(folder)
                self._drafts[_place(path)] = _Draft(path, temporary)
                file = temporary.open("xb+")
        except OSError as error:
            raise cannot_write(path, error) from None
        self._files = [*(other for other in self._files if not other.closed), file]
        return file

    def size(self) -> int:
        """The bytes written to all files so far."""
        for file in self._files:
            if not file.closed:
                file.flush()
        return sum(draft.temporary.stat().st_size for draft in self._drafts.values())

    def adopt(self, other: "Staging") -> None:
        """Take over another set's files, so that both are committed as one."""
        self.check(*(draft.output for draft in other._drafts.values()))
        self._drafts |= other._drafts
        self._files += other._files
        self._new_folders += other._new_folders
        other._drafts, other._files, other._new_folders = {}, [], []

    def commit(self, obsolete: Iterable[Path] = ()) -> None:
        """Put every file in place and remove the obsolete ones; or, on failure, change nothing."""
        for file in self._files:
            file.close()
        with Placing() as placing:
            try:
                for path in obsolete:
                    placing.remove(path)
                # What went down a pipe cannot be called back, so streams come last.
                drafts = sorted(self._drafts.values(), key=lambda draft: is_stream(draft.output))
                for path, temporary in drafts:
                    if is_stream(path):
                        send(temporary, path)
                    else:
                        placing.put(temporary, _resolved(path))
                        mark(path)
            except OSError as error:
                raise cannot_write(path, error) from None
        self._new_folders.clear()
        self.discard()

    def discard(self) -> None:
        """Remove every file and folder that was made but not committed."""
        for file in self._files:
            with suppress(OSError):  # On a full disk, closing fails as well.
                file.close()
        for draft in self._drafts.values():
            with suppress(OSError):
                draft.temporary.unlink()
        for folder in reversed(self._new_folders):
            with suppress(OSError):
                folder.rmdir()
        self._drafts, self._files, self._new_folders = {}, [], []

    def _check_what_is_there(self, path: Path) -> None:
        try:
            mode = path.stat().st_mode
        except FileNotFoundError:
            if path.is_symlink():  # Writing through it would make a file somewhere else.
                self._guard(path)
            return
        except OSError as error:  # The name is too long, or leads round a loop or through a file.
            raise cannot_write(path, error) from None
        if stat.S_ISDIR(mode):
            raise AnimDitherError(f"{path}: this is a folder; name a file to write")
        if stat.S_ISREG(mode):
            self._guard(path)

    def _make_folder(self, folder: Path) -> None:
        for missing in reversed([one for one in (folder, *folder.parents) if not one.exists()]):
            missing.mkdir(exist_ok=True)
            self._new_folders.append(missing)


def cannot_write(path: Path, error: OSError) -> AnimDitherError:
    if isinstance(error, PermissionError):
        way_out = "close any program that has it open, or choose another place"
    elif error.errno in _NO_ROOM:
        way_out = "make room or choose another place"
    else:
        way_out = "choose another name or place"
    return AnimDitherError(f"{path}: cannot write it ({error.strerror or error}); {way_out}")


def _resolved(path: Path) -> Path:
    return Path(os.path.realpath(path))  # Path.resolve raises RuntimeError for a loop of links.


def _place(path: Path) -> Hashable:
    """The same for all names that lead to where a file is or will be."""
    if isinstance(path, StreamPath):
        return "descriptor", path.stream if isinstance(path.stream, int) else id(path.stream)
    return os.path.normcase(_resolved(path))


def _identity(path: Path) -> Hashable | None:
    """The same for all names of a file that exists, whatever links or letter case lead to it."""
    try:
        status = path.status() if isinstance(path, StreamPath) else path.stat()
    except OSError:
        return None
    if status is None or not stat.S_ISREG(status.st_mode):
        return None
    if not status.st_ino:  # WebDAV and sshfs number no file, and may ignore letter case.
        return str(_resolved(path)).casefold()
    return status.st_dev, status.st_ino
