"""Progress as one tqdm bar, which stays up from the start of a job to its end."""

import threading
import warnings
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from anim_dither.model.clip import Clip, Frame
from anim_dither.runtime.report import Notify, Reporter, log_notice

if TYPE_CHECKING:
    from tqdm import tqdm

_TICK_SECONDS = 0.5  # The clock runs on while nothing is counted, which shows that we are alive.
_NOTHING_TO_COUNT = "{desc} [{elapsed}]"


@cache
def _bar_class() -> "type[tqdm[Any]]":
    """tqdm's own lock comes from multiprocessing, and would settle the program's start method."""
    from tqdm import TqdmWarning

    # A notebook without ipywidgets gets a bar of text, which is no cause for a warning.
    with warnings.catch_warnings(action="ignore", category=TqdmWarning):
        from tqdm.auto import tqdm

    bar: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    bar.set_lock(threading.RLock())
    return bar  # type: ignore[no-any-return]


class ProgressReporter(Reporter):
    """Draws on standard error, or in a notebook as a widget."""

    def __init__(self, show: Notify = log_notice) -> None:
        super().__init__(show)
        self._bar: tqdm[Any] | None = None

    def new_bar(self, **options: Any) -> "tqdm[Any] | None":
        """None draws nothing."""
        return _bar_class()(**options)

    @contextmanager
    def working(self, activity: str) -> Iterator[None]:
        if self._bar is not None:
            self.stage(activity)
            yield
            return
        bar = self.new_bar(desc=activity, leave=False, bar_format=_NOTHING_TO_COUNT, miniters=1)
        if bar is None:
            yield
            return
        done = threading.Event()

        def tick() -> None:
            while not done.wait(_TICK_SECONDS):
                bar.refresh()

        ticker = threading.Thread(target=tick, name="anim-dither progress", daemon=True)
        self._bar = bar
        try:
            ticker.start()
            yield
        finally:
            self._bar = None
            done.set()
            ticker.join()
            bar.close()

    def stage(self, activity: str) -> None:
        self._restart(activity, _NOTHING_TO_COUNT, None, "")

    def count(self, activity: str, total: int | None, unit: str) -> None:
        """Start to count things, with `advance`."""
        self._restart(activity, None, total, unit)

    def advance(self) -> None:
        if (bar := self._bar) is not None:
            with bar.get_lock():  # type: ignore[no-untyped-call]
                bar.update()

    def track(self, clip: Clip, activity: str) -> Clip:
        if self.attempt_number:
            activity += f", attempt {self.attempt_number}"

        def frames() -> Generator[Frame, None, None]:
            with self.working(activity), closing(iter(clip)) as source:
                self.count(activity, clip.expected_frames, "frames")
                for frame in source:
                    yield frame
                    self.advance()

        return replace(clip, frames=frames)

    def show(self, text: str) -> None:
        with self.printing():
            super().show(text)

    def printing(self) -> AbstractContextManager[None]:
        """Takes the bar away meanwhile, and draws it again below what was printed."""
        return nullcontext() if self._bar is None else self._bar.external_write_mode()

    def _restart(self, activity: str, layout: str | None, total: int | None, unit: str) -> None:
        if (bar := self._bar) is not None:
            with bar.get_lock():  # type: ignore[no-untyped-call]
                bar.desc = "".join(c if c.isprintable() else "?" for c in activity)
                bar.bar_format, bar.total, bar.unit = layout, total, f" {unit}"
                bar.reset(total)
