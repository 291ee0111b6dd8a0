"""Atomic output: files are written under temporary names, then all take their place or none."""

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, Self

from anim_dither.errors import AnimDitherError

STDOUT = Path("-")


class Staging:
    """A set of outputs that are not yet in place. Leaving the `with` block discards them."""

    def __init__(self, inputs: Iterable[Path] = ()) -> None:
        self._inputs = {_identity(path) for path in inputs} - {None}
        self._drafts: dict[Path, Path] = {}
        self._files: list[BinaryIO] = []
        self._new_folders: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.discard()

    def check(self, path: Path) -> None:
        """Refuse a path that must not be replaced."""
        if path == STDOUT:
            return
        if _identity(path) in self._inputs:
            raise AnimDitherError(f"{path}: this is also an input; choose another output name")
        try:
            is_folder = path.is_dir()
        except OSError as error:  # The name is too long, or leads through a locked folder.
            raise cannot_write(path, error) from None
        if is_folder:
            raise AnimDitherError(f"{path}: this is a folder; name a file to write")
        if path in self._drafts:
            raise AnimDitherError(f"{path}: two outputs need this name; rename one of them")

    def open(self, path: Path) -> BinaryIO:
        """A seekable file that becomes `path` on commit. The caller may close it, or leave it."""
        try:
            self.check(path)
            folder = Path(tempfile.gettempdir()) if _is_stream(path) else path.resolve().parent
            self._make_folder(folder)
            self._drafts[path] = draft = _unused_name(folder)
            file = draft.open("xb+")
        except OSError as error:
            raise cannot_write(path, error) from None
        self._files = [*(other for other in self._files if not other.closed), file]
        return file

    def size(self) -> int:
        """The bytes written to all files so far."""
        for file in self._files:
            if not file.closed:
                file.flush()
        return sum(draft.stat().st_size for draft in self._drafts.values())

    def adopt(self, other: "Staging") -> None:
        """ScannedClip over another set's files, so that both are committed as one."""
        for path in other._drafts:
            self.check(path)
        self._drafts |= other._drafts
        self._files += other._files
        self._new_folders += other._new_folders
        other._drafts, other._files, other._new_folders = {}, [], []

    def commit(self) -> None:
        """Put every file in place. If one fails, those before it get their old content back."""
        for file in self._files:
            file.close()
        backups: list[Path] = []
        with ExitStack() as undo:
            # What went down a pipe cannot be called back, so streams come last.
            for path in sorted(self._drafts, key=_is_stream):
                try:
                    if _is_stream(path):
                        _send(self._drafts[path], path)
                    else:
                        _replace(self._drafts[path], path.resolve(), undo, backups)
                except OSError as error:
                    raise cannot_write(path, error) from None
            undo.pop_all()
        for backup in backups:
            backup.unlink()
        self._new_folders.clear()
        self.discard()

    def discard(self) -> None:
        """Remove every file and folder that was made but not committed."""
        for file in self._files:
            with suppress(OSError):  # On a full disk, closing fails as well.
                file.close()
        for draft in self._drafts.values():
            with suppress(OSError):
                draft.unlink()
        for folder in reversed(self._new_folders):
            with suppress(OSError):
                folder.rmdir()
        self._drafts, self._files, self._new_folders = {}, [], []

    def _make_folder(self, folder: Path) -> None:
        if not folder.exists():
            self._make_folder(folder.parent)
            folder.mkdir(exist_ok=True)
            self._new_folders.append(folder)


def cannot_write(path: Path, error: OSError) -> AnimDitherError:
    cause = error.strerror or error
    return AnimDitherError(f"{path}: cannot write it ({cause}); make room or choose another place")


def _identity(path: Path) -> tuple[int, int] | None:
    """The same for all names of one file, whatever links or letter case lead to it."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _is_stream(path: Path) -> bool:
    """Standard output, a named pipe or a device: written to, never replaced."""
    return path == STDOUT or (path.exists() and not path.is_file())


def _unused_name(folder: Path) -> Path:
    return folder / f".anim-dither-{secrets.token_hex(8)}.tmp"


def _send(draft: Path, path: Path) -> None:
    with draft.open("rb") as source, ExitStack() as stack:
        stream = sys.stdout.buffer if path == STDOUT else stack.enter_context(path.open("wb"))
        shutil.copyfileobj(source, stream)
        stream.flush()


def _replace(draft: Path, path: Path, undo: ExitStack, backups: list[Path]) -> None:
    if path.exists():
        shutil.copymode(path, draft)
        backup = _unused_name(path.parent)
        undo.callback(backup.unlink, missing_ok=True)
        try:
            os.link(path, backup)
        except OSError:  # FAT and some network drives have no links.
            shutil.copy2(path, backup)
        backups.append(backup)
        undo.callback(backup.replace, path)
    else:
        undo.callback(path.unlink, missing_ok=True)
    draft.replace(path)
