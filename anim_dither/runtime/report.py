"""How a running job speaks to its user."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from anim_dither.model.clip import Clip

Notify: TypeAlias = Callable[[str], None]
"""Takes one line about something the user did not ask for and should know."""


def log_notice(text: str) -> None:
    """Where notices go when the caller is a Python program."""
    logging.getLogger("anim_dither").warning("%s", text)


class Reporter:
    """Gathers a job's notices, and hears of its progress, which subclasses draw."""

    def __init__(self, show: Notify = log_notice) -> None:
        self.notices: list[str] = []
        self.attempt_number: int | None = None
        self._show = show

    def notice(self, text: str) -> None:
        """Say this once, however many frames or passes run into it."""
        if text not in self.notices:
            self.notices.append(text)
            self.show(text)

    def show(self, text: str) -> None:
        """Say this without keeping it for the summary."""
        self._show(text)

    @contextmanager
    def working(self, activity: str) -> Iterator[None]:
        """Lasts for a whole job, which begins with this activity."""
        yield

    def stage(self, activity: str) -> None:
        """The job goes on to something that has no frames to count."""

    def track(self, clip: Clip, activity: str) -> Clip:
        """The same clip, reporting the progress of each pass over it."""
        return clip

    @contextmanager
    def attempt(self, number: int) -> Iterator[None]:
        """Lasts for one of the attempts to meet --max-size."""
        self.attempt_number = number
        try:
            yield
        finally:
            self.attempt_number = None
