"""Our GIF's bytes over the best peer's, at an equal score by each judge.

    python benchmarks/gif_size.py VIDEO... [--plot sizes.png]
    python benchmarks/gif_size.py --clips benchmarks/clips.toml --folder VIDEOS [--effort best]

The peers are the bundled ffmpeg, and gifski and gifsicle if they are on PATH. gifski has no limit
on colours, so it takes no part where a clip sets one. Butteraugli needs `butteraugli_main`.
"""

import argparse
import math
import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean

import numpy as np
from scoring import (
    FFMPEG,
    FPS,
    JUDGES,
    SCALER,
    Case,
    Point,
    extract,
    front,
    measure,
    palette_filter,
    read_cases,
    run,
    size_at,
)

import anim_dither

OURS = "anim-dither"
SCORED_FRAMES = 6
LEVELS = 4  # Even steps from the bottom to the top of the peers' curve.
GOOD = 70  # SSIMULACRA2. Under its default, gifski's ladder ends when it falls below this.
SCORES_SHOWN = 35
# Each encoder's default comes first.
QUALITIES = (None, 100, 90, 50, 30, 10)
GIFSKI_QUALITIES = (90, 100, 80, 70, 60, 50)
FFMPEG_DITHERS = ("sierra2_4a", "none", "bayer:bayer_scale=3", "bayer:bayer_scale=5")
GIFSICLE_LOSSES = (0, 10, 30)

Results = dict[str, list[Point]]


def encodings(
    frames: list[Path], gif: Path, colors: int | None, options: dict[str, object], judges: list[str]
) -> Iterator[tuple[str, Point]]:
    def measured(path: Path = gif) -> Point:
        return measure(path, frames, SCORED_FRAMES, judges)

    for quality in QUALITIES:
        anim_dither.convert(frames, gif, fps=FPS, quality=quality, colors=colors, **options)
        yield OURS, measured()
    most = colors + 1 if colors else 256  # ffmpeg counts the entry for "unchanged".
    *others, last = [(dither, most) for dither in FFMPEG_DITHERS]
    for dither, count in (*others, (last[0], most // 2), last):
        source = "-framerate", FPS, "-i", frames[0].with_name("%04d.png")
        run(*FFMPEG, *source, "-vf", palette_filter(dither, count), gif)
        yield "ffmpeg", measured()
    squeezed = gif.with_stem("lossy")
    for loss in GIFSICLE_LOSSES if shutil.which("gifsicle") else ():
        run("gifsicle", "-w", "-O3", f"--lossy={loss}", gif, "-o", squeezed)
        yield "ffmpeg + gifsicle", measured(squeezed)
    for quality in GIFSKI_QUALITIES if shutil.which("gifski") and not colors else ():
        run("gifski", "--quiet", "--width", 65535, "--fps", FPS, "-Q", quality, "-o", gif, *frames)
        yield "gifski", (point := measured())
        if quality <= GOOD and point.score < GOOD:
            break


def compare(case: Case, options: dict[str, object], judges: list[str]) -> Results:
    results: Results = {}
    with tempfile.TemporaryDirectory() as folder:
        frames = extract(case.file, case.filter, case.frames, Path(folder))
        gif = Path(folder, "out.gif")
        for encoder, point in encodings(frames, gif, case.colors, options, judges):
            results.setdefault(encoder, []).append(point)
    return results


def ratios(results: Results, judge: str) -> list[float | None]:
    """At each level; None where only a peer reaches it."""
    peers = front([one for name in results if name != OURS for one in results[name]], judge)
    levels = np.linspace(peers[0].merit(judge), peers[-1].merit(judge), LEVELS)
    sizes = [(size_at(results[OURS], at, judge), size_at(peers, at, judge)) for at in levels]
    return [ours and ours / theirs for ours, theirs in sizes]


def report(by_clip: dict[str, Results], judges: list[str]) -> None:
    """Two Markdown tables: our bytes over the best peer's at each level, and the defaults."""
    found = {judge: [ratios(results, judge) for results in by_clip.values()] for judge in judges}
    print("| clip |", " | ".join(judges), "|")
    for name, *rows in zip(by_clip, *found.values(), strict=True):
        cells = (", ".join(f"{one:.2f}" if one else "peer only" for one in row) for row in rows)
        print(f"| {name} |", " | ".join(cells), "|")
    for judge, rows in found.items():
        reached = [one for row in rows for one in row if one] or [math.inf]
        print(f"{judge}: geometric mean {geometric_mean(reached):.2f}, worst {max(reached):.2f}")
    print("\n| default settings | MB, all clips |", " | ".join(judges), "| shimmer |")
    for encoder in next(iter(by_clip.values())):
        defaults = [results[encoder][0] for results in by_clip.values() if encoder in results]
        figures = [f"{mean(one.verdicts[judge] for one in defaults):.3g}" for judge in judges]
        size, shimmer = sum(one.size for one in defaults), mean(one.shimmer for one in defaults)
        print(f"| {encoder} | {size / 1e6:.1f} |", " | ".join(figures), f"| {shimmer:.2f}% |")


def plot(by_clip: dict[str, Results], path: Path) -> None:
    from matplotlib.figure import Figure

    columns = min(len(by_clip), 3)
    rows = -(-len(by_clip) // columns)
    figure = Figure(figsize=(3.4 * columns, 2.5 * rows + 0.6), layout="constrained")
    for number, (name, results) in enumerate(by_clip.items(), 1):
        axes = figure.add_subplot(rows, columns, number)
        for encoder, points in results.items():
            sizes, scores = zip(*sorted((one.size, one.score) for one in points), strict=True)
            style = "o" if encoder == "ffmpeg" else "o-"
            axes.plot([size / 1e6 for size in sizes], scores, style, markersize=3, label=encoder)
        axes.set_title(name, parse_math=False)
        axes.set(
            xlim=(0, None), ylim=(max(axes.get_ylim()[0], axes.get_ylim()[1] - SCORES_SHOWN), None)
        )
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5)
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
    usual = ["SSIMULACRA2", *["Butteraugli"] * bool(shutil.which("butteraugli_main"))]
    parser.add_argument("--judges", nargs="+", choices=JUDGES, default=usual)
    parser.add_argument("--plot", type=Path)
    parser.add_argument("--effort")
    parser.add_argument("--mix", help="the judges see pixel for pixel, as `light` does")
    parser.add_argument("--local-palettes", action="store_true")
    options = parser.parse_args()
    scale = f"scale={options.width}:-2:{SCALER}"
    cases = [Case(video.name, video, scale, options.frames) for video in options.videos]
    cases += read_cases(options.clips, options.folder) if options.clips else []
    if not cases:
        parser.error("name a video, or --clips")
    ours = {"effort": options.effort, "mix": options.mix, "local_palettes": options.local_palettes}
    with ProcessPoolExecutor() as pool:
        results = pool.map(partial(compare, options=ours, judges=options.judges), cases)
        by_clip = dict(zip((case.name for case in cases), results, strict=True))
    report(by_clip, options.judges)
    if options.plot:
        plot(by_clip, options.plot)


if __name__ == "__main__":
    main()
