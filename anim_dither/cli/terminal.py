"""What the user sees while a command runs. It all goes to standard error."""

import sys
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from anim_dither.clip import Clip, Frame
from anim_dither.report import Reporter


def printable(text: str) -> str:
    """One line that cannot steer the terminal, whatever a file's name holds."""
    escaped = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    return escaped.encode(encoding, "backslashreplace").decode(encoding)


def say(text: str) -> None:
    wipe_progress = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{wipe_progress}anim-dither: {printable(text)}", file=sys.stderr)


class Terminal(Reporter):
    """Shows notices, and progress bars if somebody is watching."""

    def __init__(self, quiet: bool) -> None:
        super().__init__((lambda _: None) if quiet else say)
        self._quiet = quiet
        self._said_compiling = False

    def track(self, clip: Clip, activity: str) -> Clip:
        if self._quiet or not sys.stderr.isatty():
            return clip
        from tqdm import tqdm

        def frames() -> Generator[Frame, None, None]:
            with closing(iter(clip)) as source:
                yield from tqdm(
                    source, printable(activity), clip.expected_frames, leave=False, unit=" frames"
                )

        return replace(clip, frames=frames)

    @contextmanager
    def announcing_compilation(self) -> Iterator[None]:
        from anim_dither.kernel import when_compiling

        with when_compiling(self._announce):
            yield

    def _announce(self) -> None:
        if not (self._quiet or self._said_compiling):
            self._said_compiling = True
            say("compiling for this machine; later runs start at once")
