"""`anim-dither INPUT... -o OUTPUT`."""

import json
import sys
from collections.abc import Sequence

from anim_dither import __version__
from anim_dither.cli.arguments import GROUPS, Parser, settings_from
from anim_dither.cli.terminal import Terminal, print_result, printable
from anim_dither.errors import SettingsError
from anim_dither.model.summary import Summary

_USAGE = """\
anim-dither INPUT... -o OUTPUT [-o OUTPUT...] [options]
       anim-dither compare INPUT... -o report.html [options]
       anim-dither inspect ANIMATION [--source INPUT...] [options]"""

_DESCRIPTION = "Turn video and frames into small, steady palette animations."

_EXAMPLES = """\
examples:
  anim-dither clip.mp4 --width 480 --start 5 --end 12 -o clip.gif
  anim-dither screen.webm --fps 15 --max-size 8MB -o demo.gif
  anim-dither frames/ --fps 12 --palette gameboy --scale 3 -o retro.gif
  anim-dither clip.mp4 --width 320 -o clip.flc -o clip.apng -o clip.gpl
  anim-dither walk/ run/ jump.gif --colors 32 -o hero.json

exit status: 0 done, 1 failed, 2 wrong usage"""


def convert_command(arguments: Sequence[str]) -> None:
    parser = Parser(_USAGE, _DESCRIPTION, _EXAMPLES, GROUPS)
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a video, an animated image, stills, a folder, a sheet, an atlas, or - for "
        "standard input",
    )
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        required=True,
        help="its name picks the format: .gif, .apng, .png, .flc, .fli, .json (a sprite atlas), "
        "frames/%%04d.png, a palette file such as .gpl, or - for standard output",
    )
    parser.run_group.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    parsed = parser.parse(arguments)
    settings = settings_from(parsed)

    from anim_dither.job import run_job
    from anim_dither.runtime.kernel import warm_up
    from anim_dither.write import StreamPath, output_path

    paths = map(output_path, parsed.output)
    piped = any(isinstance(path, StreamPath) and path.is_standard_output for path in paths)
    if piped and sys.stdout.isatty():
        raise SettingsError("the output would go to the terminal; redirect it, or name a file")
    warm_up()  # While ffmpeg starts.
    terminal = Terminal(parsed.quiet)
    with terminal.announcing_compilation():
        summaries = run_job(parsed.inputs, parsed.output, settings, terminal)

    stream = sys.stderr if piped else sys.stdout
    if parsed.json:
        print_result(json.dumps(summaries if len(summaries) > 1 else summaries[0]), stream)
    elif not parsed.quiet:
        print_result("\n".join(printable(_result_line(summary)) for summary in summaries), stream)


def _result_line(summary: Summary) -> str:
    if summary["format"] == "palette":
        return f"{summary['output']}: {summary['colors']} colours"
    unstable, frames = summary["unstable_pixels"], summary["frames"]
    return (
        f"{summary['output']}: {frames} frame{'s' * (frames != 1)}, "
        f"{summary['width']}x{summary['height']}{_cells(summary)}, {summary['duration']:.2f} s, "
        f"{summary['colors']} colours, {_size(summary['bytes'])}, "
        + (f"{unstable} unstable pixels" if unstable else "stable")
    )


def _cells(summary: Summary) -> str:
    if not (columns := summary.get("columns")):
        return ""
    cell = f"{summary['cell_width']}x{summary['cell_height']}"
    return f" in {columns} column{'s' * (columns != 1)} of {cell} cells"


def _size(count: int) -> str:
    if count >= 10**6:
        return f"{count / 10**6:.2f} MB"
    return f"{count / 10**3:.1f} kB" if count >= 10**3 else f"{count} bytes"
