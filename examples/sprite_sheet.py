"""Draw two animations of a slime, and export them as one atlas for Phaser or PixiJS.

python examples/sprite_sheet.py [FOLDER]
"""

import math
import sys
from pathlib import Path

from PIL import Image, ImageDraw, ImageOps

import anim_dither


def slime(lift: float = 0.0, eyes: float = 1.0) -> Image.Image:
    """Drawn large and then reduced, for soft edges."""
    picture = Image.new("RGBA", (256, 256))
    draw = ImageDraw.Draw(picture)
    draw.ellipse((48, 212, 208, 244), fill=(0, 0, 0, 80))
    top = round(104 - 80 * lift)
    outline = Image.new("L", (160, 128))
    ImageDraw.Draw(outline).rounded_rectangle((0, 0, 159, 127), 56, fill=255)
    shading = Image.linear_gradient("L").resize(outline.size)
    picture.paste(ImageOps.colorize(shading, "palegreen", "teal"), (48, top), outline)
    for x in (100, 156):
        draw.ellipse((x - 10, top + 52 - 16 * eyes, x + 10, top + 54 + 16 * eyes), fill="black")
    return picture.reduce(4)


def main(folder: Path) -> None:
    swing = [math.sin(math.pi * step / 8) for step in range(8)]
    animations = {
        "blink": [slime(eyes=1 - amount) for amount in swing],
        "hop": [slime(lift=amount) for amount in swing],
    }
    for name, frames in animations.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        for number, frame in enumerate(frames):
            frame.save(folder / name / f"{number}.png")

    inputs = [folder / name for name in animations]
    outputs = [folder / "slime.json", folder / "slime-preview.apng"]
    for summary in anim_dither.convert(inputs, outputs, colors=32, fps=12):
        print("{output}: {frames} frames, {bytes} bytes".format_map(summary))


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out"))
