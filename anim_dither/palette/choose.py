"""One palette for all of a job's clips and outputs, within the strictest format's limits."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anim_dither.errors import SettingsError
from anim_dither.model.clip import Clip, Table, packed
from anim_dither.model.limits import MAX_COLORS, OutputLimits
from anim_dither.model.palette import Palette
from anim_dither.model.table import Substitution, shared_table
from anim_dither.options.settings import Settings
from anim_dither.palette.build import build_palette
from anim_dither.palette.depth import within_depth
from anim_dither.palette.files import load_palette
from anim_dither.palette.histogram import Histogram
from anim_dither.palette.kept import with_kept_indices
from anim_dither.palette.selection import best_entries
from anim_dither.palette.tones import ToneMap, is_mostly_clipped
from anim_dither.palette.transparent import with_transparent_at, with_transparent_moved
from anim_dither.runtime.report import Notify

_FEWEST_COLORS = 2  # With fewer there is no picture.


def given_palette(settings: Settings) -> Palette | None:
    """The colours of --palette, with the entry of --transparent-index made transparent."""
    index = settings.transparent_index
    if index is not None and index >= (settings.colors or MAX_COLORS):
        raise SettingsError(
            f"--transparent-index {index} is past the end of {settings.colors} colours; "
            "lower it, or raise --colors"
        )
    if isinstance(settings.palette, str):
        given = load_palette(settings.palette, own_table=settings.keep_indices)
    elif isinstance(settings.palette, Palette):
        given = Palette(**vars(settings.palette))
    elif settings.palette:
        given = Palette(np.array(settings.palette))
    else:
        return None
    return with_transparent_at(given, index)


def choose_palette(
    histogram: Histogram,
    given: Palette | None,
    outputs: Sequence[OutputLimits],
    settings: Settings,
    notify: Notify,
    clips: Sequence[Clip] = (),
) -> Palette:
    """`clips` are those that were counted, whose table --keep-indices takes."""
    tables = [(clip.name, clip.table) for clip in clips if settings.keep_indices]
    table = shared_table(tables) if tables else None
    if table is not None:
        palette = _from_table(clips[0].name, table, given, settings, notify)
        palette = _for_color_bits(_for_alpha(palette, outputs, notify), outputs, notify)
        return with_kept_indices(palette, clips[0].name, table, histogram, outputs, notify)
    if given is None:
        palette = _built(histogram, outputs, settings)
    else:
        palette = _adapted(_for_alpha(given, outputs, notify), histogram, outputs, settings)
        if palette.exact:
            settings.notify_idle(notify, {"fit_tones": "the palette has all of the clip's colours"})
        elif not (palette.recolor or palette.fitted) and is_mostly_clipped(
            histogram, palette.colors
        ):
            notify(
                "much of the picture is darker or lighter than any colour of the palette, and "
                "loses its detail; --fit-tones spreads it over the palette's range"
            )
    palette = with_transparent_moved(palette, settings.transparent_index)
    return _for_color_bits(palette, outputs, notify)


def _from_table(
    name: str, table: Table, given: Palette | None, settings: Settings, notify: Notify
) -> Palette:
    own = Palette(table)
    palette = given or with_transparent_at(own, settings.transparent_index)
    if settings.colors and settings.colors < len(own):  # Many programs pad a table to 256.
        palette = replace(palette, colors=palette.colors[: settings.colors])
    count = min(len(own), len(palette))
    if not np.array_equal(palette.colors[:count, :3], table[:count, :3]):
        notify(f"{name}: its pixels keep their indices, and take the colours that --palette has")
    if (was := own.transparent_index) is not None and palette.colors[was : was + 1, 3].any():
        notify(f"{name}: entry {was} is no longer transparent, so any pixels that have it show")
    return palette.at_depth(settings.color_depth or 8)


def _built(histogram: Histogram, outputs: Sequence[OutputLimits], settings: Settings) -> Palette:
    if settings.transparent_index is not None or _padding_needs_entry(histogram, outputs, settings):
        histogram.has_transparent = True
    palette = build_palette(histogram, settings)
    if settings.color_depth:
        most = min((output.color_bits for output in outputs), default=8)
        red, green, blue = (min(bits, most) for bits in settings.color_depth)
        required = histogram.has_transparent + len(set(settings.fixed_color))
        palette = within_depth(palette, histogram, (red, green, blue), required)
    if settings.key_color and settings.transparent_index is not None:
        palette.colors[palette.transparent_index, :3] = settings.key_color
    return palette


def _padding_needs_entry(
    histogram: Histogram, outputs: Sequence[OutputLimits], settings: Settings
) -> bool:
    """An atlas's padding takes one of --colors, but not at the cost of exact colours."""
    padded = any(output.padded for output in outputs)
    spare = (settings.colors or 0) - len(settings.fixed_color)
    return padded and spare > _FEWEST_COLORS and not histogram.fits()


def _adapted(
    given: Palette, histogram: Histogram, outputs: Sequence[OutputLimits], settings: Settings
) -> Palette:
    """The user's palette in its own order, and if needed a transparent entry at the end."""
    colors = snapped = given.at_depth(settings.color_depth or 8).colors
    if settings.colors:
        histogram.has_transparent |= _padding_needs_entry(histogram, outputs, settings)
        colors = _best_of(colors, histogram, settings.colors, settings)
    if histogram.has_transparent and colors[:, 3].all() and len(colors) < MAX_COLORS:
        colors = np.pad(colors, ((0, 1), (0, 0)))
    if histogram.lies_within(colors):
        return Palette(colors, exact=True, recolor=given.recolor)
    if given.recolor:
        return replace(given, colors=colors)
    if not settings.colors and histogram.lies_within(given.colors):  # Only the depth moved them.
        return Palette(colors, exact=True, recolor=Substitution(given.colors, snapped))
    tones = ToneMap(histogram, colors) if settings.fit_tones else None
    return Palette(colors, recolor=tones, fitted=given.fitted)


def _best_of(master: Table, histogram: Histogram, count: int, settings: Settings) -> Table:
    """At most `count` entries, with the fixed colours, and with room for transparency."""
    pinned = []
    for color in settings.fixed_color:
        fixed = Palette(np.array([color])).at_depth(settings.color_depth or 8).colors
        if packed(fixed)[0] not in packed(master):
            master = np.concatenate([master, fixed])
        pinned.append(packed(master).tolist().index(packed(fixed)[0]))
    transparent = np.flatnonzero(master[:, 3] == 0)[:1].tolist()
    count -= histogram.has_transparent and not transparent
    if histogram.has_transparent or settings.transparent_index is not None:
        pinned += transparent
    if len(set(pinned)) > count:
        raise SettingsError("--fixed-color and transparency need more colours; raise --colors")
    if len(master) <= count:
        return master
    return best_entries(histogram, master, sorted(set(pinned)), count)


def _for_alpha(palette: Palette, outputs: Sequence[OutputLimits], notify: Notify) -> Palette:
    limited = [output for output in outputs if output.alpha != "soft"]
    if not (limited and palette.is_soft):
        return palette
    notify(f"{limited[0].name} cannot hold partial transparency, so the palette becomes solid")
    colors = palette.colors.copy()
    colors[colors[:, 3] > 0, 3] = 255
    return replace(palette, colors=colors)


def _for_color_bits(palette: Palette, outputs: Sequence[OutputLimits], notify: Notify) -> Palette:
    for output in outputs:
        if (bits := output.color_bits) < 8:
            coarse = palette.at_depth(bits)
            if len(outputs) > 1 and not np.array_equal(coarse.colors, palette.colors):
                notify(f"{output.name} has {bits} bits a channel, so all outputs do")
            palette = coarse
    return palette
