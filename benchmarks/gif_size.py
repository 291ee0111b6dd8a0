"""Our GIF's bytes over the best peer's, at equal SSIMULACRA2 score.

    python benchmarks/gif_size.py VIDEO... [--plot sizes.png]
    python benchmarks/gif_size.py --clips benchmarks/clips.toml --folder VIDEOS

The peers are the bundled ffmpeg, and gifski and gifsicle if they are on PATH.
"""

import argparse
import shutil
import tempfile
import tomllib
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean, mean
from typing import NamedTuple

from scoring import FFMPEG, FPS, SCORES, Point, extract, measure, palette_filter, run, size_at

import anim_dither

OURS = "anim-dither"
SCORED_FRAMES = 6
SCALER = "flags=lanczos+accurate_rnd+bitexact+full_chroma_int"
# Each encoder's default comes first.
QUALITIES = (None, 100, 90, 50, 30, 10)
GIFSKI_QUALITIES = (90, 100, 80, 70, 60, 50, 40, 30, 20, 10)
FFMPEG_DITHERS = ("sierra2_4a", "none", "bayer:bayer_scale=3", "bayer:bayer_scale=5")
GIFSICLE_LOSSES = (0, 10, 30)

Results = dict[str, list[Point]]


class Case(NamedTuple):
    """`filter` is ffmpeg's, and ends with `scale`."""

    name: str
    file: Path
    filter: str
    frames: int


def encodings(frames: list[Path], gif: Path) -> Iterator[tuple[str, Point]]:
    def measured(path: Path = gif) -> Point:
        return measure(path, frames, SCORED_FRAMES)

    for quality in QUALITIES:
        anim_dither.convert(frames, gif, fps=FPS, quality=quality)
        yield OURS, measured()
    for dither in FFMPEG_DITHERS:
        source = "-framerate", FPS, "-i", frames[0].with_name("%04d.png")
        run(*FFMPEG, *source, "-vf", palette_filter(dither), gif)
        yield "ffmpeg", measured()
    for loss in GIFSICLE_LOSSES if shutil.which("gifsicle") else ():
        run(
            "gifsicle",
            "-w",
            "-O3",
            f"--lossy={loss}",
            gif,
            "-o",
            squeezed := gif.with_stem("lossy"),
        )
        yield "ffmpeg + gifsicle", measured(squeezed)
    for quality in GIFSKI_QUALITIES if shutil.which("gifski") else ():
        run("gifski", "--quiet", "--width", 65535, "--fps", FPS, "-Q", quality, "-o", gif, *frames)
        yield "gifski", (point := measured())
        if quality < GIFSKI_QUALITIES[0] and point.score < min(SCORES):
            break


def compare(case: Case) -> Results:
    results: Results = {}
    with tempfile.TemporaryDirectory() as folder:
        frames = extract(case.file, f"{case.filter}:{SCALER}", case.frames, Path(folder))
        for encoder, point in encodings(frames, Path(folder, "out.gif")):
            results.setdefault(encoder, []).append(point)
    return results


def report(by_clip: dict[str, Results]) -> None:
    """Two Markdown tables: our bytes over the best peer's at each score, and the defaults."""
    ratios = []
    print(
        "| clip |", " | ".join(f"at {score}" for score in SCORES), "| best score: ours, a peer's |"
    )
    for name, results in by_clip.items():
        peers = [
            point for encoder, points in results.items() if encoder != OURS for point in points
        ]
        cells = []
        for score in SCORES:
            ours, theirs = size_at(results[OURS], score), size_at(peers, score)
            if ours and theirs:
                ratios.append(ours / theirs)
            cells.append(f"{ratios[-1]:.2f}" if ours and theirs else "peer only" if theirs else "")
        best = (max(point.score for point in points) for points in (results[OURS], peers))
        print(f"| {name} |", " | ".join(cells), "| {:.1f}, {:.1f} |".format(*best))
    if ratios:
        print(f"\ngeometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}")
    print("\n| default settings | MB, all clips | score | shimmer |")
    for encoder in next(iter(by_clip.values())):
        sizes, scores, shimmers = zip(*(r[encoder][0] for r in by_clip.values()), strict=True)
        print(
            f"| {encoder} | {sum(sizes) / 1e6:.1f} | {mean(scores):.1f} | {mean(shimmers):.2f}% |"
        )


def plot(by_clip: dict[str, Results], path: Path) -> None:
    from matplotlib.figure import Figure

    columns = min(len(by_clip), 3)
    rows = -(-len(by_clip) // columns)
    figure = Figure(figsize=(3.4 * columns, 2.5 * rows + 0.6), layout="constrained")
    for number, (name, results) in enumerate(by_clip.items(), 1):
        axes = figure.add_subplot(rows, columns, number)
        for encoder, points in results.items():
            sizes, scores, _ = zip(*sorted(points), strict=True)
            style = "o" if encoder == "ffmpeg" else "o-"
            axes.plot([size / 1e6 for size in sizes], scores, style, markersize=3, label=encoder)
        axes.set_title(name, parse_math=False)
        axes.set(xlim=(0, None), ylim=(55, 97))
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("MB")
    figure.supylabel("SSIMULACRA2")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("videos", nargs="*", type=Path)
    parser.add_argument("--width", type=int, default=480)
    parser.add_argument("--frames", type=int, default=60)
    parser.add_argument("--clips", type=Path, help="a TOML file of clips, like clips.toml")
    parser.add_argument("--folder", type=Path, default=Path(), help="where its videos are")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    cases = [Case(v.name, v, f"scale={options.width}:-2", options.frames) for v in options.videos]
    for name, clip in tomllib.loads(options.clips.read_text() if options.clips else "").items():
        cases.append(Case(name, options.folder / clip["file"], clip["filter"], clip["frames"]))
    if not cases:
        parser.error("name a video, or --clips")
    with ProcessPoolExecutor() as pool:
        by_clip = dict(zip((case.name for case in cases), pool.map(compare, cases), strict=True))
    report(by_clip)
    if options.plot:
        plot(by_clip, options.plot)


if __name__ == "__main__":
    main()
