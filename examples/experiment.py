"""Swap in your own curve, weights or dither, and feed the deltas to your own codec.

python examples/experiment.py [OUTPUT_FOLDER]
"""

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


def encode(deltas):
    """A codec: each frame is a rectangle, a delay, a bit for each pixel, and the new indices."""
    stream = bytearray()
    for delta in deltas:
        stream += struct.pack("<5H", *delta.rect, round(1000 * delta.duration))
        stream += np.packbits(delta.mask).tobytes() + delta.indices[delta.mask].tobytes()
    return zlib.compress(stream)


EXPERIMENTS = {
    "default": {},
    "own-curve": {"curve": z_order},
    "own-weights": {"decay": [0.25, 0.5, 0.75, 1]},  # Oldest first.
    "own-dither": {"dither": white_noise},
}

if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
    frames, palette = list(make_frames()), anim_dither.load_palette("pico8")
    for name, settings in EXPERIMENTS.items():
        # Quality 100 and no hold: the dither's raw behaviour.
        deltas = list(anim_dither.iter_deltas(frames, palette, quality=100, hold=False, **settings))
        gif = anim_dither.write_deltas(deltas, palette, folder / f"{name}.gif")
        own_bytes = (folder / f"{name}.deltas").write_bytes(encode(deltas))
        print(
            f"{name:12} {gif['changed_pixels']:6} changed pixels, "
            f"{gif['bytes']:6} bytes as GIF, {own_bytes:6} in this codec"
        )
