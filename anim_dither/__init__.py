"""Small, steady palette animations from video and frames.

Each name loads on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_HOMES = {
    "api": ("convert", "read_clip", "build_palette", "dither_frame", "iter_deltas", "write_deltas"),
    "model.delta": ("Delta",),
    "model.clip": ("Clip", "Frame", "Rect"),
    "model.palette": ("Palette",),
    "errors": ("AnimDitherError", "SettingsError"),
    "palette.files": ("load_palette",),
    "options.settings": ("Settings",),
    "model.summary": ("Summary",),
}

if TYPE_CHECKING:
    from anim_dither.api import build_palette as build_palette
    from anim_dither.api import convert as convert
    from anim_dither.api import dither_frame as dither_frame
    from anim_dither.api import iter_deltas as iter_deltas
    from anim_dither.api import read_clip as read_clip
    from anim_dither.api import write_deltas as write_deltas
    from anim_dither.errors import AnimDitherError as AnimDitherError
    from anim_dither.errors import SettingsError as SettingsError
    from anim_dither.model.clip import Clip as Clip
    from anim_dither.model.clip import Frame as Frame
    from anim_dither.model.clip import Rect as Rect
    from anim_dither.model.delta import Delta as Delta
    from anim_dither.model.palette import Palette as Palette
    from anim_dither.model.summary import Summary as Summary
    from anim_dither.options.settings import Settings as Settings
    from anim_dither.palette.files import load_palette as load_palette
else:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"anim_dither.{home}"), name)
        raise AttributeError(f"module 'anim_dither' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
