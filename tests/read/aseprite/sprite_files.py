"""Sprite files, put together chunk by chunk as the format's specification describes them."""

import struct
import zlib

import numpy as np

FLIP_X, FLIP_Y, FLIP_DIAGONAL = 1 << 31, 1 << 30, 1 << 29


def text(words):
    return struct.pack("<H", len(words.encode())) + words.encode()


def chunk(kind, body):
    return struct.pack("<IH", len(body) + 6, kind) + body


def layer(name="art", flags=1, kind=0, level=0, mode=0, opacity=255):
    body = struct.pack("<3H4xHB3x", flags, kind, level, mode, opacity) + text(name)
    return chunk(0x2004, body + bytes(4) * (kind == 2))


def group(name="group", **fields):
    return layer(name, kind=1, **fields)


def _cel(number, kind, body, at=(0, 0), opacity=255, z=0):
    return chunk(0x2005, struct.pack("<HhhBHh5x", number, *at, opacity, kind, z) + body)


def cel(number, rows, raw=False, **fields):
    pixels = np.array(rows, np.uint8)
    data = pixels.tobytes() if raw else zlib.compress(pixels.tobytes())
    return _cel(number, 0 if raw else 2, struct.pack("<HH", *pixels.shape[1::-1]) + data, **fields)


def link(number, frame, **fields):
    return _cel(number, 1, struct.pack("<H", frame), **fields)


def tilemap(number, rows, **fields):
    tiles = np.array(rows, "<u4")
    masks = FLIP_DIAGONAL - 1, FLIP_X, FLIP_Y, FLIP_DIAGONAL
    head = struct.pack("<3H4I10x", *tiles.shape[::-1], 32, *masks)
    return _cel(number, 3, head + zlib.compress(tiles.tobytes()), **fields)


def tileset(pictures, external=False):
    tiles = np.array(pictures, np.uint8)
    head = struct.pack("<3I2Hh14x", 0, 5 if external else 6, len(tiles), *tiles.shape[2:0:-1], 1)
    data = zlib.compress(tiles.tobytes())
    tail = bytes(8) if external else struct.pack("<I", len(data)) + data
    return chunk(0x2023, head + text("tiles") + tail)


def palette(colors, first=0):
    head = struct.pack("<3I8x", first + len(colors), first, first + len(colors) - 1)
    return chunk(0x2019, head + b"".join(b"\1\0" + bytes(one) + text("named") for one in colors))


def old_palette(colors, six_bits=False):
    body = struct.pack("<HBB", 1, 0, len(colors)) + b"".join(bytes(one[:3]) for one in colors)
    return chunk(0x0011 if six_bits else 0x0004, body)


def tags(*listed):
    """Each is (name, first, last, direction, repeat)."""
    bodies = [struct.pack("<HHBH10x", *numbers) + text(name) for name, *numbers in listed]
    return chunk(0x2018, struct.pack("<H8x", len(listed)) + b"".join(bodies))


def pivot_slice(*pivots):
    """A nine-patch at (1, 1), with one key for each frame."""
    keys = [struct.pack("<IiiII16xii", at, 1, 1, 2, 2, *pivot) for at, pivot in enumerate(pivots)]
    return chunk(0x2022, struct.pack("<II4x", len(keys), 3) + text("feet") + b"".join(keys))


def sprite(*frames, size=(1, 1), bits=32, flags=1, transparent=0, durations=None, ratio=(1, 1)):
    """Each frame is a list of chunks."""
    body = b""
    for chunks, duration in zip(frames, durations or [100] * len(frames), strict=True):
        data = b"".join(chunks)
        body += struct.pack("<I3H2xI", len(data) + 16, 0xF1FA, len(chunks), duration, len(chunks))
        body += data
    fields = len(body) + 128, 0xA5E0, len(frames), *size, bits, flags, 70, transparent, 0, *ratio
    return struct.pack("<I5HIH8xB3xHBB92x", *fields) + body
