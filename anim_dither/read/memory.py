"""Frames that a Python program hands over: arrays, Pillow images, lists and generators."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from anim_dither.edit.geometry import mention_enlarging, shared_canvas
from anim_dither.edit.passes import Frames, Size, size_of
from anim_dither.edit.spool import Replayable
from anim_dither.errors import AnimDitherError
from anim_dither.formats.indexed import table_of
from anim_dither.model.clip import Clip, Pixels, Table
from anim_dither.model.table import shared_table
from anim_dither.options.settings import Settings
from anim_dither.read.damage import decoding
from anim_dither.read.image.opener import frame_count, image_frames, image_plays
from anim_dither.read.image.pixels import (
    from_array,
    from_image,
    in_stand_ins,
    is_nearly_black,
    nearly_black_remark,
)
from anim_dither.read.stills import at_frame_rate, cell_size, open_rows, shaped, shaped_size
from anim_dither.runtime.report import Notify

NAME = "the frames"


def split_array(array: NDArray[Any]) -> Sequence[Any]:
    """An array's pictures. Three axes are one picture when the last could be its channels."""
    if array.ndim == 2 or (array.ndim == 3 and array.shape[2] <= 4):
        return [array]
    if array.ndim not in (3, 4):
        raise AnimDitherError(
            f"an array of shape {array.shape} holds no pictures; "
            "use (frames, height, width, channels)"
        )
    return list(array)


def open_pictures(
    pictures: Iterable[object], settings: Settings, notify: Notify, table: Table | None
) -> Clip:
    """Arrays and Pillow images as stills. What is not a sequence is read once, onto disk.

    With a `table`, all must be indexed images that have it.
    """

    def converted() -> Iterator[tuple[str, Pixels]]:
        for number, picture in enumerate(pictures, 1):
            yield f"frame {number}", picture_pixels(f"frame {number}", picture, notify, table)

    def prepared() -> Generator[tuple[str, Iterable[Pixels]], None, None]:
        for name, pixels in converted():
            if name == "frame 1":
                cell = cell_size(name, size_of(pixels), settings)
                mention_enlarging(NAME, cell, settings, notify)
            yield name, shaped(name, pixels, settings, notify)

    if not isinstance(pictures, Sequence):
        once = at_frame_rate(NAME, prepared, settings.exact_size, settings)
        return replace(once, frames=Replayable(NAME, once.frames()).frames, table=table)
    if all(map(_is_deep_and_dark, pictures)):
        notify(nearly_black_remark(NAME, "give the array divided by its maximum"))
    canvas: Size | None = None
    if settings.width and settings.height:
        sizes = [(name, shaped_size(name, size_of(p), settings)) for name, p in converted()]
        canvas = shared_canvas(sizes, settings)
    return replace(
        at_frame_rate(NAME, prepared, canvas, settings),
        opaque=not (canvas or settings.key_color) and all(map(_is_opaque, pictures)),
        expected_frames=None if settings.grid else len(pictures),
        files=tuple(path for picture in pictures for path in _file_behind(picture)),
        table=table,
    )


def open_sheets(
    sheets: Iterable[object], settings: Settings, notify: Notify, table: Table | None
) -> list[Clip]:
    """Each row of each sheet as an animation."""
    named = [
        (
            f"sheet {number}",
            picture_pixels(f"sheet {number}", sheet, notify, table),
            _file_behind(sheet),
        )
        for number, sheet in enumerate(sheets, 1)
    ]
    return [
        replace(clip, files=files, table=table)
        for name, pixels, files in named
        for clip in open_rows(name, f"{name} " if len(named) > 1 else "", pixels, settings, notify)
    ]


def animation_file(image: Image.Image) -> Path | None:
    """The file of an open GIF, APNG, WebP or AVIF animation, which we read better than Pillow."""
    files = _file_behind(image)
    is_whole = image.format in ("GIF", "PNG", "WEBP", "AVIF") and getattr(
        image, "is_animated", False
    )
    return files[0] if is_whole and files and files[0].is_file() else None


def open_animated_image(image: Image.Image, notify: Notify) -> Clip | None:
    """An open Pillow image with its own delays; None when it has one frame."""
    name = str(getattr(image, "filename", "") or "the image")
    with decoding(name):
        count = frame_count(image)
    if count == 1:
        return None

    def frames() -> Frames:
        position = image.tell()
        yield from image_frames(name, image, notify)
        image.seek(position)

    once = Replayable(name, frames())  # Two passes cannot share the image's one position.
    return Clip(name, once.frames, image_plays(image), False, count, _file_behind(image))


def picture_table(picture: object) -> Table | None:
    with decoding(NAME):
        return table_of(picture) if isinstance(picture, Image.Image) else None


def picture_pixels(
    name: str, picture: object, notify: Notify, table: Table | None = None
) -> Pixels:
    """A copy of an array or a Pillow image, so that its owner may draw on it again."""
    if table is not None:
        shared_table([("the first", table), (name, picture_table(picture))])
    if isinstance(picture, Image.Image):
        with decoding(name):
            if table is not None:
                return in_stand_ins(name, picture, table)
            return from_image(name, picture, notify)
    if hasattr(picture, "__array__"):
        return from_array(name, np.asarray(picture))
    raise AnimDitherError(
        f"{name} is a {type(picture).__name__}; give arrays and Pillow images, or only paths"
    )


def _is_deep_and_dark(picture: object) -> bool:
    if not (isinstance(picture, np.ndarray) and picture.dtype == np.uint16 and picture.size):
        return False
    return is_nearly_black(from_array(NAME, picture))


def _is_opaque(picture: object) -> bool:
    if isinstance(picture, Image.Image):
        return not picture.has_transparency_data
    return isinstance(picture, np.ndarray) and picture.shape[2:] in ((), (1,), (3,))


def _file_behind(picture: object) -> tuple[Path, ...]:
    filename = getattr(picture, "filename", None)
    return (Path(filename),) if filename and isinstance(filename, str | Path) else ()
