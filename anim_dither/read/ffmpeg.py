"""Running ffmpeg on one local file: its raw output, its log, and its end."""

import os
import queue
import re
import socket
import subprocess
import threading
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from anim_dither.clip import Pixels
from anim_dither.errors import AnimDitherError
from anim_dither.limits import MAX_PIXELS
from anim_dither.read.passes import Size

# Logs each frame's time. Side data is deleted first, since it would be logged at length.
LOG_FRAMES = "sidedata=delete,showinfo=checksum=0"
GET_FFMPEG = (
    "reinstall imageio-ffmpeg, or point IMAGEIO_FFMPEG_EXE at a full build of ffmpeg 6 or newer"
)

_LOG_LINE = re.compile(r"((?:\[[^]]* @ [^]]*\] )*)\[(\w+)\] (.*)")
_TIME_BASE = re.compile(r"config in time_base: (\d+)/([1-9]\d*)")
_FRAME = re.compile(r"n: *\d+ pts: *(\S+) (?:.*duration: *(\d+) )?.* s:(\d+)x(\d+) ")
_UNUSABLE = re.compile(r"No such filter|Unrecognized option|Unknown decoder|Option not found")
_DAMAGE = re.compile(
    r"corrupt (decoded frame|input packet)|Packet corrupt|partial file|ended prematurely"
    r"|Error submitting packet|Decoding error|Error during demuxing|invalid as first byte"
)
_MOST_HEADER_LINES = 10_000  # Room for hundreds of chapters, and a bound on memory.
_SOCKET_BUFFER = 4 * 2**20  # A 720p frame, where the system allows that much.


class Stamp(NamedTuple):
    """What the log says of one frame. Times are in seconds."""

    time: Fraction | None
    duration: Fraction
    size: Size


class Ffmpeg:
    """One run over the first real video stream (not cover art). Leaving the block ends it.

    Attributes:
        header: The log's first lines, which describe the build and the input.
        complaint: The first error that was logged, which may be harmless.
        damage: The first line saying that pictures were lost or spoilt.
    """

    def __init__(self, path: Path, name: str, before: list[str], after: list[str]) -> None:
        self.header: list[str] = []
        self.complaint: str | None = None
        self.damage: str | None = None
        self._name = name
        self._stamps: queue.SimpleQueue[Stamp | None] = queue.SimpleQueue()
        self._arguments = [
            *("-nostdin", "-nostats", "-loglevel", "repeat+level+info"),
            *("-protocol_whitelist", "file", "-max_pixels", str(MAX_PIXELS), *before),
            *("-i", f"file:{path.absolute()}", "-map", "0:V:0", "-fps_mode", "passthrough"),
            *(*after, "pipe:1"),
        ]

    def __enter__(self) -> Self:
        # A socket hands over a whole frame in one call. A pipe takes dozens, and after each the
        # reader queues for the GIL. Windows cannot give a socket to a child as its output.
        self._socket: socket.socket | None
        self._socket, theirs = socket.socketpair() if os.name == "posix" else (None, None)
        try:
            if theirs:
                theirs.setblocking(True)
                theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BUFFER)
            if self._socket:
                self._socket.setblocking(True)
            self._process = subprocess.Popen(
                [executable(), *self._arguments],
                stdin=subprocess.DEVNULL,
                stdout=theirs.fileno() if theirs else subprocess.PIPE,
                stderr=subprocess.PIPE,
                env={**os.environ, "AV_LOG_FORCE_NOCOLOR": "1"},
            )
        except (OSError, RuntimeError) as error:
            if self._socket:
                self._socket.close()
            cause = getattr(error, "strerror", None) or "none was found"
            raise AnimDitherError(
                f"{self._name}: cannot start ffmpeg ({cause}); {GET_FFMPEG}"
            ) from None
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
        """Waits for the next frame to be logged. None, once, at the end."""
        return self._stamps.get()

    def next_pixels(self, size: Size) -> Pixels | None:
        """Waits for the next RGBA frame. None at the end."""
        pixels = np.empty((size[1], size[0], 4), np.uint8)
        rest = pixels.data.cast("B")
        while rest:
            if self._socket:
                count = self._socket.recv_into(rest, 0, socket.MSG_WAITALL)
            else:
                count = self._process.stdout.readinto(rest)  # type: ignore[union-attr]
            if not count:
                return None
            rest = rest[count:]
        return pixels

    def finish(self) -> bool:
        """Waits for the end and for the whole log. True when ffmpeg reports success."""
        status = self._process.wait()
        self._listener.join()
        if status and self.complaint and _UNUSABLE.search(self.complaint):
            raise AnimDitherError(
                f"{self._name}: this ffmpeg cannot read it ({self.complaint}); {GET_FFMPEG}"
            )
        return status == 0

    def _listen(self) -> None:
        assert self._process.stderr
        time_base = Fraction(0)
        try:
            for line in self._process.stderr:
                if not (parts := _LOG_LINE.match(line.decode(errors="replace").rstrip())):
                    continue
                speaker, level, text = parts.groups()
                if level != "info":
                    self._note_trouble(level, text.strip().rstrip("."))
                    continue
                if len(self.header) < _MOST_HEADER_LINES:
                    self.header.append(text)
                if "showinfo" not in speaker:
                    continue
                if found := _TIME_BASE.match(text):
                    time_base = Fraction(int(found[1]), int(found[2]))
                elif found := _FRAME.match(text):
                    time = None if found[1] == "NOPTS" else int(found[1]) * time_base
                    size = int(found[3]), int(found[4])
                    self._stamps.put(Stamp(time, int(found[2] or 0) * time_base, size))
        finally:
            self._process.stderr.close()
            self._stamps.put(None)

    def _note_trouble(self, level: str, text: str) -> None:
        if _DAMAGE.search(text):
            self.damage = self.damage or text
        if level != "warning":
            self.complaint = self.complaint or text


def executable() -> str:
    import imageio_ffmpeg

    return str(imageio_ffmpeg.get_ffmpeg_exe())
