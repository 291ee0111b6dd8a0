"""`--keep-indices` on the way in: the options that indexed input can and cannot take."""

from dataclasses import replace

from anim_dither.edit.passes import map_pixels
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Table
from anim_dither.model.table import WAY_OUT, Substitution, stand_ins
from anim_dither.options.settings import EXACT_QUALITY, Settings, names_in
from anim_dither.read.paths import is_image
from anim_dither.runtime.report import Notify


def with_kept_table(clip: Clip, settings: Settings, notify: Notify) -> Clip:
    """The clip, with a table only if every pixel can keep its index in it."""
    if not settings.keep_indices:
        return clip if clip.table is None else replace(clip, table=None)
    if clip.table is None:
        if settings.palette is None:
            raise AnimDitherError(
                f"{clip.name}: it is not indexed, so it has no indices to keep; give a table "
                f"with --palette, or {WAY_OUT}"
            )
        if isinstance(settings.palette, str) and not is_image(settings.palette):
            why = f"neither {clip.name} nor --palette is an indexed image"
            settings.notify_idle(notify, {"keep_indices": why})
        return clip
    if conflict := _conflict(clip.table, settings):
        raise AnimDitherError(f"{clip.name}: --keep-indices cannot go with {conflict}")
    idle = names_in("dither") | {"fixed_color", "fit_tones"}
    settings.notify_idle(notify, dict.fromkeys(idle, "every pixel keeps its index"))
    if settings.key_color is None:
        return clip
    # The pixels of the first such entry are transparent already.
    keyed = clip.table.copy()
    keyed[(keyed[:, :3] == settings.key_color).all(axis=1), 3] = 0
    substitution = Substitution(stand_ins(clip.table), stand_ins(keyed))
    return replace(map_pixels(clip, substitution), table=keyed)


def _conflict(table: Table, settings: Settings) -> str | None:
    if (settings.width or settings.height) and settings.resample != "nearest":
        return "smooth resizing, which makes new colours; add --resample nearest"
    if (settings.quality or EXACT_QUALITY) < EXACT_QUALITY:
        return f"--quality {settings.quality}, which changes pixels; leave one of them out"
    for option in settings.given():
        if option.name in ("matte", "alpha_threshold", "brightness", "contrast", "saturation"):
            return f"{option.flag}, which changes colours; leave one of them out"
    if settings.key_color and settings.key_tolerance:
        return "--key-tolerance, which changes colours; leave one of them out"
    if settings.key_color and not table[:, 3].all():
        return "--key-color, as its table has a transparent entry; --transparent-index moves that"
    return None
