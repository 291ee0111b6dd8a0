"""`anim-dither preview [INPUT]`."""

import os
import threading
from collections.abc import Sequence

from anim_dither.cli.arguments import GROUPS, Parser, settings_from, terminal_for
from anim_dither.cli.failures import explained
from anim_dither.cli.guidance.completion import is_completing
from anim_dither.cli.naming import stem_of
from anim_dither.cli.terminal import print_result
from anim_dither.errors import SettingsError
from anim_dither.options import parsers
from anim_dither.options.settings import OPTIONS

_USAGE = "anim-dither preview [INPUT...] [--port N] [--no-browser] [options]"

_DESCRIPTION = """\
Choose the crop, range, palette and dither by eye, on a local page that shows
the real result and its command. Options given here are the starting values.
Without an input, the page asks for a file."""

_EXAMPLES = """\
examples:
  anim-dither preview
  anim-dither preview clip.mp4 --width 480
  anim-dither preview knight.aseprite --scale 4 --port 8000 --no-browser"""


def preview_command(arguments: Sequence[str]) -> None:
    parser = Parser(_USAGE, _DESCRIPTION, _EXAMPLES, GROUPS, has_json=False)
    parser.add_argument("inputs", nargs="*", metavar="INPUT", help="as for a conversion")
    parser.add_argument("-o", "--output", help="the download's name; nothing is written here")
    parser.add_argument("--port", metavar="N", help="default: a free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parsed = parser.parse(arguments)
    settings_from(parsed)
    terminal = terminal_for(parsed)
    try:
        port = parsers.whole(0, 2**16 - 1)(parsed.port or 0)
    except ValueError as error:
        raise SettingsError(f"--port cannot be '{parsed.port}': {error}") from None

    import webbrowser

    from anim_dither.preview import Form, serving

    values = {
        name: one for name, one in vars(parsed).items() if name in OPTIONS and one is not None
    }
    stem = "".join(stem_of(name) for name in parsed.inputs[:1] if name != "-") or "out"
    form = Form(parsed.inputs, parsed.output or stem, bool(parsed.output), values)
    with serving(form, port, explained) as server:
        print_result(server.address)
        terminal.show("the preview is at this address until Ctrl-C")
        if not parsed.no_browser:  # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.serve_forever()


def is_conversion(arguments: Sequence[str]) -> bool:
    """Whether a line that starts with `preview` converts a file or a folder of that name.

    It does if there is one, and the line is right as a conversion: several inputs need an output.
    """
    if arguments[0] != "preview" or not os.path.lexists("preview") or is_completing():
        return False
    parser = Parser(_USAGE, "", "", GROUPS, add_help=False)
    parser.add_argument("inputs", nargs="*")
    parser.add_argument("-o", "--output", action="append")
    parser.add_argument("--each", action="store_true")
    try:
        parsed = parser.parse(arguments)
    except SettingsError:
        return False
    return bool(parsed.output or parsed.each or len(parsed.inputs) == 1)
