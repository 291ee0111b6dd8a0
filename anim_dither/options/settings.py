"""Every option, declared once for the Python API and the command line."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from anim_dither.errors import SettingsError
from anim_dither.model.clip import Rect
from anim_dither.model.limits import MAX_COLORS, MAX_FPS, MAX_SIDE
from anim_dither.model.palette import Palette
from anim_dither.options import parsers
from anim_dither.options.option import Option
from anim_dither.options.wording import keyword_help, keyword_hint

CurveFunction: TypeAlias = Callable[[int, int], ArrayLike]
"""(width, height) -> every (x, y) of that rectangle once, in visiting order."""

DitherFunction: TypeAlias = Callable[[Any, Any], ArrayLike]
"""((height, width, 4) pixels, Palette) -> (height, width) indices."""

# The default comes first.
DITHERS = ("riemersma", "article", "floyd-steinberg", "bayer", "none", "blue-noise", "atkinson")
CURVES = ("hilbert", "peano", "sierpinski", "serpentine")

DEFAULT_QUALITY = 70
EXACT_QUALITY = 100
DEFAULT_TILE = 16
_MOST_FACTOR = 10  # More is surely a percentage, typed by mistake.


def _choices(names: tuple[str, ...]) -> str:
    return f"{names[0]} (default), {', '.join(names[1:-1])} or {names[-1]}"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of a conversion, named like the flags; `--no-hold` is `hold=False`.

    A value may be text as on the command line (`"8MB"`, `"0:01.5"`) or a plain Python value.
    None is the default, which often depends on the input. A bad value raises `SettingsError`.
    """

    # fmt: off
    width: Option[parsers.Side | None] = Option(
        "picture", "PIXELS", parsers.side, "fit to this width, keeping the aspect: 240 or 50%")
    height: Option[parsers.Side | None] = Option(
        "picture", "PIXELS", parsers.side, "fit to this height; with --width, fit inside both")
    fit: Option[str] = Option(
        "picture", "NAME", parsers.OneOf("inside", "pad", "crop"),
        "inside (default) may leave one side short; pad and crop give exactly --width by --height",
        "inside")
    crop: Option[Rect | None] = Option(
        "picture", "WxH+X+Y", parsers.rectangle, "keep this part of the input, before resizing",
        python_takes="(left, top, width, height)")
    resample: Option[str] = Option(
        "picture", "NAME", parsers.OneOf("smooth", "nearest"),
        "how to resize: smooth (default), or nearest, which makes no new colours", "smooth")
    scale: Option[int] = Option(
        "picture", "N", parsers.whole(1, 64), "enlarge each pixel N times, after dithering", 1)
    brightness: Option[Fraction] = Option(
        "picture", "FACTOR", parsers.number(0, _MOST_FACTOR),
        "multiply every level by this; 1 is no change", Fraction(1))
    contrast: Option[Fraction] = Option(
        "picture", "FACTOR", parsers.number(0, _MOST_FACTOR),
        "move levels this many times as far from mid-grey", Fraction(1))
    saturation: Option[Fraction] = Option(
        "picture", "FACTOR", parsers.number(0, _MOST_FACTOR),
        "make colours this many times as strong; 0 is grey", Fraction(1))
    matte: Option[parsers.Color | None] = Option(
        "picture", "COLOR", parsers.color, "put this colour behind transparent pixels")
    key_color: Option[parsers.Color | None] = Option(
        "picture", "COLOR", parsers.color, "make this colour of the input transparent")
    key_tolerance: Option[int] = Option(
        "picture", "0..100", parsers.whole(0, 100),
        "also take out colours this near to --key-color (default 0); 20 suits a green screen", 0)
    alpha_threshold: Option[int | None] = Option(
        "picture", "1..255", parsers.whole(1, 255),
        "alpha below this becomes transparent, the rest solid (a GIF uses 128)")

    fps: Option[Fraction | None] = Option(
        "time", "RATE", parsers.number(0.001, MAX_FPS),
        "frames a second, for still images (default 10) or to change a video's rate")
    start: Option[Fraction | None] = Option(
        "time", "TIME", parsers.seconds, "skip the input up to here: 1.5, 1500ms or 0:01.5")
    end: Option[Fraction | None] = Option(
        "time", "TIME", parsers.seconds, "stop at this time of the input")
    speed: Option[Fraction | None] = Option(
        "time", "FACTOR", parsers.number(0.001, 10000), "play this many times as fast")
    delays: Option[tuple[Fraction, ...] | None] = Option(
        "time", "MS,MS,...", parsers.milliseconds, "each frame's delay; the last one repeats",
        python_takes="a list")
    end_hold: Option[Fraction | None] = Option(
        "time", "TIME", parsers.seconds, "show the last frame this much longer")
    reverse: Option[bool] = Option("time", "", parsers.switch, "play backward", False)
    bounce: Option[bool] = Option(
        "time", "", parsers.switch, "play forward, then backward", False)
    plays: Option[int | None] = Option(
        "time", "N", parsers.whole(0, 65536),
        "how often to play; 0 is endless (default: as the input, or endless)")
    mute: Option[bool] = Option(
        "time", "", parsers.switch, "leave the input's sound out of an MP4 or a WebM", False)

    colors: Option[int | None] = Option(
        "palette", "2..256", parsers.whole(2, MAX_COLORS),
        "the most colours to use; transparency counts as one (default 255)")
    palette: Option[str | Palette | tuple[tuple[int, ...], ...] | None] = Option(
        "palette", "FILE_OR_NAME", parsers.palette_source,
        "use these colours: a list such as '#000,#fff,red', a palette file, a swatch image, or bw, "
        "gray4, gray16, gameboy, cga, ega, pico8 or websafe",
        python_takes="a Palette or a list of colours")
    fixed_color: Option[tuple[parsers.Color, ...]] = Option(
        "palette", "COLOR", parsers.colors, "keep this exact colour; may be repeated", (),
        python_takes="a list of colours")
    local_palettes: Option[bool] = Option(
        "palette", "", parsers.switch,
        "let the palette change where that pays, as at a cut (GIF, FLC and FLI)", False)
    keep_indices: Option[bool] = Option(
        "palette", "", parsers.switch,
        "keep indexed input's colour table and every pixel's index; with --palette IMAGE, take "
        "that image's own table", False)
    transparent_index: Option[int | None] = Option(
        "palette", "0..255", parsers.whole(0, MAX_COLORS - 1),
        "make the colour at this place of the palette the transparent one")
    color_depth: Option[tuple[int, int, int] | None] = Option(
        "palette", "R:G:B", parsers.bit_depths,
        "use only colours that hardware with so many bits a channel shows, such as 5:5:5")
    fit_tones: Option[bool] = Option(
        "palette", "", parsers.switch,
        "stretch or squeeze the picture's darks and lights to those of --palette", False)

    dither: Option[str | DitherFunction] = Option(
        "dither", "NAME",
        parsers.OneOf(*DITHERS, otherwise=parsers.function), _choices(DITHERS), DITHERS[0],
        python_takes="a function from (pixels, palette) to indices")
    mix: Option[str | None] = Option(
        "dither", "NAME", parsers.OneOf("screen", "light", "levels"),
        "how dots add up: screen, as a browser shows them (default for GIF, PNG and video); light, "
        "pixel for pixel (default for the rest); or levels, for pictures that will be shrunk")
    strength: Option[Fraction | None] = Option(
        "dither", "0..2", parsers.number(0, 2),
        "how much of an error is passed on; 0 is no dither (default 1, but 0.3 for riemersma with "
        "over 64 close colours)")
    queue: Option[int | None] = Option(
        "dither", "N", parsers.whole(0, 256),
        "how many errors are remembered; 0 is one unlimited sum (default 32; article 16)")
    ratio: Option[Fraction | None] = Option(
        "dither", "R", parsers.number(1, 65536),
        "how many times the newest error outweighs the oldest (default 26; article 16)")
    decay: Option[str | tuple[float, ...]] = Option(
        "dither", "NAME",
        parsers.OneOf("exponential", "linear", "flat", otherwise=parsers.weights),
        "how weights fall with age: exponential (default), linear or flat", "exponential",
        python_takes="a list of weights, oldest first")
    curve: Option[str | CurveFunction] = Option(
        "dither", "NAME",
        parsers.OneOf(*CURVES, otherwise=parsers.function), _choices(CURVES), CURVES[0],
        python_takes="a function from (width, height) to each (x, y) in turn")
    tile: Option[int] = Option(
        "dither", "PIXELS", parsers.whole(0, 1024),
        f"errors stay inside tiles this wide (default {DEFAULT_TILE}); 0 is one unbroken curve",
        DEFAULT_TILE)

    quality: Option[int | None] = Option(
        "size", "1..100", parsers.whole(1, 100),
        f"lower is smaller (default {DEFAULT_QUALITY}, or 100 when the colours fit the palette)")
    effort: Option[str] = Option(
        "size", "NAME", parsers.OneOf("fast", "normal", "best"),
        "fast, normal (default) or best: more time for fewer bytes and smoother dots", "normal")
    max_size: Option[int | None] = Option(
        "size", "SIZE", parsers.byte_count, "stay within this size: 8MB, 500kB, 2MiB or bytes")
    hold: Option[bool] = Option(
        "size", "", parsers.switch, "repaint still pixels too, to see a dither's raw behaviour",
        True)

    grid: Option[tuple[int, ...] | None] = Option(
        "sheets", "WxH[+MARGIN[+SPACING]]", parsers.grid,
        "cut an input sheet into cells of this size, inside a margin and with space between them")
    split_rows: Option[bool] = Option(
        "sheets", "", parsers.switch, "each row of --grid is an animation of its own", False)
    animation: Option[str | tuple[str, ...] | None] = Option(
        "sheets", "NAME", parsers.name_or_names,
        "take only this animation of an atlas or a sprite; may be repeated", python_takes="a list")
    layer: Option[tuple[str, ...]] = Option(
        "sheets", "NAME", parsers.names,
        "draw only this layer or group of a sprite, even a hidden one; may be repeated", (),
        python_takes="a list")
    hide_layer: Option[tuple[str, ...]] = Option(
        "sheets", "NAME", parsers.names,
        "leave this layer or group of a sprite out; may be repeated", (), python_takes="a list")
    layout: Option[str] = Option(
        "sheets", "NAME", parsers.OneOf("packed", "grid", "row", "rows"),
        "packed (default), grid, row, or rows: one animation in each row, in whole cells", "packed")
    columns: Option[int | None] = Option(
        "sheets", "N", parsers.whole(1, MAX_SIDE), "lay the cells out in a grid this wide")
    trim: Option[bool] = Option(
        "sheets", "", parsers.switch, "keep each frame's transparent border", True)
    keep_duplicates: Option[bool] = Option(
        "sheets", "", parsers.switch, "give equal frames a cell each", False)
    padding: Option[int | None] = Option(
        "sheets", "PIXELS", parsers.whole(0, 256),
        "transparent space around each cell (default 2 when packed, else 0)")
    extrude: Option[int] = Option(
        "sheets", "PIXELS", parsers.whole(0, 256), "repeat each cell's edge this far outward", 0)
    max_texture: Option[int | None] = Option(
        "sheets", "PIXELS", parsers.whole(1, MAX_SIDE),
        "a page's longest side (default 8192); what is left goes on further pages")
    power_of_two: Option[bool] = Option(
        "sheets", "", parsers.switch, "round each page's sides up to a power of two", False)

    format: Option[str | None] = Option(
        "run", "NAME", str,
        "the format of an output whose name tells none: gif, apng, flc, ...; or sheet, which makes "
        "a .png a grid of all frames")
    clobber: Option[bool] = Option(
        "run", "", parsers.switch, "refuse to replace any file that is already there", True)
    threads: Option[int | None] = Option(
        "run", "N", parsers.whole(1, 256), "worker threads (default: one for each core)")
    # fmt: on

    def __post_init__(self) -> None:
        if self.end is not None and self.end <= (self.start or 0):
            raise SettingsError("`end` is not after `start`, so the time range is empty")
        if self.local_palettes and self.palette is not None:
            raise SettingsError("--local-palettes cannot change the colours of --palette; drop one")
        if self.colors is not None and len(set(self.fixed_color)) > self.colors:
            raise SettingsError("`fixed_color` names more colours than `colors` allows; raise it")

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "Settings":
        """Like `Settings(**keywords)`, with a helpful error for a misspelt name."""
        for name in keywords.keys() - OPTIONS.keys():
            raise SettingsError(f"there is no setting '{name}'; {keyword_hint(name, OPTIONS)}")
        return cls._with_implied(keywords)

    @classmethod
    def from_flags(cls, values: Mapping[str, Any]) -> "Settings":
        """Like `Settings(**values)`, with errors that name flags where those name keywords."""
        try:
            return cls._with_implied(values)
        except SettingsError as error:
            subject, quote, rest = str(error).partition("'")  # A quoted value stays as it is.
            subject = re.sub(r"`(\w+)`", lambda keyword: OPTIONS[keyword[1]].flag, subject)
            raise SettingsError(subject + quote + rest) from None

    @classmethod
    def _with_implied(cls, values: Mapping[str, Any]) -> "Settings":
        """Only here can a layout that was left out be told from the default one."""
        is_sheet = str(values.get("format")).lower().removeprefix(".") == "sheet"
        if is_sheet and values.get("layout") is None:
            values = {**values, "layout": "grid"}
        return cls(**values)

    @property
    def animations(self) -> tuple[str, ...]:
        """The names in `animation`, however many there are."""
        return parsers.names(self.animation or ())

    @property
    def exact_size(self) -> tuple[int, int] | None:
        """The size that `fit` pads or crops to, if it does."""
        if self.fit != "inside" and isinstance(self.width, int) and isinstance(self.height, int):
            return int(self.width), int(self.height)
        return None

    def quality_for(self, palette: Palette) -> int:
        """Colours that fit are kept exactly, unless the user asks for less."""
        if self.dither == "article":
            return EXACT_QUALITY
        return self.quality or (EXACT_QUALITY if palette.exact else DEFAULT_QUALITY)

    def given(self) -> list[Option[Any]]:
        """The options that are not at their default."""
        return [option for name, option in OPTIONS.items() if getattr(self, name) != option.default]

    def notify_idle(
        self, notify: Callable[[str], None], reasons: Mapping[str, str], on: object = None
    ) -> None:
        """Say of each option in `reasons` that was given that it has no effect, and why."""
        for option in self.given():
            if reason := reasons.get(option.name):
                notify(f"{option.flag} has no effect{f' on {on}' if on else ''}: {reason}")


OPTIONS: dict[str, Option[Any]] = {
    name: option for name, option in vars(Settings).items() if isinstance(option, Option)
}
Settings.__doc__ = f"{inspect.getdoc(Settings)}\n{keyword_help(OPTIONS.values(), OPTIONS.values())}"


def names_in(*groups: str) -> frozenset[str]:
    """The names of the options in these groups of the help."""
    return frozenset(name for name, option in OPTIONS.items() if option.group in groups)


READ_OPTIONS = names_in("picture", "time") - {"scale", "plays"} | {
    "grid",
    "split_rows",
    "animation",
    "layer",
    "hide_layer",
}
"""The options that change the frames that are read."""
