"""Make the README's pictures: the example clip, it in four palettes, and what each dither repaints.

python examples/readme_pictures.py [FOLDER]

benchmarks/readme.py runs this, and adds the comparison with other tools.
"""

import sys
from itertools import islice
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from render_balloon import render

import anim_dither

VARIANTS = {
    "Floyd-Steinberg": {"dither": "floyd-steinberg", "hold": False},
    "Riemersma's original": {"dither": "article", "hold": False},
    "anim-dither": {},
}
PALETTES = {
    "16 of its own colours": {"colors": 16},
    "pico8": {"palette": "pico8"},
    "gameboy, with --fit-tones": {"palette": "gameboy", "fit_tones": True},
    "bw": {"palette": "bw"},
}
UNSTABLE = (255, 128, 0, 255)
CROP, CAPTION = "280x200+110+0", 26

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
video = render(folder / "balloon.mp4")
print(anim_dither.convert(video, folder / "balloon.gif")["output"])

clip = anim_dither.read_clip(video, crop=CROP)
palette = anim_dither.build_palette(clip, colors=24)
before, after = (frame.pixels for frame in islice(clip, 2))
still = (before == after).all(axis=2)
height, width = still.shape

sheet = Image.new("RGB", (width * len(VARIANTS), CAPTION + 2 * height), "white")
for column, (name, settings) in enumerate(VARIANTS.items()):
    _, delta = anim_dither.iter_deltas([before, after], palette, quality=100, **settings)
    picture, unstable = palette.colors[delta.picture], delta.changed & still
    changes = np.where(delta.changed[..., None], picture, 255)
    changes[unstable] = UNSTABLE
    sheet.paste(Image.fromarray(np.vstack([picture, changes])), (column * width, CAPTION))
    caption = f"{name}: {unstable.sum()} pixels flicker"
    ImageDraw.Draw(sheet).text((column * width + 6, 5), caption, "black", font_size=14)
print(anim_dither.convert(sheet, folder / "dithers.png", quality=100)["output"])

clip = anim_dither.read_clip(video, width=400)
width, height = next(iter(clip)).pixels.shape[1::-1]
sheet = Image.new("RGB", (2 * width, 2 * (CAPTION + height)), "white")
for place, (name, settings) in enumerate(PALETTES.items()):
    palette = anim_dither.build_palette(clip, **settings)
    # A browser shows this picture, so the dots mix as they would in a GIF.
    picture = palette.paint(next(anim_dither.iter_deltas(clip, palette, mix="screen")).picture)
    left, top = place % 2 * width, place // 2 * (CAPTION + height)
    sheet.paste(Image.fromarray(picture), (left, top + CAPTION))
    caption = ImageDraw.Draw(sheet)
    caption.fontmode = "1"  # No smoothing, so that all colours fit one palette exactly.
    caption.text((left + 6, top + 5), name, "black", font_size=14)
print(anim_dither.convert(sheet, folder / "palettes.png")["output"])
