"""Picking a command, and turning whatever ends it into one line and an exit status."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from anim_dither.cli.compare import compare_command
from anim_dither.cli.convert import convert_command
from anim_dither.cli.failures import report
from anim_dither.cli.guidance import completion, manual
from anim_dither.cli.inspect import inspect_command
from anim_dither.cli.preview import is_conversion, preview_command
from anim_dither.cli.warm_up import warm_up_command
from anim_dither.errors import SettingsError

_FAILED, _WRONG_USAGE = 1, 2

_COMMANDS: dict[str, Callable[[Sequence[str]], None]] = {
    "preview": preview_command,
    "compare": compare_command,
    "inspect": inspect_command,
    "warm-up": warm_up_command,
    "completion": completion.completion_command,
}
"""By their first word. Anything else is a conversion."""


def main(arguments: Sequence[str], is_interrupted: Callable[[], bool] = lambda: False) -> int:
    """Run a command line, and return its exit status. What an interrupt caused is not reported."""
    if completion.is_completing():
        arguments = completion.finished_words()
    elif not arguments:
        print(manual.FIRST_STEPS, file=sys.stderr)
        return _WRONG_USAGE
    try:
        with _reporting_threads():
            if arguments and arguments[0] in _COMMANDS and not is_conversion(arguments):
                completion.skip_first_word()
                _COMMANDS[arguments[0]](arguments[1:])
            else:
                convert_command(arguments, _COMMANDS)
    except Exception as error:
        if is_interrupted():
            raise
        if not isinstance(error, BrokenPipeError):  # Whoever was reading our output has left.
            report(error)
        _flush_or_abandon_output()
        return _WRONG_USAGE if isinstance(error, SettingsError) else _FAILED
    return 0


@contextmanager
def _reporting_threads() -> Iterator[None]:
    """What a thread or a finalizer raises gets one line as well."""

    def hook(raised: "threading.ExceptHookArgs | sys.UnraisableHookArgs") -> None:
        if isinstance(raised.exc_value, Exception):
            report(raised.exc_value)

    before = threading.excepthook, sys.unraisablehook
    threading.excepthook = sys.unraisablehook = hook
    try:
        yield
    finally:
        threading.excepthook, sys.unraisablehook = before


def _flush_or_abandon_output() -> None:
    """If standard output is what failed, Python would complain of it again on the way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
