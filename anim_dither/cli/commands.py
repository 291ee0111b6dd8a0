"""Picking a command, and turning whatever ends it into one line and an exit status."""

import os
import sys
from collections.abc import Callable, Sequence

from anim_dither.cli.compare import compare_command
from anim_dither.cli.convert import convert_command
from anim_dither.cli.inspect import inspect_command
from anim_dither.cli.terminal import say
from anim_dither.errors import AnimDitherError, SettingsError

_FAILED, _WRONG_USAGE = 1, 2

_COMMANDS: dict[str, Callable[[Sequence[str]], None]] = {
    "compare": compare_command,
    "inspect": inspect_command,
}
"""By their first word. Anything else is a conversion."""


def main(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        if arguments and arguments[0] in _COMMANDS:
            _COMMANDS[arguments[0]](arguments[1:])
        else:
            convert_command(arguments)
    except AnimDitherError as error:
        say(f"error: {error}")
        _flush_or_abandon_output()
        return _WRONG_USAGE if isinstance(error, SettingsError) else _FAILED
    except MemoryError:
        say("error: out of memory; use a smaller picture (--width) or fewer --threads")
        return _FAILED
    except BrokenPipeError:  # Whoever was reading our output has left.
        _flush_or_abandon_output()
        return _FAILED
    return 0


def _flush_or_abandon_output() -> None:
    """If standard output is what failed, Python would complain of it again on the way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
