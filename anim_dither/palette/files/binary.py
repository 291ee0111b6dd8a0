"""Palettes in binary files: RIFF, Adobe's colour table and Autodesk Animator."""

import struct

import numpy as np

from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import Palette, widen_six_bits
from anim_dither.palette.files.entries import BadPaletteError, Entries

_TABLE_BYTES = 3 * MAX_COLORS
_RIFF_CHUNK = struct.Struct("<4sI")
_RIFF_FIRST_CHUNK = 12
_RIFF_VERSION = 0x0300
_ACT_TAIL = struct.Struct(">HH")  # The number of colours, and the transparent one.
_ACT_NONE = 0xFFFF
_COL_HEADER = struct.Struct("<IHH")  # The file's size, the magic number and a version.
_COL_MAGIC = 0xB123
_CUT_SHORT = "the file is cut short or damaged; get a whole copy"


def is_riff(data: bytes) -> bool:
    return data[:4] == b"RIFF" and data[8:12] == b"PAL "


def read_riff(data: bytes) -> Entries:
    if not is_riff(data):
        raise BadPaletteError("this is not a RIFF palette; give it its own format's extension")
    at = _RIFF_FIRST_CHUNK
    while at + _RIFF_CHUNK.size <= len(data):
        kind, size = _RIFF_CHUNK.unpack_from(data, at)
        at += _RIFF_CHUNK.size
        if kind == b"data":
            end = at + 4 + 4 * int.from_bytes(data[at + 2 : at + 4], "little")
            if end > len(data):
                break
            # The fourth byte of an entry holds flags, not alpha.
            return [data[start : start + 3] for start in range(at + 4, end, 4)]
        at += size + size % 2
    raise BadPaletteError(_CUT_SHORT)


def write_riff(palette: Palette) -> bytes:
    entries = b"".join(bytes(color[:3]) + b"\0" for color in palette)
    table = struct.pack("<HH", _RIFF_VERSION, len(palette)) + entries
    body = b"PAL " + _RIFF_CHUNK.pack(b"data", len(table)) + table
    return _RIFF_CHUNK.pack(b"RIFF", len(body)) + body


def read_act(data: bytes) -> Entries:
    if len(data) == _TABLE_BYTES:
        return _triples(data)
    if len(data) != _TABLE_BYTES + _ACT_TAIL.size:
        raise BadPaletteError(
            f"an .act file has 768 or 772 bytes, and this has {len(data)}; get a whole copy"
        )
    count, transparent = _ACT_TAIL.unpack_from(data, _TABLE_BYTES)
    entries = _triples(data[:_TABLE_BYTES])[: count or MAX_COLORS]
    # Aseprite writes 0 in every file, so 0 does not mean that the first colour is transparent.
    if 0 < transparent < len(entries):
        entries[transparent] += b"\0"
    return entries


def write_act(palette: Palette) -> bytes:
    transparent = _ACT_NONE if palette.transparent_index is None else palette.transparent_index
    table = palette.colors[:, :3].tobytes().ljust(_TABLE_BYTES, b"\0")
    return table + _ACT_TAIL.pack(len(palette), transparent)


def read_col(data: bytes) -> Entries:
    if data[4:6] == _COL_MAGIC.to_bytes(2, "little"):
        table = data[_COL_HEADER.size :]
        if int.from_bytes(data[:4], "little") != len(data) or len(table) % 3:
            raise BadPaletteError(_CUT_SHORT)
        entries = _triples(table)
        while len(entries) > 1 and entries[-1] == entries[-2]:  # Padding, up to 256 entries.
            entries.pop()
        return entries
    if len(data) != _TABLE_BYTES:
        raise BadPaletteError(
            f"a .col file has 768 or 776 bytes, and this has {len(data)}; get a whole copy"
        )
    if max(data) > 63:
        raise BadPaletteError("its levels go above 63, unlike Animator's; rename it to .act")
    return _triples(widen_six_bits(np.frombuffer(data, np.uint8)).tobytes())


def write_col(palette: Palette) -> bytes:
    """Animator Pro's form, which has all eight bits. Padding repeats, so it adds no colour."""
    table = np.pad(palette.colors[:, :3], ((0, MAX_COLORS - len(palette)), (0, 0)), "edge")
    return _COL_HEADER.pack(_COL_HEADER.size + _TABLE_BYTES, _COL_MAGIC, 0) + table.tobytes()


def _triples(table: bytes) -> list[bytes]:
    return [table[at : at + 3] for at in range(0, len(table), 3)]
