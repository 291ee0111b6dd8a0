"""Pictures that have no time of their own, as a clip: files, arrays and the cells of sheets."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction

import numpy as np

from anim_dither.edit.alpha import keyed
from anim_dither.edit.geometry import (
    centered,
    cropped,
    cropped_size,
    fitted,
    fitted_size,
    mention_enlarging,
    mixed_sizes,
    shared_canvas,
)
from anim_dither.edit.grid import Grid, cut_rows, without_empty_end
from anim_dither.edit.passes import Frames, Size, size_of
from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Frame, Pixels
from anim_dither.model.table import shared_table
from anim_dither.options.settings import Settings
from anim_dither.read.image.opener import Still
from anim_dither.read.image.pixels import is_nearly_black, nearly_black_remark
from anim_dither.runtime.report import Notify
from anim_dither.runtime.workers import Workers

DEFAULT_FPS = Fraction(10)
_STRETCH_IN_PYTHON = (
    "stretch them in an image editor, or in Python: "
    "a = imageio.v3.imread(FILE, plugin='pillow', index=...); convert(a / a.max(), OUTPUT)"
)


def open_stills(name: str, stills: list[Still], settings: Settings, notify: Notify) -> Clip:
    """Files, decoded a few ahead."""

    def prepare(still: Still) -> tuple[str, Iterable[Pixels]]:
        return still.name, shaped(still.name, still.decode(), settings, notify)

    def pictures() -> Generator[tuple[str, Iterable[Pixels]], None, None]:
        with Workers(settings.threads) as workers:
            yield from workers.ahead(prepare, stills)

    table = shared_table((still.name, still.table) for still in stills)
    sizes = [(still.name, shaped_size(still.name, still.size, settings)) for still in stills]
    canvas = shared_canvas(sizes, settings)
    if all(still.is_deep and is_nearly_black(still.decode()) for still in stills):
        notify(nearly_black_remark(name, _STRETCH_IN_PYTHON))
    mention_enlarging(name, cell_size(name, stills[0].size, settings), settings, notify)
    return replace(
        at_frame_rate(name, pictures, canvas, settings),
        opaque=not (canvas or settings.key_color) and all(still.opaque for still in stills),
        expected_frames=None if settings.grid else len(stills),
        files=tuple(still.path for still in stills),
        table=table,
    )


def open_rows(
    name: str, prefix: str, sheet: Pixels, settings: Settings, notify: Notify
) -> list[Clip]:
    """One animation for each row of a sheet that is not empty, titled `row1` after the prefix."""
    duration = 1 / (settings.fps or DEFAULT_FPS)

    def row_clip(title: str, cells: list[Pixels]) -> Clip:
        def frames() -> Frames:
            for cell in cells:
                yield Frame(_fitted(name, cell, settings), duration)

        label = f"{name} ({title})"
        return Clip(label, frames, expected_frames=len(cells), title=title, timed=False)

    mention_enlarging(name, cell_size(name, size_of(sheet), settings), settings, notify)
    rows = enumerate(map(without_empty_end, _rows(name, sheet, settings, notify)), 1)
    if clips := [row_clip(f"{prefix}row{number}", cells) for number, cells in rows if cells]:
        return clips
    raise AnimDitherError(f"{name}: every cell of the sheet is empty; check --grid and --crop")


def shaped(name: str, pixels: Pixels, settings: Settings, notify: Notify) -> Iterable[Pixels]:
    """The frames that the picture options make of one still: crop, key, cut into cells, resize."""
    cells = [cell for row in _rows(name, pixels, settings, notify) for cell in row]
    if len(cells) == 1:  # Done now, since a worker thread is calling.
        return [_fitted(name, cells[0], settings)]
    return (_fitted(name, cell, settings) for cell in without_empty_end(cells) or cells[:1])


def _rows(name: str, pixels: Pixels, settings: Settings, notify: Notify) -> list[list[Pixels]]:
    part = keyed(cropped(name, pixels, settings.crop), settings.key_color)
    return cut_rows(name, part, Grid(*settings.grid), notify) if settings.grid else [[part]]


def _fitted(name: str, cell: Pixels, settings: Settings) -> Pixels:
    return fitted(name, np.ascontiguousarray(cell), settings)


def cell_size(name: str, size: Size, settings: Settings) -> Size:
    """The size of a still's frames before resizing."""
    part = cropped_size(name, size, settings.crop)
    return (settings.grid[0], settings.grid[1]) if settings.grid else part


def shaped_size(name: str, size: Size, settings: Settings) -> Size:
    return fitted_size(name, cell_size(name, size, settings), settings)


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

    return Clip(name, frames, timed=False)
