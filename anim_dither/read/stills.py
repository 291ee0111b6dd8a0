"""Pictures that have no time of their own, as a clip: files, arrays and the cells of sheets."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction

import numpy as np

from anim_dither.edit.geometry import (
    cells,
    centered,
    cropped,
    cropped_size,
    fitted,
    fitted_size,
    mixed_sizes,
    shared_canvas,
)
from anim_dither.edit.passes import Frames, Size, size_of
from anim_dither.model.clip import Clip, Frame, Pixels
from anim_dither.options.settings import Settings
from anim_dither.read.image.opener import Still
from anim_dither.runtime.report import Notify
from anim_dither.runtime.workers import Workers

DEFAULT_FPS = Fraction(10)


def open_stills(name: str, stills: list[Still], settings: Settings, notify: Notify) -> Clip:
    """Files, decoded a few ahead."""

    def prepare(still: Still) -> tuple[str, Iterable[Pixels]]:
        return still.name, shaped(still.name, still.decode(), settings, notify)

    def pictures() -> Generator[tuple[str, Iterable[Pixels]], None, None]:
        with Workers(settings.threads) as workers:
            yield from workers.ahead(prepare, stills)

    sizes = [(still.name, shaped_size(still.name, still.size, settings)) for still in stills]
    canvas = shared_canvas(sizes, settings)
    return replace(
        at_frame_rate(name, pictures, canvas, settings),
        opaque=canvas is None and all(still.opaque for still in stills),
        expected_frames=None if settings.grid else len(stills),
        files=tuple(still.path for still in stills),
    )


def shaped(name: str, pixels: Pixels, settings: Settings, notify: Notify) -> Iterable[Pixels]:
    """The frames that the picture options make of one still: crop, cut into cells, resize."""
    part = cropped(name, pixels, settings.crop)
    if not settings.grid:
        return [fitted(name, part, settings.width, settings.height)]
    return (
        fitted(name, np.ascontiguousarray(cell), settings.width, settings.height)
        for cell in cells(name, part, (settings.grid[0], settings.grid[1]), notify)
    )


def shaped_size(name: str, size: Size, settings: Settings) -> Size:
    part = cropped_size(name, size, settings.crop)
    cell = (settings.grid[0], settings.grid[1]) if settings.grid else part
    return fitted_size(name, cell, settings.width, settings.height)


def at_frame_rate(
    name: str,
    pictures: Callable[[], Generator[tuple[str, Iterable[Pixels]], None, None]],
    canvas: Size | None,
    settings: Settings,
) -> Clip:
    """A clip of named, `shaped` stills. Without a canvas, all must have the first one's size."""
    duration = 1 / (settings.fps or DEFAULT_FPS)

    def frames() -> Frames:
        first = None
        with closing(pictures()) as stills:
            for label, parts in stills:
                for part in parts:
                    pixels = centered(part, canvas) if canvas else part
                    first = first or (label, size_of(pixels))
                    if size_of(pixels) != first[1]:
                        raise mixed_sizes(label, size_of(pixels), *first)
                    yield Frame(pixels, duration)

    return Clip(name, frames)
