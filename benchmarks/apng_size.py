"""Our APNG's bytes over those of ffmpeg's palettegen + paletteuse APNG, at equal SSIMULACRA2.

    python benchmarks/apng_size.py VIDEO...

Both get the same frames. Each side is run at several settings, and its size at a score is
interpolated between its best results. Needs the `bench` extra.
"""

import argparse
import io
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import imageio_ffmpeg
import numpy as np
from PIL import Image, ImageSequence
from ssimulacra2.ssimulacra2 import compute_ssimulacra2

import anim_dither

FPS = 10
SCORED_FRAMES = 3
SCORES = (70, 75, 80, 85)
QUALITIES = (100, 99, 90, 80, 70, 55, 40)
PEER_COLORS = (256, 128, 64, 32)
PEER_DITHERS = ("none", "bayer:bayer_scale=4", "sierra2_4a")


class Point(NamedTuple):
    size: int
    score: float


def ffmpeg(*arguments: object) -> None:
    program = [imageio_ffmpeg.get_ffmpeg_exe(), "-nostdin", "-v", "error", "-y"]
    subprocess.run([*program, *map(str, arguments)], check=True)


def measure(apng: Path, frames: list[Path]) -> Point:
    shown = []
    with Image.open(apng) as image:
        for frame in ImageSequence.Iterator(image):
            shown += [frame.convert("RGB")] * round(frame.info["duration"] * FPS / 1000)
    scores = []
    for pick in np.linspace(0, len(frames) - 1, SCORED_FRAMES + 1).round().astype(int)[1:]:
        shown[pick].save(file := io.BytesIO(), "BMP")
        scores.append(compute_ssimulacra2(frames[pick], file))
    return Point(apng.stat().st_size, float(np.mean(scores)))


def our_points(frames: list[Path], apng: Path) -> Iterator[Point]:
    for quality in QUALITIES:
        anim_dither.convert(frames, apng, fps=FPS, quality=quality)
        yield measure(apng, frames)


def peer_points(frames: list[Path], apng: Path) -> Iterator[Point]:
    """No row filter and zlib's top level, which both beat ffmpeg's defaults on indices."""
    for colors, dither in product(PEER_COLORS, PEER_DITHERS):
        graph = (
            f"split[a][b];[a]palettegen=max_colors={colors}[p];"
            f"[b][p]paletteuse=dither={dither}:diff_mode=rectangle"
        )
        source = "-framerate", FPS, "-i", frames[0].with_name("%04d.png")
        ffmpeg(*source, "-lavfi", graph, "-pred", "none", "-compression_level", 9, apng)
        yield measure(apng, frames)


def size_at(points: list[Point], score: float) -> float | None:
    """The bytes needed for this score; None outside the range that was measured."""
    front: list[Point] = []
    for point in sorted(points):
        if not front or point.score > front[-1].score:
            front.append(point)
    sizes, scores = zip(*front, strict=True)
    if not scores[0] <= score <= scores[-1]:
        return None
    return float(np.exp(np.interp(score, scores, np.log(sizes))))


def compare(video: Path, options: argparse.Namespace, folder: Path) -> None:
    picture = f"trim=start={options.start},fps={FPS},scale=-2:{options.height},format=rgb24"
    ffmpeg("-i", video.resolve(), "-vf", picture, "-frames:v", options.frames, folder / "%04d.png")
    frames, apng = sorted(folder.glob("*.png")), folder / "out.apng"
    ours, peers = list(our_points(frames, apng)), list(peer_points(frames, apng))
    best = [max(point.score for point in points) for points in (ours, peers)]
    print(f"{video.name}: best score {best[0]:.1f}, and ffmpeg's {best[1]:.1f}")
    ratios = []
    for score in SCORES:
        if (our := size_at(ours, score)) and (peer := size_at(peers, score)):
            ratios.append(our / peer)
            print(f"  at {score}: {our / 1000:6.0f} kB / {peer / 1000:6.0f} kB = {our / peer:.2f}")
    print(f"  ratio {geometric_mean(ratios):.2f}" if ratios else "  no score in common")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("videos", nargs="+", type=Path)
    # Under 225 pixels a side, SSIMULACRA2 loses a scale and its weights fall on the wrong ones.
    parser.add_argument("--height", type=int, default=240)
    parser.add_argument("--frames", type=int, default=15)
    parser.add_argument("--start", type=float, default=0, help="seconds to skip")
    options = parser.parse_args()
    for video in options.videos:
        with tempfile.TemporaryDirectory() as folder:
            compare(video, options, Path(folder))


if __name__ == "__main__":
    main()
