"""Our dithers beside other tools', all with the same frames and the same palette.

    python benchmarks/dither.py benchmarks/dither.toml --folder VIDEOS [--keep FOLDER]

The peers are the bundled ffmpeg, the packages `dithering` and `epaper-dithering`, and ImageMagick
if `magick` or `convert` is on PATH. Their frames are stored by our own lossless GIF writer.
FLIP and tone are judged twice: smoothed, as a browser shows the file on a dense screen, which the
default is made for; and pixel for pixel, which `--mix light` is made for.
"""

import argparse
import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean
from typing import NamedTuple

import dithering
import epaper_dithering
import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import gaussian_filter
from scoring import FFMPEG, FPS, Case, extract, flip, load, read_cases, run, shimmer, shown_in

import anim_dither

OURS = {
    "default": {},
    "`--quality 100`": {"quality": 100},
    "`--effort fast`": {"effort": "fast"},
    "`--mix light`": {"mix": "light"},
    **{
        f"`--dither {name}`": {"dither": name}
        for name in ("blue-noise", "bayer", "floyd-steinberg")
    },
}
MAGICK = shutil.which("magick") or shutil.which("convert")
SCORED_EVERY = 4  # Frames.
BLUR = 3  # In pixels: enough that no dot shows.
VIEWS = {"smoothed": 2, "exact": 1}  # Screen pixels for each of the picture's, along a side.
SRGB_TO_XYZ = np.array([[0.434, 0.376, 0.19], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])

Picture = NDArray[np.uint8]


class Figures(NamedTuple):
    """`errors` are FLIP and tone in each view."""

    errors: list[float]
    size: int
    shimmer: float


def enlarged(picture: Picture, zoom: int) -> Picture:
    """By interpolating levels, as browsers do."""
    image = Image.fromarray(picture)
    size = image.width * zoom, image.height * zoom
    return np.asarray(image.resize(size, Image.Resampling.BILINEAR))


def blurred_lab(picture: Picture, zoom: int) -> NDArray[np.float64]:
    levels = picture / 255
    light = np.where(levels > 0.04045, ((levels + 0.055) / 1.055) ** 2.4, levels / 12.92)
    xyz = gaussian_filter(light @ SRGB_TO_XYZ.T, BLUR * zoom, axes=(0, 1))
    roots = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz * 841 / 108 + 4 / 29)
    return roots @ np.array([[0, 500, 0], [116, -500, 200], [0, 0, -200]])


def judged(gif: Path, frames: list[Path]) -> Figures:
    shown = shown_in(gif, len(frames))
    pairs = [(load(frames[at]), shown[at]) for at in range(len(frames) - 1, -1, -SCORED_EVERY)]
    errors = []
    for zoom in VIEWS.values():
        seen = [(enlarged(a, zoom), enlarged(b, zoom)) for a, b in pairs]
        tones = [blurred_lab(a, zoom) - blurred_lab(b, zoom) for a, b in seen]
        errors += [mean(flip(*pair) for pair in seen), np.linalg.norm(tones, axis=3).mean()]
    return Figures(errors, gif.stat().st_size, shimmer(frames, shown))


def peers(frames: list[Path], colors: Picture, folder: Path) -> Iterator[tuple[str, list[Picture]]]:
    swatch, out = folder / "swatch.png", folder / "out.png"
    Image.fromarray(np.resize(colors, (16, 16, 3))).save(swatch)

    def written(*command: object) -> Picture:
        run(*command, out)
        with Image.open(out) as image:
            return np.asarray(image.convert("RGB"))

    for name in ("sierra2_4a", "bayer"):
        use = "-i", swatch, "-lavfi", f"paletteuse=dither={name}"
        yield f"ffmpeg, {name}", [written(*FFMPEG, "-i", frame, *use) for frame in frames]
    if MAGICK:
        remap = "-dither", "Riemersma", "-remap", swatch
        yield "ImageMagick, Riemersma", [written(MAGICK, frame, *remap) for frame in frames]
    entries = [tuple(color) for color in colors.tolist()]
    diffuse = partial(dithering.dither, palette=entries, linear=True, serpentine=True)
    yield "`dithering`, in linear light", [diffuse(load(frame)) for frame in frames]
    panel = epaper_dithering.ColorPalette({str(one): one for one in entries}, str(entries[0]))
    searched = (epaper_dithering.dither_image(Image.open(f), panel, dbs=True) for f in frames)
    yield "`epaper-dithering`, binary search", [np.asarray(one.convert("RGB")) for one in searched]


def compare(case: Case, keep: Path | None) -> dict[str, Figures]:
    found = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        frames = extract(case.file, case.filter, case.frames, folder)
        colors = anim_dither.build_palette(frames[:1], palette=case.palette).colors[:, :3]
        runs = [(tool, frames, options) for tool, options in OURS.items()]
        runs += [(tool, pictures, {}) for tool, pictures in peers(frames, colors, folder)]
        for tool, source, options in runs:
            gif = (keep or folder) / f"{case.name} {tool.replace('`', '')}.gif"
            anim_dither.convert(source, gif, fps=FPS, palette=case.palette, **options)
            found[tool] = judged(gif, frames)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("clips", type=Path)
    parser.add_argument("--folder", type=Path, default=Path(), help="where its videos are")
    parser.add_argument("--keep", type=Path, help="a folder to leave the GIFs in")
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        cases = read_cases(options.clips, options.folder)
        by_clip = list(pool.map(partial(compare, keep=options.keep), cases))
    print("| |", *(f"{view}: FLIP | tone |" for view in VIEWS), "kB | shimmer |")
    for tool in by_clip[0]:
        by_view, sizes, shimmers = zip(*(found[tool] for found in by_clip), strict=True)
        errors = " | ".join(f"{geometric_mean(one):#.3g}" for one in zip(*by_view, strict=True))
        print(f"| {tool} | {errors} | {geometric_mean(sizes) / 1000:.0f} | {mean(shimmers):.1f}% |")


if __name__ == "__main__":
    main()
