"""The dither stage: (frame, palette) -> indices. It knows nothing of other frames."""

from anim_dither.color import Palette
from anim_dither.dither.article import article
from anim_dither.dither.bayer import bayer
from anim_dither.dither.custom import custom
from anim_dither.dither.floyd_steinberg import floyd_steinberg
from anim_dither.dither.method import Ditherer, Method
from anim_dither.dither.plain import plain
from anim_dither.dither.riemersma import riemersma
from anim_dither.settings import Settings

__all__ = ["METHODS", "Ditherer", "make_ditherer", "method_of"]

METHODS = {
    "riemersma": Method(
        riemersma, ("strength", "queue", "ratio", "decay", "curve", "tile"), diffuses=True
    ),
    "article": Method(article, ("queue", "ratio")),
    "floyd-steinberg": Method(floyd_steinberg, ("strength",)),
    "bayer": Method(bayer, ("strength",)),
    "none": Method(plain),
}


def method_of(settings: Settings) -> Method:
    return METHODS[settings.dither] if isinstance(settings.dither, str) else Method(custom)


def make_ditherer(palette: Palette, settings: Settings) -> Ditherer:
    """The dither that the settings ask for, ready for any number of frames."""
    return method_of(settings).prepare(palette, settings)
