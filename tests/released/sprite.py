"""The frames from which commit 26394a1 wrote the files in `stored/`."""

import numpy as np

# Every level is one that six bits can hold, so FLI and .col files keep them too.
COLORS = [(0, 0, 0), (0, 0, 255), (255, 85, 0), (170, 255, 170)]


def _frame(step):
    pixels = np.zeros((8, 10, 4), np.uint8)
    pixels[1:6, step : step + 5] = (*COLORS[1], 255)
    pixels[2 + step, step + 1 : step + 4] = (*COLORS[2], 255)
    pixels[6, 2 * step] = (*COLORS[3], 255)
    return pixels


FRAMES = [_frame(step) for step in range(3)]
