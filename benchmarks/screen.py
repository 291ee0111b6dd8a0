"""A screen recording's time, over that of ffmpeg decoding it and doing nothing else.

    python benchmarks/screen.py [VIDEO] [--rounds 3]

Without a video it makes one: ten seconds of typing at 1080p, a letter a frame, in H.264.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from everyday import seconds
from PIL import Image, ImageDraw, ImageFont
from scoring import FFMPEG, palette_filter

SIZE, FPS, SECONDS = (1920, 1080), 30, 10
TEXT = "A screen recording should cost only as much as what changes in it. "
LINE_LETTERS = 90


def wallpaper() -> Image.Image:
    """Clouds with detail at every scale, which have as many colours as a photograph."""
    random, levels = np.random.default_rng(0), np.zeros((SIZE[1], SIZE[0], 3))
    for octave in range(1, 8):
        noise = random.integers(256, size=(2**octave, 2 ** (octave + 1), 3), dtype=np.uint8)
        levels += np.asarray(Image.fromarray(noise).resize(SIZE)) / 2**octave
    return Image.fromarray(levels.astype(np.uint8))


def typing_clip(video: Path) -> Path:
    screen, font = wallpaper(), ImageFont.load_default(24)
    pen = ImageDraw.Draw(screen)
    pen.rectangle((240, 140, 1680, 940), "#20242c")
    raw = f"-f rawvideo -pix_fmt rgb24 -s {SIZE[0]}x{SIZE[1]} -r {FPS} -i -"
    coding = "-c:v libx264 -preset veryfast -crf 20 -pix_fmt yuv420p"
    command = [*FFMPEG, *raw.split(), *coding.split(), video]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as encoder:
        for number in range(FPS * SECONDS):
            line, column = divmod(number, LINE_LETTERS)
            pen.text((270 + 15 * column, 170 + 32 * line), TEXT[number % len(TEXT)], "#ddd", font)
            encoder.stdin.write(screen.tobytes())
    return video


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("video", type=Path, nargs="?")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        video, gif = options.video or typing_clip(Path(folder, "typing.mp4")), Path(folder, "a.gif")
        ffmpeg = [*FFMPEG, "-i", video, "-an", "-fps_mode", "passthrough"]
        commands = (
            [sys.executable, "-m", "anim_dither", "--quiet", video, "-o", gif],
            [*ffmpeg, "-f", "rawvideo", "-pix_fmt", "rgba", os.devnull],
            [*ffmpeg, "-vf", palette_filter("sierra2_4a"), gif],
        )
        seconds(*commands[0], "--end", 1)  # Fills the kernel cache.
        rounds = [[seconds(*one) for one in commands] for _ in range(options.rounds)]
    ours, decoding, recipe = map(median, zip(*rounds, strict=True))
    print(f"{ours / decoding:.1f} times as long as decoding alone")
    print(f"{recipe / ours:.1f} times as fast as ffmpeg")


if __name__ == "__main__":
    main()
