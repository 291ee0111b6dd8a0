"""`anim-dither compare INPUT -o report.html`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from anim_dither.cli.arguments import Parser, settings_from
from anim_dither.cli.terminal import Terminal, print_result, printable
from anim_dither.errors import SettingsError
from anim_dither.options import parsers

if TYPE_CHECKING:
    from anim_dither.lab import Comparison

_USAGE = "anim-dither compare INPUT... -o report.html [--variant TEXT]... [options]"

_DESCRIPTION = """\
Run several dithers on one clip with one palette, each with and without the
hold, and write one page that shows them side by side."""

_EXAMPLES = """\
examples:
  anim-dither compare clip.mp4 --width 320 --colors 16 -o report.html
  anim-dither compare clip.mp4 --palette bw --variant "queue=0,4,16,64" --json
  anim-dither compare frames/ --variant "curve=hilbert,peano hold=off" \\
      --variant "bayer quality=50,100" -o report.html"""

_MOST_FRAMES = 4000  # What an FLC can hold.


def compare_command(arguments: Sequence[str]) -> None:
    parser = Parser(
        _USAGE, _DESCRIPTION, _EXAMPLES, ("picture", "time", "palette", "grid", "threads")
    )
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="as for a conversion")
    parser.add_argument("-o", "--output", type=Path, help="the page; --json can do without")
    parser.add_argument(
        "--variant",
        action="append",
        metavar="TEXT",
        help="a dither's name, then any NAME=VALUE,VALUE... for strength, queue, ratio, decay, "
        "curve, tile, quality or hold (on, off); may be repeated (default: all five dithers)",
    )
    parser.add_argument(
        "--quality", metavar="1..100", help="for all variants (default 100: the dither as it is)"
    )
    parser.add_argument(
        "--frames",
        metavar="N",
        help="compare at most this many (default 100, fewer when the picture is large)",
    )
    parsed = parser.parse(arguments)
    settings = settings_from(parsed)
    if not (parsed.output or parsed.json):
        parser.error("give -o report.html, or --json for the figures alone")
    if parsed.output and parsed.output.suffix.lower() not in (".html", ".htm"):
        raise SettingsError(f"{parsed.output}: compare writes a page; end its name in .html")
    try:
        most_frames = (
            None if parsed.frames is None else parsers.whole(1, _MOST_FRAMES)(parsed.frames)
        )
    except ValueError as error:
        raise SettingsError(f"--frames cannot be '{parsed.frames}': {error}") from None

    from anim_dither.lab import compare, parse_variants

    variants, terminal = parse_variants(parsed.variant, settings), Terminal(parsed.quiet)
    with terminal.announcing_compilation():
        result = compare(parsed.inputs, parsed.output, variants, settings, most_frames, terminal)
    if parsed.json:
        print_result(json.dumps(result))
    elif not parsed.quiet:
        print_result(_table(result))
        print_result(
            printable(
                f"{parsed.output}: {result['frames']} frame{'s' * (result['frames'] != 1)}, "
                f"{result['width']}x{result['height']}, {result['colors']} colours"
            )
        )


def _table(comparison: "Comparison") -> str:
    rows = [("", "hold", "GIF bytes", "FLC bytes", "blurred PSNR", "unstable", "reach")]
    rows += [
        (
            row["name"],
            "on" if row["hold"] else "off",
            f"{row['gif_bytes']:,}",
            f"{row['flc_bytes']:,}",
            "exact" if row["blurred_psnr"] is None else f"{row['blurred_psnr']:.2f}",
            f"{row['unstable_pixels']:,}",
            str(row["reach"]),
        )
        for row in comparison["variants"]
    ]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    )
