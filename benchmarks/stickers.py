"""Transparent GIFs: each encoder's bytes at an equal score, from the top of our dial to the bottom.

    python benchmarks/stickers.py VIDEO... [--sprite FOLDER]

Each video is cut out in a circle twice: with a still outline, and with one that moves. A sprite is
anything that anim-dither reads; its alpha is made hard first, so that no tool gains by its own way
with soft edges. The score is SSIMULACRA2 over grey. It needs gifski and gifsicle on PATH.
"""

import argparse
import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scoring import FFMPEG, FPS, SCALER, Point, extract, load, measure, palette_filter, run, size_at

import anim_dither

OURS, APNG, PEERS = "our GIF", "our APNG", ("gifski", "ffmpeg + gifsicle")
SCORED_FRAMES = 4
MARGIN, WOBBLE = 4, 2  # Pixels around the circle, and how far a moving one goes up and down.
QUALITIES = (100, 90, None, 50, 25, 10, 1)
GIFSKI_QUALITIES = (100, 90, 80, 65, 50, 35, 20, 10, 1)
FFMPEG_PALETTES = (("sierra2_4a", 256), ("none", 256), ("none", 96), ("none", 32), ("none", 12))
GIFSICLE_LOSSES = (0, 20, 60, 150)

Frames = NDArray[np.uint8]
Results = dict[str, list[Point]]


def film(video: Path, side: int, count: int) -> Frames:
    fit = f"scale={side}:{side}:force_original_aspect_ratio=increase:{SCALER},crop={side}:{side}"
    with tempfile.TemporaryDirectory() as folder:
        frames = extract(video, f"trim=start=1,{fit}", count, Path(folder))
        return np.stack([load(frame) for frame in frames])


def cut_out(frames: Frames, wobble: int) -> Frames:
    count, side, *_ = frames.shape
    y, x = np.mgrid[:side, :side] - (side - 1) / 2
    centres = wobble * np.sin(np.arange(count) / 3)[:, None, None]
    inside = np.hypot(x, y - centres)[..., None] < side / 2 - MARGIN
    return np.concatenate([frames, np.full(inside.shape, 255, np.uint8)], axis=3) * inside


def encodings(frames: list[Path], gif: Path) -> Iterator[tuple[str, Path]]:
    for name, path in ((OURS, gif), (APNG, gif.with_suffix(".apng"))):
        for quality in QUALITIES:
            anim_dither.convert(frames, path, fps=FPS, quality=quality)
            yield name, path
    for quality in GIFSKI_QUALITIES:
        run("gifski", "--quiet", "--width", 65535, "--fps", FPS, "-Q", quality, "-o", gif, *frames)
        yield PEERS[0], gif
    source, squeezed = frames[0].with_name("%04d.png"), gif.with_stem("lossy")
    for dither, colors in FFMPEG_PALETTES:
        run(*FFMPEG, "-framerate", FPS, "-i", source, "-vf", palette_filter(dither, colors), gif)
        for loss in GIFSICLE_LOSSES:
            run("gifsicle", "-w", "-O3", f"--lossy={loss}", gif, "-o", squeezed)
            yield PEERS[1], squeezed


def compare(sticker: Frames) -> Results:
    results: Results = {}
    with tempfile.TemporaryDirectory() as folder:
        frames = [Path(folder, f"{number:04}.png") for number in range(len(sticker))]
        for pixels, frame in zip(sticker, frames, strict=True):
            Image.fromarray(pixels).save(frame, compress_level=1)
        for encoder, path in encodings(frames, Path(folder, "out.gif")):
            results.setdefault(encoder, []).append(measure(path, frames, SCORED_FRAMES))
    return results


def peer_cell(points: list[Point], score: float) -> str:
    size = size_at(points, score)
    is_smallest = score < min(points, key=lambda point: point.size).score
    return f"{size / 1000:.1f}{'*' * is_smallest}" if size else "never"


def report(by_sticker: dict[str, Results]) -> None:
    """A Markdown table. A star marks a peer's smallest file where that scores more than ours."""
    peers = " | ".join(f"{peer}, kB" for peer in PEERS)
    print(f"| sticker | quality | score | kB | {peers} | over the best | APNG, kB | its score |")
    ratios = []
    for name, results in by_sticker.items():
        for quality, gif, apng in zip(QUALITIES, results[OURS], results[APNG], strict=True):
            sizes = [size for peer in PEERS if (size := size_at(results[peer], gif.score))]
            ratios += [gif.size / min(sizes)] if sizes else []
            cells = [
                *(name, quality or "default", f"{gif.score:.1f}", f"{gif.size / 1000:.1f}"),
                *(peer_cell(results[peer], gif.score) for peer in PEERS),
                f"{ratios[-1]:.2f}" if sizes else "ours only",
                *(f"{apng.size / 1000:.1f}", f"{apng.score:.1f}"),
            ]
            print("|", " | ".join(map(str, cells)), "|")
    if ratios:
        print(f"geometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("videos", nargs="*", type=Path)
    parser.add_argument("--sprite", type=Path, action="append", default=[])
    parser.add_argument("--side", type=int, default=128, help="of a video's sticker")
    parser.add_argument("--frames", type=int, default=24, help="of a video's sticker")
    options = parser.parse_args()
    if not (options.videos or options.sprite):
        parser.error("name a video, or --sprite")
    if not (shutil.which("gifski") and shutil.which("gifsicle")):
        parser.error("put gifski and gifsicle on PATH")
    stickers = {}
    for video in options.videos:
        frames = film(video, options.side, options.frames)
        stickers[f"{video.stem}, still"] = cut_out(frames, 0)
        stickers[f"{video.stem}, moving"] = cut_out(frames, WOBBLE)
    for sprite in options.sprite:
        clip = anim_dither.read_clip(sprite, alpha_threshold=128)
        stickers[sprite.stem] = np.stack([frame.pixels for frame in clip])
    with ProcessPoolExecutor() as pool:
        report(dict(zip(stickers, pool.map(compare, stickers.values()), strict=True)))


if __name__ == "__main__":
    main()
