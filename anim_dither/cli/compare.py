"""`anim-dither compare INPUT -o report.html`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from anim_dither.cli.arguments import Parser, settings_from, terminal_for
from anim_dither.cli.terminal import print_result, printable
from anim_dither.options.settings import READ_OPTIONS

if TYPE_CHECKING:
    from anim_dither.lab import Comparison

_USAGE = "anim-dither compare INPUT... [-o report.html] [--variant TEXT]... [options]"

_DESCRIPTION = """\
Run several dithers on one clip with one palette, and print their figures.
With -o, also write one page that shows them side by side."""

_EXAMPLES = """\
examples:
  anim-dither compare clip.mp4 --width 320 --colors 16 -o report.html
  anim-dither compare clip.mp4 --palette bw --variant "queue=0,4,16,64" --json
  anim-dither compare frames/ --variant "curve=hilbert,peano hold=off" \\
      --variant "bayer quality=50,100" -o report.html"""

_SETTINGS = {*READ_OPTIONS, "scale", "plays", "palette", "mix", "effort", "clobber", "threads"}


def compare_command(arguments: Sequence[str]) -> None:
    parser = Parser(_USAGE, _DESCRIPTION, _EXAMPLES, _SETTINGS)
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="as for a conversion")
    parser.add_argument("-o", "--output", type=Path, help="the page to write")
    parser.add_argument(
        "--variant",
        action="append",
        metavar="TEXT",
        help="a dither's name, then any NAME=VALUE,VALUE... for mix, strength, queue, ratio, "
        "decay, curve, tile, quality or hold (on, off: whether still pixels are kept as they "
        "are); or 'default', a plain conversion; may be repeated (default: that, and every "
        "dither)",
    )
    parser.add_argument(
        "--quality",
        metavar="1..100",
        help="for all rows (default 100, the dither as it is, in all rows but 'default')",
    )
    parser.add_argument(
        "--frames",
        metavar="N",
        help="compare at most this many (default 100, fewer when the picture is large)",
    )
    parsed = parser.parse(arguments)
    settings = settings_from(parsed)

    from anim_dither.lab import compare, parse_variants

    variants, terminal = parse_variants(parsed.variant, settings), terminal_for(parsed)
    with terminal.announcing_compilation():
        result = compare(parsed.inputs, parsed.output, variants, settings, parsed.frames, terminal)
    if parsed.json:
        print_result(json.dumps(result))
    elif not parsed.quiet:
        print_result(_table(result))
        print_result(
            printable(
                f"{parsed.output or result['input']}: "
                f"{result['frames']} frame{'s' * (result['frames'] != 1)}, "
                f"{result['width']}x{result['height']}, {result['colors']} colours"
            )
        )


def _decibels(score: float | None) -> str:
    return "exact" if score is None else f"{score:.2f}"


def _table(comparison: "Comparison") -> str:
    from anim_dither.lab.measures import MEASURES, measure_name

    mixes = dict.fromkeys(row["mix"] for row in comparison["variants"])
    measures = map(measure_name, mixes)
    rows = [("", "hold", "quality", "GIF bytes", "FLC bytes", *measures, "unstable", "reach")]
    rows += [
        (
            row["name"],
            "on" if row["hold"] else "off",
            str(row["quality"]),
            f"{row['gif_bytes']:,}",
            f"{row['flc_bytes']:,}",
            *(_decibels(row[MEASURES[mix]]) for mix in mixes),
            f"{row['unstable_pixels']:,}",
            str(row["reach"]),
        )
        for row in comparison["variants"]
    ]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    )
