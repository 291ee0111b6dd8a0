"""Palettes in text: GIMP, JASC, plain hex and Paint.NET."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from anim_dither.model.palette import Palette
from anim_dither.palette.files.entries import BadPaletteError, Entries

PAINT_NET_SLOTS = 96

_GIMP_HEADING = "GIMP Palette"
_JASC_HEADING = "JASC-PAL"
_LONGEST_QUOTE = 40
_PADDING = " \t\ufeff\x00\x1a"  # With stray byte-order marks and the end-of-file byte of DOS.
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_COMMENT = re.compile(r"#|;|//")
# Where a colour may begin with "#", that opens a comment only if no number seems to be meant.
_HEX_COMMENT = re.compile(r";|//|#(?![0-9a-f]*\d|[0-9a-f]+\b|\w{6}$)", re.IGNORECASE)
_HEX_COLOR = re.compile(
    r"(?:#|0x)?([0-9a-f]{6}|[0-9a-f]{8}),?(?:\s*(?:;|//|#\s).*)?", re.IGNORECASE
)
_GIMP_FIELD = re.compile(r"(name|columns|channels)\s*:\s*(.*)", re.IGNORECASE)


class _Line(NamedTuple):
    number: int
    text: str

    def refuse(self, wanted: str) -> BadPaletteError:
        if _CONTROL.search(self.text):
            return BadPaletteError(
                f"line {self.number} is not text; give the file its own format's ending"
            )
        quote = ascii(self.text[:_LONGEST_QUOTE])
        return BadPaletteError(f"line {self.number} is {quote}; it should be {wanted}")

    def is_heading(self, heading: str) -> bool:
        return self.text.lower().split() == heading.lower().split()

    def levels(self, count: int) -> list[int]:
        """The line's first numbers; a name may follow them."""
        words = self.text.split()[:count]
        levels = [int(word) for word in words if re.fullmatch(r"[0-9]{1,3}", word)]
        if len(levels) < count or max(levels) > 255:
            raise self.refuse(f"{count} numbers from 0 to 255")
        return levels


def reader_by_heading(data: bytes) -> Callable[[bytes], Entries] | None:
    """The reader for a file whose first line names its format."""
    first = next(_lines(data), _Line(1, ""))
    if first.is_heading(_GIMP_HEADING):
        return read_gimp
    return read_jasc if first.is_heading(_JASC_HEADING) else None


def is_text(data: bytes) -> bool:
    """Text has no control characters but spacing, and is mostly ASCII."""
    text = _decode(data).rstrip(_PADDING)
    return not _CONTROL.search(text) and 2 * sum(map(str.isascii, text)) > len(text)


def read_gimp(data: bytes) -> Entries:
    channels = 3
    entries = []
    for line in _lines_after(_GIMP_HEADING, data):
        if not (field := _GIMP_FIELD.fullmatch(line.text)):
            entries.append(line.levels(channels))
        elif field[1].lower() == "channels" and field[2].lower() == "rgba":
            channels = 4
    return entries


def write_gimp(palette: Palette) -> bytes:
    # "Channels" is Aseprite's extension, so it appears only where it is needed.
    channels = 3 if palette.colors[:, 3].min() == 255 else 4
    heading = [_GIMP_HEADING, "Name: anim-dither", *["Channels: RGBA"] * (channels == 4), "#"]
    # Aseprite drops a colour that has no name.
    rows = (
        " ".join(f"{level:3}" for level in color[:channels]) + f"\tIndex {index}"
        for index, color in enumerate(palette)
    )
    return _encode([*heading, *rows])


def read_jasc(data: bytes) -> Entries:
    lines = list(_lines_after(_JASC_HEADING, data))
    if len(lines) < 2:
        raise BadPaletteError("it ends before its first colour; get a whole copy")
    version, count, *rows = lines
    if version.text.lstrip("0") != "100":
        raise version.refuse("the version, 0100")
    if not re.fullmatch(r"[0-9]{1,6}", count.text):
        raise count.refuse("the number of colours")
    entries = [row.levels(4 if re.match(r"(\S+\s+){3}[-0-9]", row.text) else 3) for row in rows]
    if len(entries) < int(count.text):
        raise BadPaletteError(
            f"line {count.number} promises {count.text} colours but {len(entries)} follow; "
            "get a whole copy, or correct that line"
        )
    return entries


def write_jasc(palette: Palette) -> bytes:
    rows = (f"{red} {green} {blue}" for red, green, blue, _ in palette)
    return _encode([_JASC_HEADING, "0100", str(len(palette)), *rows], "\r\n")


def read_hex(data: bytes) -> Entries:
    # Eight digits are refused: some programs put alpha first, and others last.
    return list(_hex_colors(data, (3,), "a colour like ff8800"))


def write_hex(palette: Palette) -> bytes:
    return _encode(bytes(color[:3]).hex() for color in palette)


def read_paint_net(data: bytes) -> Entries:
    colors = _hex_colors(data, (3, 4), "a colour like FFFF8800 (alpha first) or FF8800")
    return [color[-3:] + color[:-3] for color in colors]


def write_paint_net(palette: Palette) -> bytes:
    rows = (bytes(color[[3, 0, 1, 2]]).hex().upper() for color in palette)
    return _encode(["; Paint.NET palette: one AARRGGBB colour a line", *rows], "\r\n")


def _hex_colors(data: bytes, lengths: tuple[int, ...], wanted: str) -> Iterator[bytes]:
    for line in _lines(data, _HEX_COMMENT):
        match = _HEX_COLOR.fullmatch(line.text)
        if not match or len(color := bytes.fromhex(match[1])) not in lengths:
            raise line.refuse(wanted)
        yield color


def _lines_after(heading: str, data: bytes) -> Iterator[_Line]:
    lines = _lines(data)
    first = next(lines, _Line(1, ""))
    if not first.is_heading(heading):
        raise first.refuse(f"'{heading}'")
    return lines


def _lines(data: bytes, comment: re.Pattern[str] = _COMMENT) -> Iterator[_Line]:
    """The lines that say something, numbered as an editor would."""
    for number, line in enumerate(re.split(r"\r*\n|\r", _decode(data)), 1):
        text = line.strip(_PADDING).strip()
        if text and not comment.match(text):
            yield _Line(number, text)


def _decode(data: bytes) -> str:
    """Only names and comments go beyond ASCII, so a legacy code page need not be told apart."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8"
    return data.decode(encoding, "replace")


def _encode(lines: Iterable[str], ending: str = "\n") -> bytes:
    return "".join(line + ending for line in lines).encode("ascii")
