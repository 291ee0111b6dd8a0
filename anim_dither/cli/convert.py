"""`anim-dither INPUT... -o OUTPUT`."""

import argparse
import json
import sys
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from anim_dither import __version__
from anim_dither.cli.arguments import GROUPS, Parser, settings_from, terminal_for
from anim_dither.cli.guidance import manual
from anim_dither.cli.naming import default_output
from anim_dither.cli.results import result_line
from anim_dither.cli.terminal import Terminal, print_result
from anim_dither.errors import SettingsError
from anim_dither.model.summary import Summary
from anim_dither.options.settings import Settings

_USUAL_VIDEOS = (".mp4", ".mov", ".webm", ".mkv", ".avi")  # Nearly all have too many colours.


def convert_command(arguments: Sequence[str], commands: Collection[str] = ()) -> None:
    """`commands` are the other first words, for completion."""
    parsed = _parser().parse(arguments, commands)
    if not parsed.inputs:
        raise SettingsError("there is no input; name a video, images or a folder, or see -h")
    settings, terminal = settings_from(parsed), terminal_for(parsed)
    if parsed.each:
        from anim_dither.cli.batch import convert_each

        convert_each(parsed.inputs, parsed.output, settings, terminal, as_json=parsed.json)
        return

    outputs = parsed.output
    if outputs:
        _question_batch(parsed.inputs, outputs, terminal)
    else:
        outputs = [default_output(parsed.inputs, settings, terminal.notice)]
        settings = replace(settings, clobber=False)
    with terminal.working("starting"):
        summaries, is_piped = _convert(parsed.inputs, outputs, settings, terminal)

    stream = sys.stderr if is_piped else sys.stdout
    if parsed.json:
        print_result(json.dumps(summaries if len(summaries) > 1 else summaries[0]), stream)
    elif not parsed.quiet:
        print_result("\n".join(map(result_line, summaries)), stream)


def _convert(
    inputs: list[str], outputs: list[str], settings: Settings, terminal: Terminal
) -> tuple[list[Summary], bool]:
    """Load the job and run it. Also says whether an output took standard output."""
    from anim_dither.job import run_job
    from anim_dither.runtime.imports import start_loading_kmeans
    from anim_dither.write import StreamPath, output_path

    if settings.palette is None and inputs[0].lower().endswith(_USUAL_VIDEOS):
        start_loading_kmeans()  # A core is idle while ffmpeg starts.
    paths = map(output_path, outputs)
    is_piped = any(isinstance(path, StreamPath) and path.is_standard_output for path in paths)
    if is_piped and sys.stdout.isatty():
        raise SettingsError("the output would go to the terminal; redirect it, or name a file")
    with terminal.announcing_compilation():
        return run_job(inputs, outputs, settings, terminal), is_piped


def _question_batch(inputs: list[str], outputs: list[str], terminal: Terminal) -> None:
    """For a command line that looks as if --each had been meant."""
    for output in outputs:
        if "{name}" in output:
            raise SettingsError(f"{output}: only a batch fills in {{name}}; add --each")
    paths = [Path(output) for output in outputs]
    has_twins = len({path.suffix for path in paths}) < len(paths)
    is_paired = [path.stem for path in paths] == [Path(name).stem for name in inputs]
    if len(inputs) > 1 and (has_twins or is_paired):
        terminal.notice(
            "this joins the clips, and each output gets all of them; for one file from each, "
            f"use --each -o '{{name}}{paths[0].suffix}'"
        )


class _ShortHelp(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print_result(manual.ONE_SCREEN)
        parser.exit()


def _parser() -> Parser:
    parser = Parser(manual.USAGE, manual.DESCRIPTION, manual.EXAMPLES, GROUPS, add_help=False)
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="INPUT",
        help="a video, an animated image, stills, a folder, a sheet, an atlas, a sprite, or - for "
        "standard input; several are joined",
    )
    parser.add_argument("-h", action=_ShortHelp, nargs=0, help="show the common options")
    parser.add_argument("--help", action="help", help="show every option")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        help="its name picks the format: .gif, .apng, .png, .flc, .fli, .mp4, .webm, .json (a "
        "sprite atlas), frames/%%04d.png, a palette file such as .gpl, or - for standard output; "
        "may be repeated (default: a GIF beside the input)",
    )
    parser.add_argument(
        "--each",
        action="store_true",
        help="convert each input, and each animation of an atlas or a sprite, on its own; in -o, "
        "{name} stands for its name, and {input} for that of its file",
    )
    parser.run_group.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    return parser
