"""Nanoseconds a pixel for each stage, on one thread, with warm kernels.

python benchmarks/stages.py VIDEO [--seconds 6]
"""

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from anim_dither import Frame, Settings, read_clip
from anim_dither.delta import DeltaEncoder, Screen, Stability
from anim_dither.dither import make_ditherer
from anim_dither.options.settings import DEFAULT_QUALITY, EXACT_QUALITY
from anim_dither.palette import Histogram
from anim_dither.palette.build import build_palette
from anim_dither.runtime.workers import Workers
from anim_dither.write import FORMATS, Plan, Staging


class Stopwatch:
    """Seconds by stage. A stage's time leaves out that of any stage inside it."""

    def __init__(self) -> None:
        self.seconds: Counter[str] = Counter()

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        start, others = time.perf_counter(), self.seconds.total()
        yield
        self.seconds[name] += time.perf_counter() - start - (self.seconds.total() - others)


def time_stages(frames: list[Frame], quality: int, gif: Path) -> Counter[str]:
    watch, histogram = Stopwatch(), Histogram()
    with watch.stage("histogram"):
        for frame in frames:
            histogram.add(frame.pixels)
    with watch.stage("palette"):
        palette = build_palette(histogram, Settings())
    dither = watch.stage("dither")(make_ditherer(palette, Settings()))
    encoder = DeltaEncoder(palette, quality, True, True)
    screen, stability = Screen(palette), Stability()
    height, width, _ = frames[0].pixels.shape
    with Staging() as staging, Workers(1) as workers, watch.stage("delta"):
        plan = Plan(gif, staging, width, height, palette, {}, 0, workers, print)
        writer = FORMATS[".gif"].writer(plan)
        for lookahead in encoder.lookaheads(frames, workers):
            delta = encoder.delta(encoder.dithered(lookahead, dither), screen)
            with watch.stage("LZW"):
                patch = writer.write(delta)
            with watch.stage("stability check"):
                stability.check(
                    lookahead.now.pixels, palette.paint(screen.show(patch, (height, width)))
                )
    return watch.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("video", type=Path)
    parser.add_argument("--seconds", type=float, default=6, help="these frames are held in memory")
    options = parser.parse_args()
    start = time.perf_counter()
    frames = list(read_clip(options.video, end=options.seconds))
    reading, pixels = time.perf_counter() - start, len(frames) * frames[0].pixels.size / 4
    with tempfile.TemporaryDirectory() as folder:
        for quality in (DEFAULT_QUALITY, EXACT_QUALITY):
            time_stages(frames[:3], quality, Path(folder, "warm.gif"))
            seconds = {"read": reading, **time_stages(frames, quality, Path(folder, "out.gif"))}
            stages = (f"{name} {taken / pixels * 1e9:.1f}" for name, taken in seconds.items())
            print(f"quality {quality}:", ", ".join(stages))


if __name__ == "__main__":
    main()
