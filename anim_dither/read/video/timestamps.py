"""When each frame of a video begins, from its packets. Nothing is decoded, so this is quick."""

import subprocess
from collections.abc import Generator
from fractions import Fraction
from pathlib import Path

from anim_dither.read.video.probe import Video
from anim_dither.runtime.ffmpeg import local_input, start, stop

_NO_TIMESTAMP = -(2**63)


def frame_times(path: Path, name: str, video: Video) -> Generator[Fraction, None, None]:
    """Seconds from the first picture, in the order of decoding. A damaged file just ends early."""
    listing = ["-map", video.stream, "-c", "copy", "-f", "framecrc", "pipe:1"]
    arguments = ["-copyts", *local_input(path), *listing]
    process = start(name, arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    try:
        tick = Fraction(0)
        for line in map(bytes.decode, process.stdout or ()):
            if line.startswith("#tb"):
                tick = Fraction(line.partition(":")[2])
            elif not line.startswith("#"):
                decoded, shown = map(int, line.split(",")[1:3])
                yield (decoded if shown == _NO_TIMESTAMP else shown) * tick - video.origin
    finally:
        stop(process)
