"""Running the command in this process, on tiny inputs."""

from pathlib import Path

from PIL import Image

from anim_dither.cli.commands import main
from tests.clips import panning


def run(capsys, *arguments):
    """The exit status, standard output, and the lines of standard error."""
    status = main([str(argument) for argument in arguments])
    out, err = capsys.readouterr()
    return status, out, [line for line in err.splitlines() if "compiling" not in line]


def animation(name, frames=3, side=24):
    first, *rest = map(Image.fromarray, panning(frames, side, side))
    Path(name).parent.mkdir(exist_ok=True)
    first.save(name, "PNG", save_all=True, append_images=rest, duration=100)
    return name
