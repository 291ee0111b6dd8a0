"""How a running job speaks to its user."""

import logging
from collections.abc import Callable
from typing import TypeAlias

from anim_dither.model.clip import Clip

Notify: TypeAlias = Callable[[str], None]
"""Takes one line about something the user did not ask for and should know."""


def log_notice(text: str) -> None:
    """Where notices go when the caller is a Python program."""
    logging.getLogger("anim_dither").warning("%s", text)


class Reporter:
    """Gathers a job's notices. The command line's subclass also draws progress."""

    def __init__(self, show: Notify = log_notice) -> None:
        self.notices: list[str] = []
        self._show = show

    def notice(self, text: str) -> None:
        """Say this once, however many frames or passes run into it."""
        if text not in self.notices:
            self.notices.append(text)
            self._show(text)

    def track(self, clip: Clip, activity: str) -> Clip:
        """The same clip, reporting the progress of each pass over it."""
        return clip
