"""Sprite sheets beside pngquant, which gets the same sheet in true colour.

    python benchmarks/sprites.py walk/ fighter.json explosion.png:256x256

A sprite is anything that anim-dither reads; `:WxH` cuts a sheet into cells. It needs pngquant on
PATH and the `bench` extra.
"""

import argparse
import io
import itertools
import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from ssimulacra2.ssimulacra2 import compute_ssimulacra2

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
import anim_dither

SCORED_FRAMES = 24
Picture = NDArray[np.uint8]


def area(rect: dict[str, int]) -> tuple[slice, slice]:
    return slice(rect["y"], rect["y"] + rect["h"]), slice(rect["x"], rect["x"] + rect["w"])


def played(atlas: dict) -> list[dict]:
    """Each frame's entry once, though an atlas also lists it under its name in the input."""
    return [atlas["frames"][name] for names in atlas["animations"].values() for name in names]


def true_color_sheet(atlas: dict, source: list[Picture]) -> Image.Image:
    sheet = np.zeros((atlas["meta"]["size"]["h"], atlas["meta"]["size"]["w"], 4), np.uint8)
    for entry, frame in zip(played(atlas), source, strict=True):
        sheet[area(entry["frame"])] = frame[area(entry["spriteSourceSize"])]
    return Image.fromarray(sheet)


def rebuilt(atlas: dict, image: Path) -> list[Picture]:
    sheet, frames = np.asarray(Image.open(image).convert("RGBA")), []
    for entry in played(atlas):
        frame = np.zeros((entry["sourceSize"]["h"], entry["sourceSize"]["w"], 4), np.uint8)
        frame[area(entry["spriteSourceSize"])] = sheet[area(entry["frame"])]
        frames.append(frame * (frame[..., 3:] > 0))
    return frames


def montage(frames: list[Picture], background: str) -> io.BytesIO:
    """Evenly spaced frames side by side, as a PNG file."""
    picks = np.unique(np.linspace(0, len(frames) - 1, SCORED_FRAMES).round().astype(int))
    height, width, _ = frames[0].shape
    columns = math.ceil(math.sqrt(len(picks)))
    rows = math.ceil(len(picks) / columns)
    picture = Image.new("RGBA", (columns * width, rows * height), background)
    for place, pick in enumerate(picks):
        corner = place % columns * width, place // columns * height
        picture.alpha_composite(Image.fromarray(frames[pick]), corner)
    file = io.BytesIO()
    picture.convert("RGB").save(file, "PNG", compress_level=1)
    return file


def unstable_pixels(source: list[Picture], shown: list[Picture]) -> int:
    steps = zip(itertools.pairwise(source), itertools.pairwise(shown), strict=True)
    return sum(int(((a == b).all(2) & (c != d).any(2)).sum()) for (a, b), (c, d) in steps)


def measure(atlas: dict, image: Path, source: list[Picture], background: str) -> str:
    shown = rebuilt(atlas, image)
    score = compute_ssimulacra2(montage(source, background), montage(shown, background))
    return f"{image.stat().st_size:,} | {score:.1f} | {unstable_pixels(source, shown):,}"


def compare(sprite: str, colors: int, quality: int | None, background: str, folder: Path) -> str:
    cut = re.fullmatch(r"(.+):(\d+x\d+)", sprite)
    path, grid = cut.groups() if cut else (sprite, None)
    source = [frame.pixels for frame in anim_dither.read_clip(path, grid=grid)]
    ours, plain, theirs = (folder / f"{name}.png" for name in ("ours", "plain", "pngquant"))
    data = ours.with_suffix(".json")
    # Every frame has a cell, so that pngquant is given each frame's own pixels.
    anim_dither.convert(path, data, grid=grid, colors=colors, quality=quality, keep_duplicates=True)
    atlas = json.loads(data.read_bytes())
    true_color_sheet(atlas, source).save(plain, compress_level=1)
    command = ["pngquant", "--force", "--strip", "--output", theirs, str(colors), plain]
    subprocess.run(command, check=True)
    figures = " | ".join(measure(atlas, image, source, background) for image in (ours, theirs))
    return f"| {Path(path).name} | {colors} | {figures} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sprites", nargs="+", metavar="SPRITE[:WxH]")
    parser.add_argument("--colors", type=int, action="append", help="default: 256 and 32")
    parser.add_argument("--quality", type=int)
    parser.add_argument("--background", default="grey", help="the colour behind scored frames")
    arguments = parser.parse_args()
    if not shutil.which("pngquant"):
        parser.error("pngquant is not on PATH")
    print("| sprite | colours | bytes | score | unstable | pngquant: bytes | score | unstable |")
    print("|---|" + "--:|" * 7)
    with tempfile.TemporaryDirectory() as folder:
        for sprite, colors in itertools.product(arguments.sprites, arguments.colors or (256, 32)):
            row = compare(sprite, colors, arguments.quality, arguments.background, Path(folder))
            print(row, flush=True)


if __name__ == "__main__":
    main()
