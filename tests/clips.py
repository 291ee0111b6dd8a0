"""Small made-up clips, and a way to see what a written file shows for each of their frames."""

import numpy as np
from hypothesis import strategies as st
from PIL import Image, ImageSequence

FRAME_MILLISECONDS = 100  # Arrays play at ten frames a second.
LOGO = np.s_[4:12, 4:20]
SCENE_SHAPE = 64, 96


def scenery(height, width, seed=0):
    """Opaque gradients with some grain: more colours than a palette holds, given the room."""
    random = np.random.default_rng(seed)
    y, x = np.mgrid[:height, :width]
    waves = [np.sin(x * a + y * b + 9 * c) for a, b, c in random.uniform(-0.15, 0.15, (3, 3))]
    rgb = 128 + 110 * np.dstack(waves) + random.normal(0, 3, (height, width, 3))
    return np.dstack([rgb.clip(0, 255), np.full((height, width), 255)]).astype(np.uint8)


def panning(frames, height, width):
    wide = scenery(height, width + 3 * frames)
    return [wide[:, 3 * at : 3 * at + width].copy() for at in range(frames)]


def scenes(hues=4):
    """Two frames of each, in colours that no other has, under one logo."""
    frames = []
    for hue in range(hues):
        wide = scenery(SCENE_SHAPE[0], SCENE_SHAPE[1] + 3, hue)
        wide[..., :3] = wide[..., :3] // 2 + 127 * (hue >> np.arange(3) & 1)
        frames += [wide[:, :-3].copy(), wide[:, 3:].copy()]
    for frame in frames:
        frame[LOGO] = scenery(8, 16, 9)
    return frames


def sprite_over_noise(count):
    background = scenery(1, 60)[0][np.random.default_rng(0).integers(0, 60, (40, 200))]
    frames = [background.copy() for _ in range(count)]
    for at, frame in enumerate(frames[1:]):
        frame[5:35, 16 * at : 16 * at + 30] = (255, 255, 0, 255)
    return frames


@st.composite
def clips(draw, holes=True):
    """Frames in which patches change, flicker, turn transparent or stay, at awkward sizes too."""
    height, width = draw(st.sampled_from([1, 3, 18, 37])), draw(st.sampled_from([1, 2, 21, 50]))
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    frames = [scenery(height, width, random.integers(99))]
    changes = ["nothing", "patch", "flicker", "cut", *["hole"] * holes]
    for change in draw(st.lists(st.sampled_from(changes), min_size=1, max_size=5)):
        frame, other = frames[-1].copy(), scenery(height, width, random.integers(99))
        top, left = random.integers(height), random.integers(width)
        patch = np.s_[top : top + 12, left : left + 17]
        if change == "patch":
            frame[patch] = other[patch]
        elif change == "flicker":
            frame[(random.random((height, width)) < 0.5) & (frame[..., 3] > 0), 1] ^= 3
        elif change == "cut":
            frame = other
        elif change == "hole":
            frame[patch] = 0
        frames.append(frame)
    return frames[draw(st.integers(0, 1)) :]


def shown(path, count):
    """What Pillow shows halfway through each of the source's frames, as RGBA."""
    with Image.open(path) as image:
        frames = [
            (np.array(frame.convert("RGBA")), frame.info.get("duration", 0))
            for frame in ImageSequence.Iterator(image)
        ]
    ends = np.cumsum([delay for _, delay in frames])
    numbers = np.searchsorted(ends, (np.arange(count) + 0.5) * FRAME_MILLISECONDS)
    pictures = np.array([frames[min(number, len(frames) - 1)][0] for number in numbers])
    return np.where(pictures[..., 3:] == 0, 0, pictures)
