"""Compare your own curve, weights, dither and codec on one page.

python examples/experiment.py [OUTPUT_FOLDER]
"""

import io
import struct
import sys
import zlib
from pathlib import Path

import numpy as np

import anim_dither


def make_frames():
    """A sun that sets in a still sky."""
    y, x = np.indices((96, 160))
    sky = np.dstack([40 + 2 * y, 50 + y + x // 4, 190 - y]).astype(np.uint8)
    for step in range(24):
        frame = sky.copy()
        frame[np.hypot(x - 20 - 5 * step, y - 20 - step**2 / 10) < 12] = (255, 236, 39)
        yield frame


def z_order(width, height):
    """A curve gives every (x, y) of a tile once. This one interleaves the bits of x and y."""
    cells = [(x, y) for y in range(height) for x in range(width)]
    return sorted(cells, key=lambda cell: int(f"{cell[0]:b}", 4) + 2 * int(f"{cell[1]:b}", 4))


def white_noise(pixels, palette):
    """A dither turns RGBA pixels into indices. The same noise in every frame keeps it steady."""
    noisy = pixels[..., :3] + np.random.default_rng(0).normal(0, 24, (*pixels.shape[:2], 1))
    return np.square(noisy[:, :, None] - palette.colors[:, :3]).sum(axis=-1).argmin(axis=-1)


def encode(deltas, palette):
    """A codec: each frame is a rectangle, a delay, a bit for each pixel, and the new indices."""
    stream = bytearray()
    for delta in deltas:
        stream += struct.pack("<5H", *delta.rect, round(1000 * delta.duration))
        stream += np.packbits(delta.mask).tobytes() + delta.indices[delta.mask].tobytes()
    return zlib.compress(stream)


def decode(data):
    """Its decoder: each frame's indices. The first rectangle is the whole picture."""
    stream, canvas = io.BytesIO(zlib.decompress(data)), None
    while header := stream.read(10):
        rect = anim_dither.Rect(*struct.unpack("<4H2x", header))
        if canvas is None:
            canvas = np.zeros((rect.height, rect.width), np.uint8)
        area = canvas[rect.slices]
        bits = np.frombuffer(stream.read((area.size + 7) // 8), np.uint8)
        mask = np.unpackbits(bits, count=area.size).reshape(area.shape).astype(bool)
        area[mask] = np.frombuffer(stream.read(mask.sum()), np.uint8)
        yield canvas.copy()


EXPERIMENTS = {
    "as it comes": {},
    "own curve": {"curve": z_order},
    "own weights": {"decay": [0.25, 0.5, 0.75, 1]},  # Oldest first.
    "own dither": {"dither": white_noise},
    "own codec": {"codec": encode, "decoder": decode},
}

if __name__ == "__main__":
    page = Path(sys.argv[1] if len(sys.argv) > 1 else "out") / "experiment.html"
    result = anim_dither.compare(make_frames(), page, variants=EXPERIMENTS, palette="pico8")
    for row in result["variants"]:
        size = row["codec_bytes"] or row["gif_bytes"]
        print(f"{row['name']:12} {size:6} bytes, blurred PSNR {row['blurred_psnr']:.2f} dB")
    print(f"see {page}")
