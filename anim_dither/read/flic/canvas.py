"""A FLIC player's screen and palette, and the chunks that draw on them."""

import struct

import numpy as np

from anim_dither.formats.flic import CHUNK_HEADER, Chunk
from anim_dither.model.clip import Indices, Pixels, Table, packed
from anim_dither.model.limits import MAX_COLORS
from anim_dither.model.palette import widen_six_bits

_WORD = struct.Struct("<H")
_SKIP_ROWS, _LAST_PIXEL, _PACKETS = 0b11, 0b10, 0b00  # The top bits of a word in DELTA_FLC.
_SHORT_COPY_HEADER = 4  # Animator Pro counts a COPY chunk's header as this long, two bytes short.
_ENDS_EARLY = "a chunk ends early"
_OUTSIDE = "it draws outside the picture"


class DamageError(Exception):
    """What is wrong with the bytes. The reader adds the file's name and the way out."""


class Canvas:
    def __init__(self, width: int, height: int) -> None:
        self._width, self._height = width, height
        self._indices = bytearray(width * height)
        self._colors = np.full((MAX_COLORS, 4), 255, np.uint8)
        self._colors[:, :3] = np.arange(MAX_COLORS)[:, None]  # Greys, for a file with no palette.
        self._entries = 0  # Up to the last that the file has set.
        self._pixels: Pixels | None = None

    def indices(self) -> Indices:
        return np.frombuffer(self._indices, np.uint8).reshape(self._height, self._width)

    def table(self) -> Table:
        """A copy of the entries, up to the last that the file has set or a pixel has."""
        return self._colors[: max(self._entries, int(self.indices().max()) + 1)].copy()

    def pixels(self) -> Pixels:
        if self._pixels is None:
            colors = packed(self._colors)[np.frombuffer(self._indices, np.uint8)]
            self._pixels = colors.view(np.uint8).reshape(self._height, self._width, 4)
        return self._pixels

    def draw_frame(self, data: bytes, chunks: int) -> None:
        at = 0
        try:
            for _ in range(chunks):
                size, kind = CHUNK_HEADER.unpack_from(data, at)
                if kind == Chunk.COPY and size == len(self._indices) + _SHORT_COPY_HEADER:
                    size = len(self._indices) + CHUNK_HEADER.size
                # The last byte may be padding that was counted but left out.
                if size < CHUNK_HEADER.size or at + size > len(data) + 1:
                    raise DamageError("a chunk's size does not fit")
                self._draw_chunk(kind, data[at + CHUNK_HEADER.size : at + size])
                self._pixels = None
                at += size
        except (IndexError, struct.error):
            raise DamageError(_ENDS_EARLY) from None

    def set_colors(self, first: int, triples: bytes, six_bits: bool) -> None:
        levels = np.frombuffer(triples, np.uint8).reshape(-1, 3)
        if first + len(levels) > MAX_COLORS:
            raise DamageError(f"its palette goes beyond {MAX_COLORS} colours")
        levels = widen_six_bits(levels & np.uint8(63)) if six_bits else levels
        self._colors[first : first + len(levels), :3] = levels
        self._entries = max(self._entries, first + len(levels))

    def copy(self, data: bytes) -> None:
        """Some programs pad each row to four bytes, which only the size gives away."""
        padded = self._width + -self._width % 4
        is_padded = self._height > 1 and len(data) >= padded * self._height
        stride = padded if is_padded else self._width
        rows = np.frombuffer(_take(data, 0, stride * self._height), np.uint8).reshape(-1, stride)
        self._indices[:] = rows[:, : self._width].tobytes()

    def _draw_chunk(self, kind: int, data: bytes) -> None:
        """Other types are thumbnails, labels and the like, which draw nothing."""
        match kind:
            case Chunk.COLOR_256 | Chunk.COLOR_64:
                self._change_colors(data, six_bits=kind == Chunk.COLOR_64)
            case Chunk.BLACK:
                self._indices[:] = bytes(len(self._indices))
            case Chunk.COPY:
                self.copy(data)
            case Chunk.BYTE_RUN:
                self._byte_run(data)
            case Chunk.DELTA_FLI:
                self._delta_fli(data)
            case Chunk.DELTA_FLC:
                self._delta_flc(data)

    def _change_colors(self, data: bytes, six_bits: bool) -> None:
        at, entry = _WORD.size, 0
        for _ in range(*_WORD.unpack_from(data)):
            entry += data[at]
            count = data[at + 1] or MAX_COLORS
            self.set_colors(entry, _take(data, at + 2, 3 * count), six_bits)
            at, entry = at + 2 + 3 * count, entry + count

    def _byte_run(self, data: bytes) -> None:
        at = 0
        for y in range(self._height):
            at += 1  # The number of packets, which overflows in wide pictures.
            row = bytearray()
            while len(row) < self._width:
                if (count := data[at]) < 128:
                    row += data[at + 1 : at + 2] * count
                    at += 2
                else:
                    row += data[at + 1 : at + 257 - count]
                    at += 257 - count
            if at > len(data) or len(row) > self._width:
                raise DamageError(_ENDS_EARLY if at > len(data) else _OUTSIDE)
            self._row(y)[:] = row

    def _delta_fli(self, data: bytes) -> None:
        top, rows = struct.unpack_from("<HH", data)
        at = 2 * _WORD.size
        for y in range(top, top + rows):
            at = self._packets(y, data, at + 1, data[at], unit=1)

    def _delta_flc(self, data: bytes) -> None:
        (rows,), at, y = _WORD.unpack_from(data), _WORD.size, 0
        while rows:
            (word,) = _WORD.unpack_from(data, at)
            at += _WORD.size
            if word >> 14 == _SKIP_ROWS:
                y += 0x10000 - word
            elif word >> 14 == _LAST_PIXEL:
                self._row(y)[-1] = word & 255
            elif word >> 14 == _PACKETS:
                at = self._packets(y, data, at, word, unit=2)
                y, rows = y + 1, rows - 1
            else:
                raise DamageError("a row starts with an undefined code")

    def _packets(self, y: int, data: bytes, at: int, packets: int, unit: int) -> int:
        """Draw one row of a delta, and return where its bytes end."""
        row, x = self._row(y), 0
        for _ in range(packets):
            x += data[at]
            count = data[at + 1]
            stored = count * unit if count < 128 else unit
            pixels = _take(data, at + 2, stored) * (1 if count < 128 else 256 - count)
            at += 2 + stored
            if (over := x + len(pixels) - self._width) > 0 and pixels:
                if over >= unit:
                    raise DamageError(_OUTSIDE)
                pixels = pixels[:-over]  # Half a pair may hang over a row of odd width.
            row[x : x + len(pixels)] = pixels
            x += len(pixels)
        return at

    def _row(self, y: int) -> memoryview:
        if y >= self._height:
            raise DamageError(_OUTSIDE)
        return memoryview(self._indices)[y * self._width : (y + 1) * self._width]


def _take(data: bytes, at: int, count: int) -> bytes:
    if at + count > len(data):
        raise DamageError(_ENDS_EARLY)
    return data[at : at + count]
