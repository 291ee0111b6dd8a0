"""Small, steady palette animations from video and frames."""

from importlib import import_module
from typing import TYPE_CHECKING

from anim_dither.changes import Delta
from anim_dither.clip import Clip, Frame, Rect
from anim_dither.color import Palette
from anim_dither.errors import AnimDitherError, SettingsError
from anim_dither.settings import Settings
from anim_dither.summary import Summary

__version__ = "0.1.0"

__all__ = [
    "AnimDitherError",
    "Clip",
    "Delta",
    "Frame",
    "Palette",
    "Rect",
    "Settings",
    "SettingsError",
    "Summary",
    "build_palette",
    "convert",
    "dither_frame",
    "iter_deltas",
    "load_palette",
    "read_clip",
    "write_deltas",
]

if TYPE_CHECKING:
    from anim_dither.api import (
        build_palette,
        convert,
        dither_frame,
        iter_deltas,
        read_clip,
        write_deltas,
    )
    from anim_dither.palette_files import load_palette
else:

    def __getattr__(name: str) -> object:
        """The functions load on first use, so that `--help` does not wait for numba."""
        if name not in __all__:
            raise AttributeError(f"module 'anim_dither' has no attribute '{name}'")
        module = "palette_files" if name == "load_palette" else "api"
        return getattr(import_module(f"anim_dither.{module}"), name)

    def __dir__() -> list[str]:
        return __all__
