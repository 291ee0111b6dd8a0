"""Telling the user about options that cannot apply, so that none is silently ignored."""

from collections.abc import Iterator
from pathlib import Path

from anim_dither.dither import method_of
from anim_dither.job.guard import names_in
from anim_dither.job.targets import Target, ending_of
from anim_dither.model.summary import Summary
from anim_dither.options.settings import EXACT_QUALITY, Settings
from anim_dither.read import Source
from anim_dither.write import StreamPath

_FOR_INPUTS = ("grid", "split_rows", "animation")  # The rest of their group are for an atlas.


def idle_options(settings: Settings, targets: list[Target]) -> Iterator[str]:
    for option in settings.given():
        if reason := _why_idle(option.name, option.group, settings, targets):
            yield f"{option.flag} has no effect: {reason}"
    for target in targets:
        if settings.plays is not None and target.format and not target.format.counts_plays:
            yield f"--plays has no effect on {target.path}: its format has no count of plays"
        if (
            settings.transparent_index is not None
            and not settings.keep_indices  # Then a notice comes if any pixel has that index.
            and target.format
            and target.format.alpha == "none"
        ):
            yield f"{target.path}: --transparent-index can only leave that entry unused here"


def unheard(source: Source, targets: list[Target]) -> Iterator[str]:
    """The sound is read after the pictures, and a stream is gone by then."""
    if "-" in names_in(source) or hasattr(source, "read"):
        for target in targets:
            if target.is_video:
                yield f"{target.path}: any sound is left out; it is taken only from a named file"


def timed_apart(settings: Settings) -> Iterator[str]:
    """For a clip that is joined from an atlas's animations, which are each timed alone."""
    for option in settings.given():
        if option.name in ("start", "end", "delays", "end_hold", "bounce"):
            yield f"{option.flag} applies to each animation in all outputs, since one is an atlas"


def grown_gif(inputs: list[Path], summary: Summary) -> Iterator[str]:
    if summary["format"] == "GIF" and [file.suffix.lower() for file in inputs] == [".gif"]:
        before = inputs[0].stat().st_size
        if summary["bytes"] > before:
            yield (
                f"{summary['output']} is larger than {inputs[0]} ({summary['bytes']} bytes against "
                f"{before}); keep the original, or lower --quality"
            )


def _why_idle(name: str, group: str, settings: Settings, targets: list[Target]) -> str | None:
    only_palettes = not any(target.format for target in targets)
    if only_palettes and (group in ("dither", "size") or name in ("scale", "plays")):
        return "only a palette is written"
    if (
        group == "sheets"
        and name not in _FOR_INPUTS
        and not any(target.is_atlas for target in targets)
    ):
        return "no output is an atlas (.json)"
    if name == "format":
        is_used = ending_of(str(settings.format)) in (target.ending for target in targets)
        return None if is_used else "the output's name tells another"
    if name == "clobber" and all(isinstance(target.path, StreamPath) for target in targets):
        return "no output is a named file"
    if name == "resample" and not (settings.width or settings.height or settings.max_size):
        return "nothing is resized; give --width or --height"
    if group == "palette":
        return _why_palette_ignores(name, settings, only_palettes)
    if name == "quality" and settings.dither == "article" and settings.quality != EXACT_QUALITY:
        return "--dither article is always written exactly"
    if group == "dither" and name != "dither":
        return _why_dither_ignores(name, settings)
    return None


def _why_palette_ignores(name: str, settings: Settings, only_palettes: bool) -> str | None:
    if name == "fit_tones" and settings.palette is None:
        return "it needs --palette, since a palette that is built has the picture's tones already"
    if name == "fit_tones" and only_palettes:
        return "only a palette is written"
    if name == "fixed_color" and settings.palette is not None and not settings.colors:
        return "--palette gives the colours; --colors would pick among them"
    if name == "color_depth" and settings.color_depth == (8, 8, 8):
        return "colours have eight bits a channel anyway"
    return None


def _why_dither_ignores(name: str, settings: Settings) -> str | None:
    if name not in method_of(settings).options:
        named = isinstance(settings.dither, str)
        return f"--dither {settings.dither} does not use it" if named else "the dither is your own"
    if name in ("queue", "ratio") and not isinstance(settings.decay, str):
        return "the weights are your own"
    if name in ("ratio", "decay") and settings.queue == 0:
        return "--queue 0 forgets nothing"
    if name == "ratio" and settings.decay == "flat":
        return "--decay flat weighs all errors alike"
    return None
