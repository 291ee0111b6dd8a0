"""Whole-process wall time beside the peers, as ratios. All tools take turns in one run.

    python benchmarks/speed.py VIDEO [--rounds 3]

The peers are the bundled ffmpeg, and gifski if it is on PATH. gifski reads ready-made PNG files,
and the time to make them is not counted.
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from scoring import FFMPEG, palette_filter, run

OURS = ("default", "effort fast", "quality 100")


def commands(video: Path, folder: Path) -> dict[str, list[object]]:
    """Each still needs the output's name. No tool may repeat frames to fill a pause."""
    ours = [sys.executable, "-m", "anim_dither", "--quiet", video]
    ffmpeg = [*FFMPEG, "-i", video, "-fps_mode", "passthrough"]
    found: dict[str, list[object]] = {
        "default": [*ours, "-o"],
        "effort fast": [*ours, "--effort", "fast", "-o"],
        "quality 100": [*ours, "--quality", 100, "-o"],
        "ffmpeg": [*ffmpeg, "-vf", palette_filter("sierra2_4a")],
        "ffmpeg, Bayer": [*ffmpeg, "-vf", palette_filter("bayer:bayer_scale=5")],
    }
    if shutil.which("gifski"):
        run(*ffmpeg, "-compression_level", 1, folder / "%06d.png")
        frames = sorted(folder.glob("*.png"))
        found["gifski"] = ["gifski", "--quiet", "--width", 65535, *frames, "-o"]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("video", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tools, gif = commands(options.video.resolve(), Path(folder)), Path(folder, "out.gif")
        for name in OURS:  # Fills the kernel cache.
            run(*tools[name], gif, "--end", 0.2)
        seconds: dict[str, list[float]] = {name: [] for name in tools}
        for _ in range(options.rounds):
            for name, command in tools.items():
                start = time.perf_counter()
                run(*command, gif)
                seconds[name].append(time.perf_counter() - start)
    wall = {name: median(times) for name, times in seconds.items()}
    for name in OURS:
        ratios = [f"{peer} {wall[peer] / wall[name]:.1f}" for peer in wall if peer not in OURS]
        print(f"{name} ({wall[name]:.1f} s), times as fast as: " + "; ".join(ratios))


if __name__ == "__main__":
    main()
