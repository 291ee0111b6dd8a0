"""What a picture file holds beyond the one picture that a decoder gives."""

import mmap
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from anim_dither.read.damage import unreadable

PIPED_FORMATS = "PNG, JPEG without previews, BMP, WebP, QOI, PNM or DPX"
TGA_FOOTER = b"TRUEVISION-XFILE.\0"  # Such a file has no signature at its start.

# For formats that ffmpeg can take apart: how a file begins, and where one meets the next.
_JOINTS = {
    b"\x89PNG": b"IEND\xaeB`\x82\x89PNG",
    b"\xff\xd8\xff": b"\xff\xd9\xff\xd8\xff",
    b"qoif": b"\0\0\0\0\0\0\0\1qoif",
}
_PNM = re.compile(rb"P[1-7]\s")
_PNM_SHARED_BYTES = 10  # The kind and most of the size, which the pictures of a stream share.
_SHARED_BYTES = 12  # Enough of any other header not to turn up in pixels by chance.
_JPEG_EXTRAS = b"MPF\0"  # Announces the previews and gain maps that follow a photo.
# The entry there that counts the pictures: tag B001, one long number, in either byte order.
_JPEG_COUNT = re.compile(
    rb"\xb0\x01\0\x04\0\0\0\x01(....)|\x01\xb0\x04\0\x01\0\0\0(....)", re.DOTALL
)
_JPEG_HEADER_BYTES = 2**17
_TIFF_ORDERS = {b"II*\0": "<", b"MM\0*": ">"}
_TIFF_FIRST_TAGS = (254, 255, 256)  # Tags are sorted, and every page has a width, which is 256.
_MOVIE = re.compile(rb"\0\0\0[\x10-\x40]ftyp(?:mp4|iso|qt  |avc1)")
_SVG_MOTION = re.compile(rb"<(?:\w+:)?(?:animate|set\b|script)|@keyframes")
_DPX_TRANSFER_AT, _DPX_LOGARITHMIC = 801, (b"\1", b"\3")  # Printing density, and plain log.


def is_picture_stream(path: Path, head: bytes) -> bool:
    """Whole pictures of `PIPED_FORMATS` one after another, as `cat *.png` gives."""
    with _mapped(path) as data:
        if head.startswith(b"BM"):
            return _repeats_at(data, int.from_bytes(head[2:6], "little"), b"BM")
        if head.startswith(b"RIFF") and head[8:12] == b"WEBP":
            return _repeats_at(data, int.from_bytes(head[4:8], "little") + 8, b"RIFF")
        if _PNM.match(head):
            return data.find(head[:_PNM_SHARED_BYTES], 1) > 0
        if head.startswith(b"\xff\xd8") and data.find(_JPEG_EXTRAS, 0, _JPEG_HEADER_BYTES) >= 0:
            return False
        return any(head.startswith(start) and data.find(_JOINTS[start]) > 0 for start in _JOINTS)


def is_followed_by_another(path: Path, head: bytes, *, may_guess: bool) -> bool:
    """Whether a file that is no picture stream begins again further on.

    For most formats that is a guess, from its first bytes coming again.
    """
    with _mapped(path) as data:
        if data[-len(TGA_FOOTER) :] == TGA_FOOTER:
            return data.find(TGA_FOOTER) < len(data) - len(TGA_FOOTER)
        if head.startswith(b"GIF8"):
            return data.find(b"\0;GIF8") > 0
        if head.startswith(b"\xff\xd8"):
            return _has_unannounced_jpeg(data)
        if order := _TIFF_ORDERS.get(head[:4]):
            starts = [found.start() for found in re.finditer(re.escape(head[:4]), data)]
            has_more = any(_is_tiff_at(data, start, order) for start in starts[1:])
            return has_more and not _has_next_page(data)  # Pillow gives each page a header.
        if not may_guess:
            return False
        start = head[:_SHARED_BYTES]
        is_text = start.decode("latin-1").isprintable()  # Its words may well come again.
        return (
            not (is_text or head.startswith((*_JOINTS, b"BM", b"RIFF"))) and data.find(start, 1) > 0
        )


def embedded_video_start(path: Path, head: bytes) -> int | None:
    """Where the MP4 begins that a phone appends to the JPEG, HEIC or AVIF of a motion photo."""
    if not (head.startswith(b"\xff\xd8") or head[4:11] in (b"ftyphei", b"ftypavi")):
        return None
    with _mapped(path) as data:
        at = 8
        while (at := data.find(b"ftyp", at + 1)) > 0:
            if _MOVIE.match(data[at - 4 : at + 8]) and data.find(b"moov", at) > 0:
                return at - 4
    return None


def remark(path: Path, head: bytes, codec: str) -> str | None:
    """What ffmpeg's decoder of this name leaves out of the file."""
    with _mapped(path) as data:
        if codec == "svg" and _SVG_MOTION.search(data):
            return "an SVG's animation is not played, so it is one frame; record it as a video"
        if codec == "dpx" and data[_DPX_TRANSFER_AT : _DPX_TRANSFER_AT + 1] in _DPX_LOGARITHMIC:
            return "its film-scan (log) values are shown as they are, and look flat; grade it first"
        if codec == "tiff" and head[:4] in _TIFF_ORDERS and _has_next_page(data):
            return "only the first page of this kind of TIFF is read; save each page as a file"
    return None


@contextmanager
def _mapped(path: Path) -> Iterator[mmap.mmap | bytes]:
    try:
        with path.open("rb") as file:
            try:
                data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            except (OSError, ValueError):  # Some network and virtual file systems cannot map.
                yield file.read()
                return
            with data:
                yield data
    except OSError as error:
        raise unreadable(str(path), error) from None


def _repeats_at(data: mmap.mmap | bytes, at: int, signature: bytes) -> bool:
    return at > 0 and data[at : at + len(signature)] == signature


def _has_unannounced_jpeg(data: mmap.mmap | bytes) -> bool:
    """A photo with previews says how many pictures it has, itself included."""
    counts = list(_JPEG_COUNT.finditer(data))
    if len(counts) != 1:
        return len(counts) > 1
    big_endian, little_endian = counts[0].groups(b"")
    announced = int.from_bytes(big_endian + little_endian[::-1])
    return len(re.findall(re.escape(_JOINTS[b"\xff\xd8\xff"]), data)) >= announced


def _is_tiff_at(data: mmap.mmap | bytes, start: int, order: str) -> bool:
    try:
        (page,) = struct.unpack_from(f"{order}I", data, start + 4)
        return struct.unpack_from(f"{order}2xH", data, start + page)[0] in _TIFF_FIRST_TAGS
    except struct.error:
        return False


def _has_next_page(data: mmap.mmap | bytes) -> bool:
    order = _TIFF_ORDERS[data[:4]]
    try:
        (page,) = struct.unpack_from(f"{order}I", data, 4)
        (tags,) = struct.unpack_from(f"{order}H", data, page)
        return bool(struct.unpack_from(f"{order}I", data, page + 2 + 12 * tags)[0])
    except struct.error:
        return False
