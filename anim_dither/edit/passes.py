"""Building one clip on another, so that closing the outer pass closes the inner one."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import TypeAlias

from anim_dither.model.clip import Clip, Frame, Pixels

Frames: TypeAlias = Generator[Frame, None, None]
Size: TypeAlias = tuple[int, int]
"""(width, height)"""


def size_of(pixels: Pixels) -> Size:
    return pixels.shape[1], pixels.shape[0]


def first_frame(clip: Clip) -> Frame:
    with closing(clip.frames()) as frames:
        return next(frames)


def map_passes(clip: Clip, change: Callable[[Iterator[Frame]], Iterable[Frame]]) -> Clip:
    """The clip whose every pass is `change` applied to a pass over this one."""

    def frames() -> Frames:
        with closing(clip.frames()) as source:
            yield from change(source)

    return replace(clip, frames=frames)


def map_pixels(clip: Clip, change: Callable[[Pixels], Pixels]) -> Clip:
    """Change each picture. One that is repeated, as after resampling, is changed once."""

    def changed(frames: Iterator[Frame]) -> Frames:
        before = None
        for frame in frames:
            if frame.pixels is not before:
                before, after = frame.pixels, change(frame.pixels)
            yield replace(frame, pixels=after)

    return map_passes(clip, changed)
