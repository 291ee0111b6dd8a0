"""Making sprites, and reading an export back with Pillow and json alone."""

import json
from typing import NamedTuple

import numpy as np
from PIL import Image


class LoadedPage(NamedTuple):
    data: dict
    image: Image.Image


def area(rect, grown=0):
    top, left = rect["y"] - grown, rect["x"] - grown
    return slice(top, top + rect["h"] + 2 * grown), slice(left, left + rect["w"] + 2 * grown)


def load_pages(path):
    first = json.loads(path.read_bytes())
    names = first["meta"].get("related_multi_packs", [])
    pages = []
    for data in [first, *(json.loads(path.with_name(name).read_bytes()) for name in names)]:
        with Image.open(path.with_name(data["meta"]["image"])) as image:
            pages.append(LoadedPage(data, image.copy()))
    return pages


def rebuild(path):
    """Each animation's RGBA frames, by name."""
    animations = {}
    for data, image in load_pages(path):
        sheet = np.asarray(image.convert("RGBA"))
        for name, keys in data["animations"].items():
            for entry in (data["frames"][key] for key in keys):
                frame = np.zeros((entry["sourceSize"]["h"], entry["sourceSize"]["w"], 4), np.uint8)
                frame[area(entry["spriteSourceSize"])] = sheet[area(entry["frame"])]
                animations.setdefault(name, []).append(frame * (frame[..., 3:] > 0))
    return {name: np.array(frames) for name, frames in animations.items()}


def poses(count, size=(24, 20), seed=0):
    """A noisy body that stays still, and a limb of another size and place in each frame."""
    random = np.random.default_rng(seed)
    width, height = size

    def paint(frame):
        left, top = random.integers(width), random.integers(height)
        part = frame[
            top : top + 1 + random.integers(height), left : left + 1 + random.integers(width)
        ]
        part[:] = random.integers(1, 256, part.shape)
        part[..., 3] = random.choice([255, 255, 160, 60], part.shape[:2])
        return frame

    body = paint(paint(np.zeros((height, width, 4), np.uint8)))
    return np.array([paint(body.copy()) for _ in range(count)])


def save_frames(folder, frames, prefix=""):
    folder.mkdir(parents=True, exist_ok=True)
    for number, frame in enumerate(frames):
        Image.fromarray(frame).save(folder / f"{prefix}{number}.png")
    return folder


def unstable_pixels(source, shown):
    still = (source[1:] == source[:-1]).all(axis=-1)
    return int((still & (shown[1:] != shown[:-1]).any(axis=-1)).sum())
