"""Running ffmpeg on one local file: its raw output, its log, and its end."""

import os
import queue
import socket
import subprocess
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from anim_dither.errors import AnimDitherError
from anim_dither.model.limits import MAX_PIXELS
from anim_dither.read.video.ffmpeg_log import LOG_SAMPLES, Log, Stamp
from anim_dither.runtime.ffmpeg import GET_FFMPEG, LACKING, CannotStartError, local_input, start

_SOCKET_BUFFER = 4 * 2**20  # A 720p frame, where the system allows that much.
_SOCKET_AS_OUTPUT = os.name == "posix"  # Windows cannot give a child a socket as its output.
_SMALLEST_BUFFER = 2**16  # No better than any system's default.


class Ffmpeg:
    """One run over one stream, as `-map` names it. Leaving the block ends it.

    `before` and `after` are the options of the input and of the output. The filters in `after`
    must include `LOG_STAMPS`, and if some frames are dropped later, `LOG_SAMPLES` after that.
    """

    def __init__(
        self, path: Path, name: str, stream: str, before: list[str], after: list[str]
    ) -> None:
        self.log = Log(sampled=any(LOG_SAMPLES in option for option in after))
        self._name = name
        self._stamps: queue.SimpleQueue[Stamp | None] = queue.SimpleQueue()
        self._arguments = [
            *("-loglevel", "repeat+level+info", "-max_pixels", str(MAX_PIXELS), *before),
            *(*local_input(path), "-map", stream, "-fps_mode", "passthrough"),
            *("-map_metadata", "-1", "-map_chapters", "-1", *after, "pipe:1"),
        ]

    def __enter__(self) -> Self:
        # A socket hands over a whole frame in one call. A pipe takes dozens, and after each the
        # reader queues for the GIL.
        self._socket: socket.socket | None
        self._socket, theirs = socket.socketpair() if _SOCKET_AS_OUTPUT else (None, None)
        try:
            if theirs:
                theirs.setblocking(True)
                _widen(theirs)
            if self._socket:
                self._socket.setblocking(True)
            output = theirs.fileno() if theirs else subprocess.PIPE
            self._process = start(self._name, self._arguments, stdout=output)
        except CannotStartError:
            if self._socket:
                self._socket.close()
            raise
        finally:
            if theirs:
                theirs.close()
        self._listener = threading.Thread(target=self._listen, name="ffmpeg log", daemon=True)
        self._listener.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        for output in (self._socket, self._process.stdout):
            if output:
                output.close()
        self._process.wait()
        self._listener.join()

    def next_stamp(self) -> Stamp | None:
        """Waits for the next delivered frame to be logged. None, once, at the end."""
        return self._stamps.get()

    def read_into(self, frame: NDArray[np.uint8]) -> bool:
        """Waits for the next frame. False at the end."""
        rest = frame.data.cast("B")
        while rest:
            if self._socket:
                count = self._socket.recv_into(rest, 0, socket.MSG_WAITALL)
            else:
                count = self._process.stdout.readinto(rest)  # type: ignore[union-attr]
            if not count:
                return False
            rest = rest[count:]
        return True

    def finish(self) -> bool:
        """Waits for the end and for the whole log. True when ffmpeg reports success."""
        status = self._process.wait()
        self._listener.join()
        if status and not (self.log.header or self.log.complaint):
            raise CannotStartError(f"{self._name}: ffmpeg stopped without a word; {GET_FFMPEG}")
        if status and self.log.complaint and LACKING.search(self.log.complaint):
            raise AnimDitherError(
                f"{self._name}: {self.log.program} cannot read it ({self.log.complaint}); "
                + GET_FFMPEG
            )
        return status == 0

    def _listen(self) -> None:
        assert self._process.stderr
        try:
            for line in self._process.stderr:
                if stamp := self.log.read(line.decode(errors="replace").rstrip("\r\n")):
                    self._stamps.put(stamp)
        finally:
            self._process.stderr.close()
            self._stamps.put(None)


def _widen(sender: socket.socket) -> None:
    """Linux cuts a buffer that is too large down to size, but the BSDs and macOS refuse it."""
    size = _SOCKET_BUFFER
    while size > _SMALLEST_BUFFER:
        with suppress(OSError):
            sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, size)
            return
        size //= 2
