"""Telling the user about options that cannot apply, so that none is silently ignored."""

from collections.abc import Collection, Iterator
from pathlib import Path

from anim_dither.dither import method_of
from anim_dither.job.targets import Target, ending_of
from anim_dither.model.palette import Palette
from anim_dither.model.summary import Summary
from anim_dither.options.settings import EXACT_QUALITY, READ_OPTIONS, Settings, names_in
from anim_dither.palette import needs_one_palette
from anim_dither.runtime.report import Notify
from anim_dither.treatment import kind_of
from anim_dither.write import StreamPath


def idle_options(settings: Settings, targets: list[Target]) -> dict[str, str]:
    """The options, given or not, that could do nothing in this job, each with the reason."""
    dither_options = names_in("dither") - {"dither"}
    dither = f"--dither {settings.dither}" if isinstance(settings.dither, str) else "your dither"
    hindrance = needs_one_palette(settings)
    implied = {"layout"} if ending_of(settings.format or "") == ".sheet" else set()
    # Each rule has the options, when they are idle, and why. The first that holds counts.
    # fmt: off
    rules: list[tuple[Collection[str], object, str]] = [
        (names_in("dither", "size") | {"scale", "plays", "fit_tones"},
            not any(target.format for target in targets), "only a palette is written"),
        (names_in("sheets") - READ_OPTIONS - implied, not any(one.is_atlas for one in targets),
            "no output is an atlas (.json) or a sheet"),
        (["mute"], not any(target.is_video for target in targets), "no output is a video"),
        (["layout"], settings.layout == "row" and settings.columns, "--columns makes a grid"),
        (["format"], settings.format and all(
            target.ending != ending_of(settings.format) for target in targets),
            "the output's name tells another"),
        (["clobber"], all(isinstance(target.path, StreamPath) for target in targets),
            "no output is a named file"),
        (["resample"], not (settings.width or settings.height or settings.max_size),
            "nothing is resized; give --width or --height"),
        (["fit"], not settings.exact_size, "it needs both --width and --height, in pixels"),
        (["key_tolerance"], not settings.key_color, "it needs --key-color"),
        (["fit_tones"], settings.palette is None,
            "it needs --palette, since a palette that is built has the picture's tones already"),
        (["fixed_color"], settings.palette and not settings.colors,
            "--palette gives the colours; --colors would pick among them"),
        (["color_depth"], settings.color_depth == (8, 8, 8),
            "colours have eight bits a channel anyway"),
        (["local_palettes"], hindrance, f"{hindrance} needs one palette"),
        (["quality"], settings.dither == "article" and settings.quality != EXACT_QUALITY,
            "--dither article is always written exactly"),
        (dither_options - set(method_of(settings).options), True, f"{dither} does not use it"),
        (dither_options - {"strength"}, settings.strength == 0, "--strength 0 is no dither"),
        (["queue", "ratio"], not isinstance(settings.decay, str), "the weights are your own"),
        (["ratio", "decay"], settings.queue == 0, "--queue 0 forgets nothing"),
        (["ratio"], settings.decay == "flat", "--decay flat weighs all errors alike"),
    ]
    # fmt: on
    return {name: why for names, holds, why in reversed(rules) if holds for name in names}


def advise(settings: Settings, targets: list[Target], notify: Notify) -> None:
    settings.notify_idle(notify, idle_options(settings, targets))
    for path, format in ((target.path, target.format) for target in targets if target.format):
        if not format.counts_plays:
            settings.notify_idle(notify, {"plays": "its format has no count of plays"}, path)
        if format.palette_changes == "none":
            settings.notify_idle(notify, {"local_palettes": "its format has one palette"}, path)
        # With --keep-indices, a notice comes if any pixel has that index.
        is_wasted = format.alpha == "none" and not settings.keep_indices
        if is_wasted and settings.transparent_index is not None:
            notify(f"{path}: --transparent-index can only leave that entry unused here")


def advise_on_palette(settings: Settings, palette: Palette, notify: Notify) -> None:
    """The options that turn out to be idle once the palette is known."""
    # Shrinking to --max-size makes new colours, and "none" asks for just what happens.
    may_dither = settings.max_size or settings.dither == "none" or callable(settings.dither)
    if palette.exact and not (palette.keeps_indices or may_dither):
        why = "the palette has all of the clip's colours, so nothing is dithered"
        settings.notify_idle(notify, dict.fromkeys(names_in("dither"), why))
    elif settings.dither == "riemersma" and not kind_of(palette).mixes:
        settings.notify_idle(notify, {"mix": "entries this close add up alike in any way"})


def timed_apart(settings: Settings) -> Iterator[str]:
    """For a clip that is joined from an atlas's animations, which are each timed alone."""
    for option in settings.given():
        if option.name in ("start", "end", "delays", "end_hold", "reverse", "bounce"):
            yield f"{option.flag} applies to each animation in all outputs, since one is an atlas"


def grown_gif(inputs: list[Path], summary: Summary) -> Iterator[str]:
    if summary["format"] == "GIF" and [file.suffix.lower() for file in inputs] == [".gif"]:
        before = inputs[0].stat().st_size
        if summary["bytes"] > before:
            yield (
                f"{summary['output']} is larger than {inputs[0]} ({summary['bytes']} bytes against "
                f"{before}); keep the original, or lower --quality"
            )
