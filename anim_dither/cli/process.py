"""The entry point: settings that suit a process of our own, and would be rude in a library."""

import gc
import os
import signal
import sys
import warnings
from pathlib import Path
from typing import NoReturn

_INTERRUPTED = 128 + signal.SIGINT
_SWITCH_SECONDS = 0.002  # Decoding should not wait long for an import, nor break it up too often.
_OBJECTS_PER_COLLECTION = 100_000  # Imports make a million that live on; frames form no cycles.


def run() -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would spin on our cores.
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # The caller closed it.
            setattr(sys, stream, Path(os.devnull).open("w"))  # noqa: SIM115
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    warnings.filterwarnings("ignore", module="PIL")  # We report damage ourselves, in one line.
    for name in ("SIGTERM", "SIGHUP"):  # Being told to stop cleans up as Ctrl-C does.
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        from anim_dither.cli.commands import main

        status = main(sys.argv[1:])
    except KeyboardInterrupt:
        print("anim-dither: interrupted", file=sys.stderr)
        status = _INTERRUPTED
    gc.freeze()  # Spares the exit a last walk over every object.
    sys.exit(status)
