"""`anim-dither warm-up`: compile every kernel now, by converting tiny clips in every way."""

import compileall
import itertools
import tempfile
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from anim_dither.cli.arguments import Parser
from anim_dither.cli.terminal import Terminal, print_result
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Frame
from anim_dither.options.settings import DITHERS, EXACT_QUALITY, OPTIONS, Settings
from anim_dither.runtime.report import Reporter

_DESCRIPTION = """\
Compile all of anim-dither's inner loops for this machine, so that no later run
has to. The code is kept beside the package, or in NUMBA_CACHE_DIR if it is set."""

_SIDE, _FRAMES = 40, 3  # More than one tile, and more colours than a palette holds.
_FEW_COLORS = 4
# Outputs that share a job also share the strictest one's transparency, so these stay apart.
_GIF, _PNG, _FLIC = (".gif",), (".apng", ".json", "%d.png"), (".flc", ".fli")


class _Trial(NamedTuple):
    clip: Clip
    endings: tuple[str, ...]
    options: dict[str, Any]


def warm_up_command(arguments: Sequence[str]) -> None:
    parser = Parser("anim-dither warm-up [-q]", _DESCRIPTION, "", (), has_json=False)
    terminal = Terminal(parser.parse(arguments).quiet)

    from anim_dither.job import run_job
    from anim_dither.runtime.native import cache

    if not cache.is_writable():
        raise AnimDitherError(
            "compiled code cannot be kept anywhere; set NUMBA_CACHE_DIR to a writable folder"
        )
    # Some installers leave this out, and every run would then parse the package anew.
    compileall.compile_dir(Path(__file__).parents[1], quiet=2)
    trials = list(_trials())
    with terminal.working("compiling"), tempfile.TemporaryDirectory() as folder:
        terminal.count("compiling", len(trials), "conversions")
        for clip, endings, options in trials:
            outputs = [Path(folder, "trial" + ending) for ending in endings]
            run_job(clip, outputs, Settings(**options), Reporter(lambda _: None))
            terminal.advance()
        # Videos are read by a kernel of their own.
        video, quiet = Path(folder, "trial.mp4"), Reporter(lambda _: None)
        run_job(_made_up(has_alpha=False), [video], Settings(), quiet)
        run_job(video, [Path(folder, "video.gif")], Settings(), quiet)
    if not terminal.quiet:
        print_result("everything is compiled for this machine")


def _trials() -> Iterator[_Trial]:
    few: dict[str, Any] = {"colors": _FEW_COLORS}
    efforts: list[dict[str, Any]] = [{"effort": name} for name in OPTIONS["effort"].choices]
    efforts.append({"quality": EXACT_QUALITY})
    for has_alpha in (False, True):
        clip = _made_up(has_alpha)
        for palette, dither in itertools.product(({}, few), DITHERS):
            yield _Trial(clip, _GIF, {**palette, "dither": dither})
        for effort in efforts:
            yield _Trial(clip, _GIF, effort)
            yield _Trial(clip, _GIF, {**effort, "local_palettes": True})
            yield from (_Trial(clip, endings, few | effort) for endings in (_GIF, _PNG, _FLIC))
        yield _Trial(clip, _PNG, {})
        yield _Trial(clip, _FLIC, {"local_palettes": True})
        yield _Trial(clip, _GIF, {"palette": "pico8", "fit_tones": True, "scale": 2})
        yield _Trial(clip, _GIF, {**few, "color_depth": "5:5:5", "hold": False})
        yield _Trial(clip, _GIF, {"key_color": "lime", "key_tolerance": 20})
        yield _Trial(clip, _GIF, {"key_color": "lime"})
        flat = _made_up(has_alpha, flat=True)
        yield from (_Trial(flat, endings, {}) for endings in (_GIF, _PNG, _FLIC))


def _made_up(has_alpha: bool, flat: bool = False) -> Clip:
    """Gradients that change beside a part that stays. `flat` ones have few colours."""
    y, x = np.mgrid[:_SIDE, :_SIDE] / _SIDE
    frames = []
    for number in range(_FRAMES):
        shift = number / _FRAMES * (x > 1 / 4)
        alpha = np.clip(4 * (y - shift / 2), 0, 1) if has_alpha else np.ones_like(x)
        levels = np.dstack([(x + shift) % 1, y, shift, alpha])
        pixels = ((levels.round() if flat else levels) * 255).astype(np.uint8)
        pixels[pixels[..., 3] == 0] = 0
        pixels.setflags(write=not has_alpha)  # numba compiles anew for a read-only array.
        frames.append(Frame(pixels, Fraction(1, 10)))
    return Clip("warm-up", lambda: (frame for frame in frames))
