"""A job's outputs while they are being written, and the checks that guard other files from them."""

import errno
import os
import stat
import tempfile
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self

from anim_dither.errors import AnimDitherError, raise_if_reader_left
from anim_dither.runtime.places import place, resolved
from anim_dither.write.staging.placing import Placing, delete, open_private, unused_name
from anim_dither.write.staging.streams import StreamPath, is_stream, send

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _StagedFile(NamedTuple):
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
        self._inputs = {place(path) for path in inputs if os.path.isfile(path)}  # noqa: PTH113
        self._guard = guard
        self._drafts: dict[Hashable, _StagedFile] = {}  # By their places.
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
            if _place(path) in self._inputs:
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
            folder = resolved(path).parent
            if is_stream(path) or (path.exists() and not os.access(folder, os.W_OK)):
                temporary = unused_name(Path(tempfile.gettempdir()))
                self._drafts[_place(path)] = _StagedFile(path, temporary)
                file = open_private(temporary)
            else:
                self._make_folder(folder)
                temporary = unused_name(folder)
                self._drafts[_place(path)] = _StagedFile(path, temporary)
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

    def drafts(self) -> list[_StagedFile]:
        """Each output with the temporary file that holds it, complete and closed."""
        for file in self._files:
            file.close()
        return list(self._drafts.values())

    def adopt(self, other: "Staging") -> None:
        """Take over another set's files, so that both are committed as one."""
        self.check(*(draft.output for draft in other._drafts.values()))
        self._drafts |= other._drafts
        self._files += other._files
        self._new_folders += other._new_folders
        other._drafts, other._files, other._new_folders = {}, [], []

    def commit(self, obsolete: Iterable[Path] = ()) -> None:
        """Put every file in place and remove the obsolete ones; or, on failure, change nothing."""
        # What went down a pipe cannot be called back, so streams come last.
        drafts = sorted(self.drafts(), key=lambda draft: is_stream(draft.output))
        with Placing() as placing:
            try:
                for path in obsolete:
                    placing.remove(path)
                for path, temporary in drafts:
                    if is_stream(path):
                        send(temporary, path)
                    else:
                        placing.put(temporary, resolved(path))
            except OSError as error:
                if isinstance(path, StreamPath) and path.is_standard_output:
                    raise_if_reader_left(error)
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
                delete(draft.temporary)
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
        way_out = "make it writable, close any program that has it open, or choose another place"
    elif error.errno in _NO_ROOM:
        way_out = "make room or choose another place"
    else:
        way_out = "choose another name or place"
    return AnimDitherError(f"{path}: cannot write it ({error.strerror or error}); {way_out}")


def _place(path: Path) -> Hashable:
    return path.place() if isinstance(path, StreamPath) else place(path)
