"""Frames kept in an anonymous temporary file, so that memory stays flat."""

import os
import shutil
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from anim_dither.edit.changes import changed_tiles, knowing_changes
from anim_dither.edit.passes import Frames
from anim_dither.edit.tile_file import Loader, Stored, TileFile
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Frame

_MOST_BYTES = 2 * 2**30  # Beyond this the file leaves the page cache, and decoding is as quick.
_SHARE_OF_FREE_DISK = 4  # Takes a quarter at most: the outputs need room too.
_TRIAL_SHARE = 16  # After a sixteenth of the room, it is clear how quickly a clip fills it.


class NoRoomError(AnimDitherError):
    """The temporary folder cannot take what has to be kept."""

    def __init__(self, name: str, cause: OSError) -> None:
        super().__init__(
            f"{name}: cannot keep a temporary copy ({cause.strerror or cause}); "
            "free some disk space, or point TMPDIR at a folder that has some"
        )


class _Entry(NamedTuple):
    picture: Stored
    duration: Fraction
    name: str


class Spool:
    """A list of frames on disk. A tile that is as in the frame before is not stored again."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._entries: list[_Entry] = []
        self._newest: Frame | None = None
        self._open()

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def bytes(self) -> int:
        return self._file.bytes

    def close(self) -> None:
        self._file.close()

    def append(self, frame: Frame) -> None:
        if self._writer != os.getpid():  # A forked child reads the shared file, and writes its own.
            self._open()
        changed = changed_tiles(self._newest, frame)
        try:
            picture = self._file.add(frame.pixels, changed)
        except OSError as error:
            raise NoRoomError(self._name, error) from None
        self._entries.append(_Entry(picture, frame.duration, frame.name))
        self._newest = frame

    def replay(self, positions: Iterable[int]) -> Frames:
        """Read-only frames. Played forward or backward, they know their changes."""
        loader = Loader()
        for position in positions:
            yield self.frame_at(position, loader)

    def frame_at(self, position: int, loader: Loader) -> Frame:
        picture, duration, name = self._entries[position]
        pixels, change = loader.load(picture)
        return Frame(pixels, duration, name, change=change)

    def _open(self) -> None:
        try:
            self._file = TileFile()
        except OSError as error:
            raise NoRoomError(self._name, error) from None
        self._writer, self._newest = os.getpid(), None


class _Recorder:
    """Records one pass at a time, until one is complete or turns out not to fit."""

    def __init__(self, clip: Clip) -> None:
        self._clip = clip
        self._complete: Spool | None = None
        self._may_record = threading.Lock()  # Never released once recording is over for good.

    def frames(self) -> Frames:
        if self._complete is not None:
            yield from self._complete.replay(range(len(self._complete)))
        elif self._may_record.acquire(blocking=False):
            yield from self._record()
        else:
            yield from self._clip.frames()

    def _record(self) -> Frames:
        try:
            free = shutil.disk_usage(tempfile.gettempdir()).free
            spool = Spool(self._clip.name)
        except (OSError, NoRoomError):
            yield from self._clip.frames()
            return
        room, fits = min(_MOST_BYTES, free // _SHARE_OF_FREE_DISK), True
        expected = self._clip.expected_frames or 0
        try:
            with closing(self._clip.frames()) as source:
                for frame in knowing_changes(source):
                    if fits and not (fits := _stored(spool, frame, room, expected)):
                        spool.close()
                    yield frame
        except BaseException:
            spool.close()
            if fits:
                self._may_record.release()
            raise
        if fits:
            self._complete = spool

    def close(self) -> None:
        self._may_record.acquire(blocking=False)
        spool, self._complete = self._complete, None
        if spool is not None:
            spool.close()


def _stored(spool: Spool, frame: Frame, room: int, expected_frames: int) -> bool:
    """False once the clip is too long, or at its pace so far will be. Still parts take no room."""
    try:
        spool.append(frame)
    except NoRoomError:
        return False
    is_foreseeable = spool.bytes * _TRIAL_SHARE > room and len(spool) < expected_frames
    return spool.bytes * (expected_frames / len(spool) if is_foreseeable else 1) <= room


@contextmanager
def spooled(clip: Clip) -> Iterator[Clip]:
    """The same clip, decoded once: passes after the first complete one read a temporary file.

    A clip that does not fit in 2 GiB, or in a quarter of the free disk, is decoded every time.
    """
    with closing(_Recorder(clip)) as recorder:
        yield replace(clip, frames=recorder.frames)


class Replayable:
    """Makes a one-shot iterator repeatable. It is read no further than some pass needs."""

    def __init__(self, name: str, frames: Iterator[Frame]) -> None:
        self._source = frames
        self._spool = Spool(name)
        self._lock = threading.Lock()
        self._failure: BaseException | None = None

    def frames(self) -> Frames:
        position, loader = 0, Loader()
        while frame := self._frame_at(position, loader):
            yield frame
            position += 1

    def _frame_at(self, position: int, loader: Loader) -> Frame | None:
        with self._lock:
            if position < len(self._spool):
                return self._spool.frame_at(position, loader)
            if self._failure:  # A failed iterator looks finished, which would hide the loss.
                raise self._failure
            try:
                if frame := next(self._source, None):
                    self._spool.append(frame)
            except BaseException as failure:
                self._failure = failure
                raise
            return frame
