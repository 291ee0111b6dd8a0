"""Peak memory and time at one and at ten times a video's length.

    python benchmarks/memory.py VIDEO [--seconds 2] [FLAGS of anim-dither]

The video is given as a file, as a folder of stills, and on standard input. The peak is the sum of
our process and those that it starts.
"""

import argparse
import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from scoring import FFMPEG, run

LONGER = 10
POLL_SECONDS = 0.02


def resident_bytes(process: psutil.Process) -> int:
    total = 0
    with suppress(psutil.Error):  # One may end while we look.
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total


def convert(source: Path, piped: bool, gif: Path, flags: list[str]) -> tuple[float, float]:
    """Megabytes and seconds."""
    command = [sys.executable, "-m", "anim_dither", "--quiet", "-" if piped else source, "-o", gif]
    start, peak = time.perf_counter(), 0
    with (source if piped else Path(os.devnull)).open("rb") as stdin:
        process = psutil.Popen([*command, *flags], stdin=stdin)
        while process.poll() is None:
            peak = max(peak, resident_bytes(process))
            time.sleep(POLL_SECONDS)
    if process.returncode:
        sys.exit(f"the conversion of {source} failed")
    return peak / 1e6, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("video", type=Path)
    parser.add_argument("--seconds", type=float, default=2, help="the shorter length")
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        short, long, gif = (Path(scratch, name) for name in ("short.mkv", "long.mkv", "out.gif"))
        video = options.video.resolve()
        run(*FFMPEG, "-i", video, "-t", options.seconds, "-an", "-c", "copy", short)
        run(*FFMPEG, "-stream_loop", LONGER - 1, "-i", short, "-c", "copy", long)
        few, many = short.with_suffix(""), long.with_suffix("")
        few.mkdir()
        many.mkdir()
        run(*FFMPEG, "-i", short, "-compression_level", 1, few / "%06d.png")
        for repeat in range(LONGER):
            for still in few.iterdir():
                (many / f"{repeat}-{still.name}").hardlink_to(still)

        convert(short, False, gif, flags)  # Fills the kernel cache.
        ways = {"file": (short, long), "folder": (few, many), "standard input": (short, long)}
        for way, sources in ways.items():
            once, tenfold = (convert(path, way == "standard input", gif, flags) for path in sources)
            print(
                f"{way}: {once[0]:.0f} MB; {LONGER} times as long takes "
                f"{tenfold[0] / once[0]:.2f} times the memory, {tenfold[1] / once[1]:.1f} the time"
            )


if __name__ == "__main__":
    main()
