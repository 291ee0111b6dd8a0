"""Palettes by name and in files. Every reader and writer keeps the order of the colours."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from anim_dither.errors import AnimDitherError
from anim_dither.model.palette import Palette
from anim_dither.palette.files import binary, krita, swatch, text, typed
from anim_dither.palette.files.builtin import BUILT_IN
from anim_dither.palette.files.entries import BadPaletteError, Entries, to_palette
from anim_dither.runtime.report import Notify

__all__ = ["PALETTE_SUFFIXES", "encode_palette", "load_palette"]

_MAX_FILE_BYTES = 2**24  # Palette files take a few kB; this leaves room for swatch images.


class _Kind(NamedTuple):
    read: Callable[[bytes], Entries]
    write: Callable[[Palette], bytes]


# The first ending that fits counts, so the double ones come first.
_KINDS = {
    ".riff.pal": _Kind(binary.read_riff, binary.write_riff),
    ".swatch.png": _Kind(swatch.read_swatch, swatch.write_swatch),
    ".gpl": _Kind(text.read_gimp, text.write_gimp),
    ".pal": _Kind(text.read_jasc, text.write_jasc),
    ".hex": _Kind(text.read_hex, text.write_hex),
    ".txt": _Kind(text.read_paint_net, text.write_paint_net),
    ".act": _Kind(binary.read_act, binary.write_act),
    ".col": _Kind(binary.read_col, binary.write_col),
}
_ONLY_READ = {".aco": binary.read_aco, ".kpl": krita.read_krita}

PALETTE_SUFFIXES = tuple(_KINDS)
"""An output whose lower-case name ends in one of these is a palette file."""


def load_palette(name_or_path: str | os.PathLike[str], own_table: bool = False) -> Palette:
    """A built-in palette, the colours of a palette file or swatch image, or colours as text.

    A built-in name wins over a file of that name; `./cga` means the file. Both win over typed
    colours. With `own_table`, an indexed image gives its table in place of the colours it shows.
    """
    if isinstance(name_or_path, str) and name_or_path.lower() in BUILT_IN:
        return to_palette(BUILT_IN[name_or_path.lower()])
    path = Path(name_or_path)
    try:
        may_be_typed = isinstance(name_or_path, str) and not os.path.lexists(path)
        if may_be_typed and (colors := typed.read_typed(str(name_or_path))):
            return to_palette(colors)
        data = _read_bytes(path)
        read = _reader(path, data)
        if own_table and read is swatch.read_swatch:
            return to_palette(swatch.read_swatch(data, own_table))
        return to_palette(read(data))
    except BadPaletteError as error:
        raise AnimDitherError(f"{path}: {error}") from None


def encode_palette(palette: Palette, path: Path, notify: Notify) -> bytes:
    """The palette in the format that `path` names, with a notice of whatever that cannot hold."""
    kind = _kind(path)
    if kind is None:
        raise AnimDitherError(
            f"{path}: this names no palette format; end it in {', '.join(PALETTE_SUFFIXES)}"
        )
    data = kind.write(palette)
    if _translucent(to_palette(kind.read(data))) != _translucent(palette):
        notify(f"{path}: this format cannot hold the palette's transparency; .gpl can")
    if kind.write is text.write_paint_net and len(palette) > text.PAINT_NET_SLOTS:
        notify(
            f"{path}: Paint.NET shows only the first {text.PAINT_NET_SLOTS} of these "
            f"{len(palette)} colours; --colors {text.PAINT_NET_SLOTS} makes them fit"
        )
    return data


def _translucent(palette: Palette) -> set[bytes]:
    return {bytes(color) if color[3] else b"transparent" for color in palette if color[3] < 255}


def _kind(path: Path) -> _Kind | None:
    name = path.name.lower()
    return next((kind for ending, kind in _KINDS.items() if name.endswith(ending)), None)


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_FILE_BYTES + 1)
    except (FileNotFoundError, ValueError):
        raise BadPaletteError(
            "there is no such palette; list colours like '#000,#fff', name a file, "
            f"or one of {', '.join(BUILT_IN)}"
        ) from None
    except OSError as error:
        raise BadPaletteError(f"cannot read it ({error.strerror}); name a palette file") from None
    if len(data) > _MAX_FILE_BYTES:
        raise BadPaletteError(
            f"this is over the limit of {_MAX_FILE_BYTES >> 20} MiB for a palette; use a small one"
        )
    if not data:
        raise BadPaletteError("the file is empty; use one that lists colours")
    return data


def _reader(path: Path, data: bytes) -> Callable[[bytes], Entries]:
    """A signature counts for more than the name, since `.pal` and `.txt` cover several formats."""
    if binary.is_riff(data):
        return binary.read_riff
    if binary.is_adobe_swatches(data):
        return binary.read_adobe_swatches
    if signed := text.reader_by_heading(data):
        return signed
    if path.suffix.lower() in (".ase", ".aseprite"):
        raise BadPaletteError(
            "a palette is not taken from an Aseprite sprite; save it there as .gpl, or convert "
            "the sprite with -o palette.gpl"
        )
    kind = _kind(path)
    if kind is _KINDS[".pal"] and not text.is_text(data):
        return binary.read_triples
    return kind.read if kind else _ONLY_READ.get(path.suffix.lower(), swatch.read_swatch)
