"""Small, steady palette animations from video and frames.

Each name loads on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"

_HOMES = {
    "api.conversion": ("convert",),
    "api.lab": ("compare", "inspect"),
    "api.stages": (
        "read_clip",
        "load_palette",
        "build_palette",
        "dither_frame",
        "iter_deltas",
        "write_deltas",
    ),
    "errors": ("AnimDitherError", "SettingsError"),
    "integrations.imageio_plugin": ("ImageioPlugin",),
    "integrations.matplotlib_writer": ("MatplotlibWriter",),
    "lab": ("Comparison", "Inspection"),
    "model.clip": ("Clip", "Frame", "Rect"),
    "model.delta": ("Delta",),
    "model.palette": ("Palette",),
    "model.summary": ("Summary",),
    "options.keywords": ("Keywords", "StageKeywords"),
    "options.settings": ("Settings",),
}

if TYPE_CHECKING:
    from anim_dither.api.conversion import convert as convert
    from anim_dither.api.lab import compare as compare
    from anim_dither.api.lab import inspect as inspect
    from anim_dither.api.stages import build_palette as build_palette
    from anim_dither.api.stages import dither_frame as dither_frame
    from anim_dither.api.stages import iter_deltas as iter_deltas
    from anim_dither.api.stages import load_palette as load_palette
    from anim_dither.api.stages import read_clip as read_clip
    from anim_dither.api.stages import write_deltas as write_deltas
    from anim_dither.errors import AnimDitherError as AnimDitherError
    from anim_dither.errors import SettingsError as SettingsError
    from anim_dither.integrations.imageio_plugin import ImageioPlugin as ImageioPlugin
    from anim_dither.integrations.matplotlib_writer import MatplotlibWriter as MatplotlibWriter
    from anim_dither.lab import Comparison as Comparison
    from anim_dither.lab import Inspection as Inspection
    from anim_dither.model.clip import Clip as Clip
    from anim_dither.model.clip import Frame as Frame
    from anim_dither.model.clip import Rect as Rect
    from anim_dither.model.delta import Delta as Delta
    from anim_dither.model.palette import Palette as Palette
    from anim_dither.model.summary import Summary as Summary
    from anim_dither.options.keywords import Keywords as Keywords
    from anim_dither.options.keywords import StageKeywords as StageKeywords
    from anim_dither.options.settings import Settings as Settings
else:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"anim_dither.{home}"), name)
        raise AttributeError(f"module 'anim_dither' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
