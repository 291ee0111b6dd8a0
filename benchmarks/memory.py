"""Peak memory and time at one and at ten times a video's length. Needs Linux or macOS.

    python benchmarks/memory.py VIDEO [--seconds 2]

The video is given as a file, as a folder of stills, and on standard input. The peak is that of
the largest process: ours, or the ffmpeg that it starts.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scoring import FFMPEG, run

LONGER = 10
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def convert(source: Path, piped: bool, gif: Path) -> tuple[float, float]:
    """Megabytes and seconds."""
    command = [sys.executable, "-m", "anim_dither", "--quiet", "-" if piped else source, "-o", gif]
    start = time.perf_counter()
    with (source if piped else Path(os.devnull)).open("rb") as stdin:
        _, status, usage = os.wait4(subprocess.Popen(command, stdin=stdin).pid, 0)
    if status:
        sys.exit(f"the conversion of {source} failed")
    return usage.ru_maxrss * RSS_UNIT / 1e6, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("video", type=Path)
    parser.add_argument("--seconds", type=float, default=2, help="the shorter length")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        short, long, gif = (Path(scratch, name) for name in ("short.mkv", "long.mkv", "out.gif"))
        run(
            *FFMPEG,
            "-i",
            options.video.resolve(),
            "-t",
            options.seconds,
            "-an",
            "-c",
            "copy",
            short,
        )
        run(*FFMPEG, "-stream_loop", LONGER - 1, "-i", short, "-c", "copy", long)
        few, many = short.with_suffix(""), long.with_suffix("")
        few.mkdir()
        many.mkdir()
        run(*FFMPEG, "-i", short, "-compression_level", 1, few / "%06d.png")
        for repeat in range(LONGER):
            for still in few.iterdir():
                (many / f"{repeat}-{still.name}").hardlink_to(still)

        convert(short, False, gif)  # Fills the kernel cache.
        ways = {"file": (short, long), "folder": (few, many), "standard input": (short, long)}
        for way, sources in ways.items():
            once, tenfold = (convert(path, way == "standard input", gif) for path in sources)
            print(
                f"{way}: {once[0]:.0f} MB; {LONGER} times as long takes "
                f"{tenfold[0] / once[0]:.2f} times the memory, {tenfold[1] / once[1]:.1f} the time"
            )


if __name__ == "__main__":
    main()
