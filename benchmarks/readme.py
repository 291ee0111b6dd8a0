"""Make the README's pictures again, and print its table of sizes at each tool's default quality.

    python benchmarks/readme.py --folder VIDEOS

gifski and gifsicle must be on PATH. The preview's picture is made by docs/make_screenshot.py.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw
from scoring import FFMPEG, FPS, extract, palette_filter, read_cases, run

import anim_dither

ROOT = Path(__file__).parents[1]
TOOLS = ("anim-dither", "gifski", "ffmpeg", "ffmpeg, then `gifsicle -O3`")
EXAMPLE_FRAMES = 75
AROUND_THE_BALLOON = (110, 30, 390, 230)
CAPTION, GAP = 30, 6


def encode(frames: list[Path]) -> dict[str, Path]:
    """Each tool's GIF, written beside the frames. gifski is kept from shrinking the picture."""
    gifs = [frames[0].with_name(f"{number}.gif") for number in range(len(TOOLS))]
    ours, gifski, ffmpeg, gifsicle = gifs
    anim_dither.convert(frames, ours, fps=FPS)
    run("gifski", "--quiet", "--width", 65535, "--fps", FPS, "-o", gifski, *frames)
    source = "-framerate", FPS, "-i", frames[0].with_name("%04d.png")
    run(*FFMPEG, *source, "-vf", palette_filter("sierra2_4a"), ffmpeg)
    run("gifsicle", "-w", "-O3", ffmpeg, "-o", gifsicle)
    return dict(zip(TOOLS, gifs, strict=True))


def side_by_side(gifs: dict[str, Path]) -> Image.Image:
    """The last frame of each, which shows whatever the earlier ones left behind."""
    left, top, right, bottom = AROUND_THE_BALLOON
    step = right - left + GAP
    sheet = Image.new("RGB", (step * len(gifs) - GAP, CAPTION + bottom - top), "white")
    for column, (tool, gif) in enumerate(gifs.items()):
        with Image.open(gif) as animation:
            animation.seek(animation.n_frames - 1)
            sheet.paste(animation.convert("RGB").crop(AROUND_THE_BALLOON), (column * step, CAPTION))
        caption = f"{tool}: {gif.stat().st_size / 1e6:.2f} MB"
        ImageDraw.Draw(sheet).text((column * step + 6, 5), caption, "black", font_size=17)
    return sheet


def make_pictures(images: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        example = [sys.executable, ROOT / "examples" / "readme_pictures.py", folder]
        subprocess.run(example, check=True, stdout=subprocess.DEVNULL)
        for picture in ("balloon.gif", "dithers.png", "palettes.png"):
            shutil.move(folder / picture, images / picture)
        gifs = encode(extract(folder / "balloon.mp4", "null", EXAMPLE_FRAMES, folder))
        sheet = side_by_side({tool: gifs[tool] for tool in TOOLS[:3]})
        sheet.save(images / "defaults.png", optimize=True)


def print_table(videos: Path) -> None:
    cases = read_cases(ROOT / "benchmarks" / "clips.toml", videos)
    megabytes: dict[str, list[float]] = {tool: [] for tool in TOOLS}
    for case in cases:
        with tempfile.TemporaryDirectory() as folder:
            frames = extract(case.file, case.filter, case.frames, Path(folder))
            for tool, gif in encode(frames).items():
                megabytes[tool].append(gif.stat().st_size / 1e6)
    print("| MB |", " | ".join(case.name for case in cases), "| total |")
    print("|---|" + "--:|" * (len(cases) + 1))
    for tool, sizes in megabytes.items():
        print(f"| {tool} |", " | ".join(f"{size:.2f}" for size in sizes), f"| {sum(sizes):.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--folder", type=Path, required=True, help="the videos of clips.toml")
    parser.add_argument("--images", type=Path, default=ROOT / "docs" / "images")
    options = parser.parse_args()
    if missing := [tool for tool in ("gifski", "gifsicle") if not shutil.which(tool)]:
        parser.error(f"put {' and '.join(missing)} on PATH")
    options.images.mkdir(parents=True, exist_ok=True)
    make_pictures(options.images)
    print_table(options.folder)


if __name__ == "__main__":
    main()
