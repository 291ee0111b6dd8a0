"""Ctrl-C and its kin: they stop the job, but never its cleaning up."""

import os
import signal
import sys
import time

INTERRUPTED = 128 + signal.SIGINT
_CLEANUP_SECONDS = 5  # A further signal ends the process only after this, so that no draft is left.
_REPEAT_SECONDS = 0.2  # Soon enough to feel like the first time.


class Interrupts:
    """Turns a signal into `KeyboardInterrupt`, and remembers it.

    The exception alone is not enough: a finalizer drops it, and an import may replace it.
    """

    def __init__(self) -> None:
        self._first: float | None = None
        self._is_armed = True

    def install(self) -> None:
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, self._receive)

    def have_come(self) -> bool:
        return self._first is not None

    def disarm(self) -> None:
        self._is_armed = False

    def _receive(self, *_: object) -> None:
        if self._first is not None:
            if time.monotonic() - self._first > _CLEANUP_SECONDS:
                os._exit(INTERRUPTED)
            self._repeat()
            return
        self._first = time.monotonic()
        if self._is_armed:
            if sys.platform != "win32":  # There, a second Ctrl-C does it.
                signal.signal(signal.SIGALRM, self._repeat)
                signal.setitimer(signal.ITIMER_REAL, _REPEAT_SECONDS, _REPEAT_SECONDS)
            raise KeyboardInterrupt

    def _repeat(self, *_: object) -> None:
        is_cleaning_up = sys.exception() is not None
        if self._is_armed and not is_cleaning_up:
            raise KeyboardInterrupt
