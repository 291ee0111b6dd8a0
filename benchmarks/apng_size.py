"""Our APNG's bytes over those of ffmpeg's palettegen + paletteuse APNG, at equal SSIMULACRA2.

    python benchmarks/apng_size.py VIDEO...

Both get the same frames. Each side is run at several settings, and its size at a score is
interpolated between its best results. Needs the `bench` extra.
"""

import argparse
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import geometric_mean

from scoring import FFMPEG, FPS, SCORES, Point, extract, measure, palette_filter, run, size_at

import anim_dither

SCORED_FRAMES = 3
QUALITIES = (100, 99, 90, 80, 70, 55, 40)
PEER_COLORS = (256, 128, 64, 32)
PEER_DITHERS = ("none", "bayer:bayer_scale=4", "sierra2_4a")


def our_points(frames: list[Path], apng: Path) -> Iterator[Point]:
    for quality in QUALITIES:
        anim_dither.convert(frames, apng, fps=FPS, quality=quality)
        yield measure(apng, frames, SCORED_FRAMES)


def peer_points(frames: list[Path], apng: Path) -> Iterator[Point]:
    """No row filter and zlib's top level, which both beat ffmpeg's defaults on indices."""
    for colors, dither in product(PEER_COLORS, PEER_DITHERS):
        source = "-framerate", FPS, "-i", frames[0].with_name("%04d.png")
        graph = palette_filter(dither, colors)
        run(*FFMPEG, *source, "-lavfi", graph, "-pred", "none", "-compression_level", 9, apng)
        yield measure(apng, frames, SCORED_FRAMES)


def compare(video: Path, options: argparse.Namespace, folder: Path) -> None:
    picture = f"trim=start={options.start},fps={FPS},scale=-2:{options.height}"
    frames, apng = extract(video, picture, options.frames, folder), folder / "out.apng"
    ours, peers = list(our_points(frames, apng)), list(peer_points(frames, apng))
    best = [max(point.score for point in points) for points in (ours, peers)]
    print(f"{video.name}: best score {best[0]:.1f}, and ffmpeg's {best[1]:.1f}")
    ratios = []
    for score in SCORES:
        our, peer = size_at(ours, score), size_at(peers, score)
        if our and peer and score >= min(point.score for point in peers):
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
