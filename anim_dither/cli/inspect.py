"""`anim-dither inspect ANIMATION [--source INPUT]`."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from anim_dither.cli.arguments import Parser, settings_from, terminal_for
from anim_dither.cli.terminal import print_result, printable
from anim_dither.options.settings import READ_OPTIONS

if TYPE_CHECKING:
    from anim_dither.lab import Inspection

_USAGE = "anim-dither inspect ANIMATION [--source INPUT...] [options]"

_DESCRIPTION = """\
Report on any GIF, APNG or FLIC, or on an Aseprite sprite with its layers and
tags. With --source, also count its unstable pixels and measure its error; the
options then say how it was made from the source."""

_EXAMPLES = """\
examples:
  anim-dither inspect clip.gif
  anim-dither inspect clip.gif --source clip.mp4 --start 5 --end 12 --json"""

_SETTINGS = {*READ_OPTIONS, "scale", "plays", "palette", "mix"}


def inspect_command(arguments: Sequence[str]) -> None:
    parser = Parser(_USAGE, _DESCRIPTION, _EXAMPLES, _SETTINGS)
    parser.add_argument("file", metavar="ANIMATION", help="a GIF, APNG, FLIC or Aseprite file")
    parser.add_argument(
        "--source", nargs="+", action="extend", metavar="INPUT", help="what it was made from"
    )
    parsed = parser.parse(arguments)
    settings = settings_from(parsed)

    from anim_dither.lab import inspect

    result = inspect(parsed.file, parsed.source, settings, terminal_for(parsed))
    if parsed.json:
        print_result(json.dumps(result))
    elif not parsed.quiet:
        print_result("\n".join(map(printable, _lines(result))))


def _lines(found: "Inspection") -> Iterator[str]:
    from anim_dither.lab.measures import MEASURES

    size = f"{found['width']}x{found['height']}"
    yield f"{found['input']}: {found['format']}, {size}, {found['bytes']:,} bytes"
    plays = {0: "endlessly", 1: "once"}.get(found["plays"], f"{found['plays']} times")
    yield f"frames    {found['frames']} in {found['duration']:.2f} s, played {plays}"
    extremes = sorted({round(1000 * pick(found["delays"]), 1) for pick in (min, max)})
    yield f"delays    {' to '.join(f'{delay:g}' for delay in extremes)} ms"
    yield f"colours   {found['colors']}{', with transparency' * found['transparent']}"
    if found["frames"] > 1:
        area = found["width"] * found["height"] * (found["frames"] - 1)
        boxed = sum(rect.width * rect.height for rect in found["rectangles"])
        yield (
            f"changed   {found['changed_pixels']:,} pixels: {found['changed_pixels'] / area:.1%} "
            f"of a frame on average, in rectangles of {boxed / area:.1%}"
        )
    for layer in found.get("layers", ()):
        marks = ["group"] * layer["group"] + ["hidden"] * (not layer["visible"])
        yield f"layer     {layer['name']}" + f" ({', '.join(marks)})" * bool(marks)
    for tag in found.get("tags", ()):
        repeat = f", repeat {tag['repeat']}" if tag["repeat"] else ""
        frames = f"frames {tag['first']} to {tag['last']}"
        yield f"tag       {tag['name']}: {frames}, {tag['direction']}{repeat}"
    if "unstable_pixels" in found:
        yield f"unstable  {found['unstable_pixels']:,} pixels changed where the source did not"
        if found["frames"] > 1 and found["plays"] != 1:
            yield f"seam      {found['seam_pixels']:,} still pixels jump as the loop starts again"
        if found["psnr"] is None:
            yield "error     none"
        else:
            score = found[MEASURES[found["mix"]]]
            yield f"error     {found['quality_measure']} {score} dB, PSNR {found['psnr']} dB"
