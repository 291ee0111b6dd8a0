"""The errors a user can mend. Each message is one line: the file, the cause and the way out."""

from typing import Any


class AnimDitherError(Exception):
    """An input could not be read, or an output could not be made."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Unpickling would pass the message to __init__, which in a subclass takes other arguments.
        return _with_message, (type(self), *self.args), vars(self)


class SettingsError(AnimDitherError, ValueError):
    """An option has a value that cannot be used, whatever the input is."""


def _with_message(kind: type[AnimDitherError], *args: object) -> AnimDitherError:
    return kind.__new__(kind, *args)
