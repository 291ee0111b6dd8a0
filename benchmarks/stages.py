"""Where one conversion's time goes, and how much of it more cores could share.

    python benchmarks/stages.py VIDEO

It converts on one thread, and adds up each thread's own processor time by stage. Work that the
pipeline hands to threads counts as shared, and all else in the calling thread as serial.
"""

import argparse
import os
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import anim_dither
from anim_dither.runtime.kernel import Kernel
from anim_dither.runtime.workers import Workers

CORES = (2, 8, 16)
STAGES = ("palette", "dither", "delta", "write")


def timed(function: Callable[..., Any], seconds: Counter[str], name: Callable[..., str]) -> Any:
    def wrapper(*arguments: Any) -> Any:
        start = time.thread_time()
        result = function(*arguments)
        seconds[name(*arguments)] += time.thread_time() - start
        return result

    return wrapper


def sharing(method: Callable[..., Any], seconds: Counter[str]) -> Any:
    """A method of `Workers`, whose work is timed."""

    def sharing_method(workers: Workers, work: Any, *rest: Any, **named: Any) -> Any:
        return method(workers, timed(work, seconds, lambda *_: ""), *rest, **named)

    return sharing_method


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("video", type=Path)
    video = parser.parse_args().video
    by_stage: Counter[str] = Counter()
    shared: Counter[str] = Counter()
    stage = timed(Kernel.__call__, by_stage, lambda one, *_: one.function.__module__.split(".")[1])
    methods = ("each", "ahead", "by_rows", "start")
    with tempfile.TemporaryDirectory() as folder:
        gif = Path(folder, "out.gif")
        anim_dither.convert(video, gif, end=0.3)  # Loads what is needed.
        with (
            patch.object(Kernel, "__call__", stage),
            patch.multiple(
                Workers, **{name: sharing(getattr(Workers, name), shared) for name in methods}
            ),
        ):
            before, start = os.times(), time.thread_time()
            summary = anim_dither.convert(video, gif, threads=1)
            after, own = os.times(), time.thread_time() - start
    ours, ffmpeg = (sum(after[at : at + 2]) - sum(before[at : at + 2]) for at in (0, 2))
    stages = {name: by_stage[name] for name in STAGES}
    parts = {"ffmpeg": ffmpeg, **stages, "moving frames, and Python": ours - sum(stages.values())}
    total, serial = ours + ffmpeg, own - shared.total()
    pixels = summary["frames"] * summary["width"] * summary["height"]
    print(f"{total / pixels * 1e9:.0f} ns a pixel:")
    print(", ".join(f"{name} {taken / total:.0%}" for name, taken in parts.items()))
    print(f"serial share {serial / total:.0%}")
    for cores in CORES:  # Amdahl's law; and the bound if all serial work overlaps with shared work.
        worst, best = total / (serial + (total - serial) / cores), min(cores, total / serial)
        print(f"{cores} cores: an estimated {worst:.1f} to {best:.1f} times as fast as one")


if __name__ == "__main__":
    main()
