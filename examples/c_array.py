"""Turn a clip into clip.h, a C array of deltas for a 128x64 one-bit display such as the SSD1306.

python examples/c_array.py [FOLDER [CLIP]]

c_array_player.c plays it. Each frame is its milliseconds in two bytes, the low one first, and then
runs that cover the screen's bytes: how many to skip, how many follow, and those bytes.
"""

import sys
import textwrap
from pathlib import Path

import numpy as np

import anim_dither

WIDTH, HEIGHT = 128, 64
SETTINGS = {"width": WIDTH, "height": HEIGHT, "fit": "pad", "matte": "black", "fps": 20}
LONGEST_RUN = 255
LONGEST_DELAY = 65535


def screen_bytes(pixels: np.ndarray) -> np.ndarray:
    """As the display holds them: a byte is eight pixels of a column, with the top one in bit 0."""
    return np.packbits(pixels, axis=0, bitorder="little").ravel()


def encode(delta: anim_dither.Delta) -> bytes:
    screen, changed = screen_bytes(delta.picture), screen_bytes(delta.changed) > 0
    # A new run costs two bytes, so a shorter gap is written through.
    changed[1:-1] |= changed[:-2] & changed[2:]
    data, at = min(round(1000 * delta.duration), LONGEST_DELAY).to_bytes(2, "little"), 0
    while at < len(screen):
        skip = leading(~changed[at:])
        count = leading(changed[at + skip :])
        at += skip + count
        data += bytes([skip, count]) + screen[at - count : at].tobytes()
    return data


def leading(flags: np.ndarray) -> int:
    """How many are true from the start."""
    return int(np.logical_and.accumulate(flags[:LONGEST_RUN]).sum())


def header(data: bytes) -> str:
    rows = textwrap.fill(
        ", ".join(map(str, data)), 100, initial_indent="  ", subsequent_indent="  "
    )
    return f"#include <stdint.h>\n\nstatic const uint8_t clip[{len(data)}] = {{\n{rows}\n}};\n"


def bouncing_ball() -> list[np.ndarray]:
    """A lit ball before a gradient, whose dots stay as they are."""
    y, x = np.indices((HEIGHT, WIDTH))
    frames = []
    for turn in np.linspace(0, 2 * np.pi, 24, endpoint=False):
        across, down = x - 64 - 44 * np.sin(turn), y - 48 + 32 * abs(np.cos(turn))
        light = np.clip(1.1 - np.hypot(across + 5, down + 5) / 22, 0, 1)
        frames.append(np.where(np.hypot(across, down) < 14, light, y / HEIGHT / 2))
    return frames


def main(folder: str = "out", clip: str = "") -> None:
    # This format gains nothing from the dots that a lower quality would move.
    deltas = anim_dither.iter_deltas(clip or bouncing_ball(), "bw", quality=100, **SETTINGS)
    frames = [encode(delta) for delta in deltas]
    data, path = b"".join(frames), Path(folder, "clip.h")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(header(data))
    whole = len(frames) * WIDTH * HEIGHT // 8
    print(f"{path}: {len(frames)} frames in {len(data)} bytes; whole frames would take {whole}")


if __name__ == "__main__":
    main(*sys.argv[1:3])
