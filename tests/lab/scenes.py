"""A clip for the lab's tests, and ways to run the command and to read its files independently."""

import json

import numpy as np
from PIL import Image, ImageSequence

from anim_dither.cli.commands import main

WIDTH, HEIGHT = 48, 32


def sliding_square(count=5):
    """RGB frames: a bright square that moves over a still gradient."""
    y, x = np.indices((HEIGHT, WIDTH))
    frames = np.repeat(np.dstack([5 * x, 7 * y, 200 - 3 * x])[None], count, axis=0).astype(np.uint8)
    for number, frame in enumerate(frames):
        frame[4:10, 2 + number : 8 + number] = (250, 240, 90)
    return frames


def save_stills(folder, frames):
    folder.mkdir()
    for number, frame in enumerate(frames):
        Image.fromarray(frame).save(folder / f"{number}.png")
    return folder


def save_animation(path, frames, milliseconds=100, **options):
    """Written by Pillow."""
    first, *rest = map(Image.fromarray, frames)
    first.save(path, save_all=True, append_images=rest, duration=milliseconds, **options)
    return path


def decoded(path, mode="RGB"):
    with Image.open(path) as image:
        return np.array([frame.convert(mode) for frame in ImageSequence.Iterator(image)])


def changes(frames):
    """For each frame after the first, where it differs from the one before."""
    return (frames[1:] != frames[:-1]).any(axis=-1)


def run(*arguments):
    return main(list(map(str, arguments)))


def printed_json(capsys, *arguments):
    capsys.readouterr()
    assert run(*arguments, "--json") == 0
    return json.loads(capsys.readouterr().out)
