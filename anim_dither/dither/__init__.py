"""The dither stage: (frame, palette) -> indices. It knows nothing of other frames."""

from anim_dither.dither.article import ARTICLE
from anim_dither.dither.custom import custom
from anim_dither.dither.diffusion import ATKINSON, FLOYD_STEINBERG
from anim_dither.dither.method import Ditherer, Drafter, Method
from anim_dither.dither.none import NONE
from anim_dither.dither.ordered import BAYER, BLUE_NOISE
from anim_dither.dither.riemersma import RIEMERSMA, drafter
from anim_dither.mixing.rearranging import Draft
from anim_dither.model.palette import Palette
from anim_dither.model.table import stand_ins
from anim_dither.options.settings import Settings
from anim_dither.treatment import Treatment

__all__ = ["METHODS", "Ditherer", "make_ditherer", "make_drafter", "method_of"]

METHODS = {
    "riemersma": RIEMERSMA,
    "article": ARTICLE,
    "floyd-steinberg": FLOYD_STEINBERG,
    "bayer": BAYER,
    "none": NONE,
    "blue-noise": BLUE_NOISE,
    "atkinson": ATKINSON,
}


def method_of(settings: Settings) -> Method:
    return METHODS[settings.dither] if isinstance(settings.dither, str) else Method(custom)


def make_ditherer(palette: Palette, settings: Settings) -> Ditherer:
    """The dither that the settings ask for, ready for any number of frames."""
    if palette.keeps_indices:  # Each pixel's colour names its entry.
        return NONE.prepare(Palette(stand_ins(palette.colors)), settings)
    method = method_of(settings)
    is_off = settings.strength == 0 and "strength" in method.options
    return (NONE if is_off else method).prepare(palette, settings)


def make_drafter(palette: Palette, treatment: Treatment, settings: Settings) -> Drafter:
    """The same for the delta stage, and for the clip that the palette was chosen for."""
    if treatment.may_redither and not palette.keeps_indices:
        return drafter(palette, settings, treatment)
    dither = make_ditherer(palette, settings)
    return lambda pixels, needed, _: Draft(dither(pixels, needed))
