"""A short, small job: beside ffmpeg's usual recipe, as a first run, and eight times in one batch.

python benchmarks/everyday.py VIDEO [--width 480] [--fps 15] [--end 5] [--rounds 3]
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from scoring import FFMPEG, palette_filter

BATCH = 8


def seconds(*command: object, **variables: str) -> float:
    start = time.perf_counter()
    subprocess.run([str(word) for word in command], env=os.environ | variables, check=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("video", type=Path)
    for name, default in (("--width", 480), ("--fps", 15), ("--end", 5), ("--rounds", 3)):
        parser.add_argument(name, default=default)
    options = parser.parse_args()
    video, width, fps, end = options.video.resolve(), options.width, options.fps, options.end
    ours = [sys.executable, "-m", "anim_dither", "-q", "--width", width, "--fps", fps, "--end", end]
    recipe = f"fps={fps},scale={width}:-2:flags=lanczos,{palette_filter('sierra2_4a')}"
    with tempfile.TemporaryDirectory() as folder:
        gif = Path(folder, "out.gif")
        copies = [shutil.copy(video, Path(folder, f"{n}{video.suffix}")) for n in range(BATCH)]
        commands = (
            [*ours, video, "-o", gif],
            [*FFMPEG, "-t", end, "-i", video, "-vf", recipe, gif],
            [*ours, *copies, "--each", "-o", Path(folder, "{name}.gif")],
        )
        seconds(*commands[0])  # Fills the kernel cache.
        rounds = [[seconds(*one) for one in commands] for _ in range(int(options.rounds))]
        cold = seconds(*commands[0], NUMBA_CACHE_DIR=str(Path(folder, "cache")))
    warm, ffmpeg, batch = map(median, zip(*rounds, strict=True))
    print(f"{ffmpeg / warm:.2f} times as fast as ffmpeg")
    print(f"a first run takes {cold / ffmpeg:.1f} times as long as ffmpeg")
    print(f"a batch of {BATCH} takes {batch / (BATCH * warm):.2f} of the time of {BATCH} runs")


if __name__ == "__main__":
    main()
