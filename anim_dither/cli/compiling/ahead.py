"""A first run's second process, which compiles the last stages of a GIF while ours does the first.

numba holds the GIL, so a thread would not help.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction

import numpy as np

from anim_dither.delta import Screen
from anim_dither.dither import make_ditherer
from anim_dither.model.clip import Rect
from anim_dither.model.delta import CELL, Delta, ErrorBudget, Patch
from anim_dither.options.settings import Settings
from anim_dither.palette.files import load_palette
from anim_dither.runtime.imports import is_claimed
from anim_dither.runtime.kernel import when_compiling
from anim_dither.runtime.native import cache
from anim_dither.runtime.workers import Workers
from anim_dither.write.lzw import Compressor, pack_codes

_ENDING_SECONDS = 2


@contextmanager
def compiling_ahead(outputs: list[str], settings: Settings) -> Iterator[None]:
    """Starts the process once a kernel turns out to be missing, and ends it on leaving."""
    is_gif = settings.format == "gif" or any(name.lower().endswith(".gif") for name in outputs)
    chance = threading.Lock()
    started: list[subprocess.Popen[bytes]] = []

    def start(is_kept: bool) -> None:
        if is_kept and chance.acquire(blocking=False):
            with suppress(OSError):
                started.append(_launched())

    if not (is_gif and is_claimed() and Workers(settings.threads).threads > 1):
        chance.acquire()
    try:
        with when_compiling(start):
            yield
    finally:
        for process in started:
            try:
                process.communicate(timeout=_ENDING_SECONDS)  # This closes its input.
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def _launched() -> subprocess.Popen[bytes]:
    # Our own search path and no other, so that no file in the user's folder is imported.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment,
        start_new_session=True,  # Ctrl-C is for the command, which then ends this.
    )


def _end_with_command() -> None:
    """Our input closes when the command ends, even if it is killed."""
    os.read(sys.stdin.fileno(), 1)
    cache.release_claims()
    os._exit(0)


def _compile_last_stages() -> None:
    """By running them on one cell, in the order opposite to a conversion's."""
    palette, rect, shape = load_palette("websafe"), Rect(0, 0, CELL, CELL), (CELL, CELL)
    indices, everywhere = np.zeros(shape, np.uint8), np.ones(shape, np.bool_)
    weights, pattern = np.ones((1, 1, 4), np.float32), np.zeros((1, 1), np.float32)
    budget = ErrorBudget(palette.paint(indices), everywhere, everywhere, weights, pattern)
    compressor = Compressor(palette, Workers(1), "normal")
    compressor.compress(Delta(indices, everywhere, rect, Fraction(1), freedom=budget), rect, False)
    make_ditherer(palette, Settings())(budget.target, everywhere)
    Screen(palette).show(Patch(rect, indices), shape)
    stream = compressor.compress(Delta(indices, everywhere, rect, Fraction(1)), rect, False).stream
    pack_codes(stream, np.zeros(1 << stream.index_bits, np.uint16), stream.index_bits)


if __name__ == "__main__":
    gc.disable()
    threading.Thread(target=_end_with_command, daemon=True).start()
    _compile_last_stages()
    os._exit(0)
