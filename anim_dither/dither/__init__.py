"""The dither stage: (frame, palette) -> indices. It knows nothing of other frames."""

from importlib import import_module

from anim_dither.dither.custom import custom
from anim_dither.dither.method import Ditherer, Method
from anim_dither.model.palette import Palette
from anim_dither.model.table import stand_ins
from anim_dither.options.settings import DITHERS, Settings

__all__ = ["METHODS", "Ditherer", "make_ditherer", "method_of"]

METHODS: dict[str, Method] = {
    name: import_module(f"{__name__}.{name.replace('-', '_')}").METHOD for name in DITHERS
}


def method_of(settings: Settings) -> Method:
    return METHODS[settings.dither] if isinstance(settings.dither, str) else Method(custom)


def make_ditherer(palette: Palette, settings: Settings) -> Ditherer:
    """The dither that the settings ask for, ready for any number of frames."""
    if palette.keeps_indices:  # Each pixel's colour names its entry.
        return METHODS["none"].prepare(Palette(stand_ins(palette.colors)), settings)
    return method_of(settings).prepare(palette, settings)
