"""The errors a user can mend. Each message is one line: the file, the cause and the way out."""


class AnimDitherError(Exception):
    """An input could not be read, or an output could not be made."""


class SettingsError(AnimDitherError, ValueError):
    """An option has a value that cannot be used, whatever the input is."""
