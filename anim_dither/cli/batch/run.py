"""Running a batch's jobs in threads: small pictures side by side, and large ones in turn."""

import threading
from collections.abc import Generator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace

from anim_dither.cli.batch.plan import Task
from anim_dither.cli.terminal import Terminal
from anim_dither.job import run_job
from anim_dither.model.clip import Clip, Frame
from anim_dither.model.summary import Summary
from anim_dither.runtime.report import Reporter
from anim_dither.runtime.workers import Workers

_MOST_AT_ONCE = 4  # More would mostly wait for Python's global lock, and each costs memory.
_LARGE_PIXELS = 2**19  # Such frames fill the cores alone, and two jobs would double the memory.


def run_batch(
    tasks: list[Task], threads: int | None, terminal: Terminal
) -> Generator[list[Summary] | BaseException, None, None]:
    """Each job's summaries or its error, in order. Closing this stops the jobs, and waits."""
    stopping, large_turn = threading.Event(), threading.Lock()

    def run(task: Task) -> list[Summary]:
        with ExitStack() as held:
            held.callback(terminal.advance)
            reporter = _TaskReporter(task, terminal, stopping, large_turn, held)
            return run_job([task.source], task.outputs, task.settings, reporter)

    with Workers(threads) as workers:
        pool = ThreadPoolExecutor(min(workers.threads, _MOST_AT_ONCE), "anim-dither batch")
    terminal.count("converting", len(tasks), "files")
    try:
        for future in [pool.submit(run, task) for task in tasks]:
            yield future.exception() or future.result()
    finally:
        stopping.set()
        pool.shutdown(cancel_futures=True)


class _TaskReporter(Reporter):
    """Sees each frame go by, which is where a job can be made to wait or to stop."""

    def __init__(
        self,
        task: Task,
        terminal: Terminal,
        stopping: threading.Event,
        large_turn: threading.Lock,
        held: ExitStack,
    ) -> None:
        super().__init__()
        self._task, self._terminal = task, terminal
        self._stopping, self._large_turn, self._held = stopping, large_turn, held
        self._has_turn = False

    def show(self, text: str) -> None:
        is_general = text.startswith("--")  # About an option, so said once for the whole batch.
        is_named = any(name in text for name in (self._task.source, *self._task.outputs))
        self._terminal.notice(text if is_general or is_named else f"{self._task.label}: {text}")

    def track(self, clip: Clip, activity: str) -> Clip:
        def frames() -> Generator[Frame, None, None]:
            with closing(iter(clip)) as source:
                for frame in source:
                    if frame.pixels[..., 0].size >= _LARGE_PIXELS and not self._has_turn:
                        self._has_turn = self._held.enter_context(self._large_turn)
                    self._check_stopping()
                    yield frame
            self._check_stopping()  # Ctrl-C also stops ffmpeg, which may look like the clip's end.

        return replace(clip, frames=frames)

    def _check_stopping(self) -> None:
        if self._stopping.is_set():
            raise CancelledError
