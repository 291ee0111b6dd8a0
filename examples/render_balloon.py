"""Render the example clip: a balloon drifting over a lake at dusk.

python examples/render_balloon.py [FOLDER]    # writes FOLDER/balloon.mp4
"""

import sys
from pathlib import Path

import imageio_ffmpeg
import numpy as np

WIDTH, HEIGHT, FRAMES, FPS = 480, 272, 75, 25
SHORE = 196
Y, X = np.mgrid[:HEIGHT, :WIDTH].astype(float)


def gradient(position, stops):
    """Colours by position, from {position: (red, green, blue)}."""
    channels = zip(*stops.values(), strict=True)
    return np.dstack([np.interp(position, list(stops), channel) for channel in channels])


def paint(picture, color, depth):
    """Cover the picture where `depth`, in pixels, is positive, with a smooth edge."""
    return picture + (color - picture) * np.clip(depth + 0.5, 0, 1)[..., None]


def landscape():
    sky = {0: (26, 32, 88), 70: (104, 70, 142), 130: (232, 118, 116), 180: (255, 200, 124)}
    picture = gradient(Y, sky)
    from_sun = np.hypot(X - 340, Y - 128)
    picture += np.exp(-from_sun / 48)[..., None] * (110, 92, 44)
    picture = paint(picture, (255, 244, 208), 17 - from_sun)
    for ridge, color in enumerate([(158, 92, 132), (98, 64, 116), (48, 42, 84)]):
        peaks = sum(np.sin(X * n / 61 + n * n + 2.1 * ridge) / n**1.2 for n in (1, 2, 5, 11))
        depth = Y - (150 + 15 * ridge + (13 - 3 * ridge) * peaks)
        picture = paint(picture, color + np.clip(depth, 0, 40)[..., None] * (0.9, 0.6, 0.3), depth)
    return picture


def with_balloon(picture, turn):
    x, y = X - (170 + 90 * np.sin(turn)), Y - (72 + 9 * np.sin(2 * turn))
    half_width = np.where(y < 14, np.sqrt(np.maximum(30**2 - y**2, 0)), 26.5 - (y - 14) * 0.82)
    across = np.clip(x / np.maximum(half_width, 1), -1, 1)
    stripes = np.clip(0.5 + 3 * np.sin(7 * np.arcsin(across) + 2 * turn), 0, 1)
    cloth = gradient(stripes, {0: (16, 150, 160), 1: (255, 236, 196)})
    lit = cloth * (0.74 + 0.28 * across - y / 300)[..., None]
    inside = np.where(y < 14, 30 - np.hypot(x, y), np.minimum(half_width - abs(x), 39 - y))
    picture = paint(picture, (60, 40, 50), np.minimum(0.2 - abs(abs(x) - 4), 5 - abs(y - 43)))
    picture = paint(picture, (84, 48, 40), np.minimum(5 - abs(x), 3.5 - abs(y - 50)))
    return paint(picture, lit, inside)


def with_lake(picture):
    below = Y[SHORE:] - SHORE
    rows = np.clip(SHORE - 1 - below * 1.9, 0, None).astype(int)
    columns = np.clip(X[SHORE:] + np.sin(below * 1.3) * below / 22, 0, WIDTH - 1).astype(int)
    return np.vstack([picture[:SHORE], picture[rows, columns] * 0.68 + (4, 10, 26)])


def render(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    # Lossless, so that the background is really still.
    video = imageio_ffmpeg.write_frames(
        path,
        (WIDTH, HEIGHT),
        fps=FPS,
        codec="libx264rgb",
        pix_fmt_out="rgb24",
        quality=None,
        output_params=["-crf", "0"],
    )
    video.send(None)
    background = landscape()
    for turn in np.linspace(0, 2 * np.pi, FRAMES, endpoint=False):
        video.send(with_lake(with_balloon(background, turn)).clip(0, 255).round().astype(np.uint8))
    video.close()
    return path


if __name__ == "__main__":
    print(render(Path(sys.argv[1] if len(sys.argv) > 1 else "out") / "balloon.mp4"))
