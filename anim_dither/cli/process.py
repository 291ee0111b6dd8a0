"""The entry point: settings that suit a process of our own, and would be rude in a library."""

import atexit
import gc
import os
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from anim_dither.cli.interrupts import INTERRUPTED, Interrupts

_SWITCH_SECONDS = 0.001  # Decoding should not wait long for an import, nor break it up too often.
_OBJECTS_PER_COLLECTION = 500_000  # Imports make a million that live on; frames form no cycles.


def run() -> NoReturn:
    interrupts = Interrupts()
    try:
        interrupts.install()
        _take_over()
        from anim_dither.cli.commands import main

        status = main(list(map(_unquoted, sys.argv[1:])), interrupts.have_come)
        interrupts.disarm()
    except SystemExit as request:  # As for --help.
        interrupts.disarm()
        status = int(request.code or 0)
    except BaseException:
        interrupts.disarm()
        if not interrupts.have_come():
            raise
        sys.unraisablehook = lambda _: None  # What it left half made may fail to be freed.
        with suppress(OSError):
            print("anim-dither: interrupted", file=sys.stderr)
        status = INTERRUPTED
    _leave(status)


def _unquoted(argument: str) -> str:
    """cmd.exe passes on the single quotes that other shells take off."""
    is_quoted = len(argument) > 2 and argument[0] == argument[-1] == "'"
    is_left_on = os.name == "nt" and is_quoted and not os.path.lexists(argument)
    return argument[1:-1] if is_left_on else argument


def _take_over() -> None:
    from anim_dither.runtime.imports import claim_process

    claim_process()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would spin on our cores.
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # The caller closed it.
            setattr(sys, stream, Path(os.devnull).open("w"))  # noqa: SIM115
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    if not sys.warnoptions:  # We report damage ourselves, in one line.
        warnings.simplefilter("ignore")


def _leave(status: int) -> NoReturn:
    """Without tearing the interpreter down, which is slow, and unsafe while a thread imports."""
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    os._exit(status)
