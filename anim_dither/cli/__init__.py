"""The command line. Whatever is slow to import is imported by the command that needs it."""

from anim_dither.cli.main import main, run

__all__ = ["main", "run"]
