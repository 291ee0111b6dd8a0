"""The command line. Whatever is slow to import is imported by the command that needs it."""

from anim_dither.cli.process import run

__all__ = ["run"]
