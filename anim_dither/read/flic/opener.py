"""Reading Autodesk Animator's FLI, FLC and CEL files. Pillow and ffmpeg each misread some."""

import os
import struct
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeAlias

from anim_dither.errors import AnimDitherError
from anim_dither.formats import flic as layout
from anim_dither.model.clip import Clip, Frame, Table
from anim_dither.model.limits import check_frame_size
from anim_dither.model.table import changing_table, stand_ins
from anim_dither.read.damage import unreadable
from anim_dither.read.flic.canvas import Canvas, DamageError

_OLD_CEL_MAGIC = b"\x19\x91"
_OLD_CEL_HEADER = struct.Struct("<2xHH4xBB20x")  # Width, height, depth and compression.
_OLD_CEL_COLORS = 768
_FRAME_MAGICS = (layout.FRAME_MAGIC, 0xF5FA)  # Some games' files have the second.
# Animator Pro's prefix, and the scripts, segment tables and code tables of later programs.
_SKIPPED_MAGICS = (0xF100, 0xF1E0, 0xF1FB, 0xF1FC, 0x00A1)
_USUAL_DELAY = 5 * layout.FLI_TICK  # Animator's default, for a file that states none.
_QUICKEST_OWN_DELAY = 10  # Milliseconds. A smaller number there is some program's flag.
# Civilization III keeps a unit's directions in one file, each with a ring frame of its own.
_CIV3_CREATOR = b"\xf2\xf2\xf1\xf1"
_CIV3_FIELDS = struct.Struct("<26x4s68xH")  # The creator, and the frames of one direction.
_CUT_SHORT = "the file is cut short"

_Drawn: TypeAlias = Generator[tuple[Canvas, Fraction], None, None]
"""The canvas after each frame, with that frame's delay."""


class _Header(NamedTuple):
    """A ring frame, which leads back to the first, follows every `ring_after` frames."""

    size: int
    frames: int
    width: int
    height: int
    delay: Fraction
    is_flc: bool
    ring_after: int


class _Record(NamedTuple):
    """Where a frame's chunks lie in the file. `delay` is its own in milliseconds, or 0."""

    start: int
    size: int
    chunks: int
    delay: int


def is_flic(head: bytes) -> bool:
    """Whether a file's first bytes are those of a FLIC, or of the first Animator's cel."""
    magic = int.from_bytes(head[4:6], "little")
    # By chance, another format may have the magic number there; a depth's high byte is always 0.
    return (magic in (layout.FLI_MAGIC, layout.FLC_MAGIC) and not any(head[13:14])) or _is_old_cel(
        head
    )


def open_flic(path: Path, name: str, keep_indices: bool = False) -> Clip:
    """The frames, without the ring frame. `name` is the file as the user called it."""
    with _reading(path, name) as file:
        head = file.read(layout.HEADER.size)
        if _is_old_cel(head):
            cel = _old_cel(file, name)
            return _clip(
                path, name, lambda: (one for one in [(cel, _USUAL_DELAY)]), 1, keep_indices
            )
        header = _parse_header(head, name)
        records = list(_records(file, header))
    has_own_delays = header.is_flc and _are_delays({record.delay for record in records}, header)

    def drawn() -> _Drawn:
        canvas = Canvas(header.width, header.height)
        with _reading(path, name) as file:
            for number, record in enumerate(records, 1):
                file.seek(record.start)
                try:
                    canvas.draw_frame(file.read(record.size), record.chunks)
                except DamageError as error:
                    raise DamageError(f"frame {number} is damaged ({error})") from None
                own = record.delay * layout.FLC_TICK if has_own_delays else None
                yield canvas, own or header.delay or _USUAL_DELAY

    return _clip(path, name, drawn, len(records), keep_indices)


def _clip(
    path: Path, name: str, drawn: Callable[[], _Drawn], count: int, keep_indices: bool
) -> Clip:
    table = _kept_table(name, drawn()) if keep_indices else None
    colors = None if table is None else stand_ins(table)

    def frames() -> Generator[Frame, None, None]:
        with closing(drawn()) as steps:
            for canvas, delay in steps:
                pixels = canvas.pixels() if colors is None else colors[canvas.indices()]
                yield Frame(pixels, delay)

    return Clip(name, frames, opaque=True, expected_frames=count, files=(path,), table=table)


def _kept_table(name: str, steps: _Drawn) -> Table:
    """Later frames may add entries, but change none."""
    with closing(steps):
        table = next(steps)[0].table()
        for canvas, _ in steps:
            shorter, table = sorted((table, canvas.table()), key=len)
            if (table[: len(shorter)] != shorter).any():
                raise changing_table(name)
    return table


@contextmanager
def _reading(path: Path, name: str) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except DamageError as error:
        raise AnimDitherError(f"{name}: {error}; get a whole copy") from None
    except OSError as error:
        raise unreadable(name, error) from None


def _parse_header(head: bytes, name: str) -> _Header:
    if not is_flic(head):
        raise AnimDitherError(f"{name}: this is not an Autodesk FLI, FLC or CEL; use another file")
    if len(head) < layout.HEADER.size:
        raise DamageError(_CUT_SHORT)
    size, magic, frames, width, height, depth, _, ticks, *_ = layout.HEADER.unpack(head)
    if depth not in (0, 8):
        raise AnimDitherError(
            f"{name}: only FLIC of 8 bits a pixel is read, and this has {depth}; "
            "turn it into a video with ffmpeg first"
        )
    check_frame_size(name, width, height)
    if not frames:
        raise DamageError("its header counts no frames")
    is_flc = magic == layout.FLC_MAGIC
    delay = ticks * layout.FLC_TICK if is_flc else (ticks & 0xFFFF) * layout.FLI_TICK
    creator, direction = _CIV3_FIELDS.unpack_from(head)
    ring_after = direction if creator == _CIV3_CREATOR and direction else frames
    return _Header(size, frames, width, height, delay, is_flc, ring_after)


def _are_delays(values: set[int], header: _Header) -> bool:
    """Later programs put a frame's delay in bytes that were reserved; others leave junk there.

    One value in every frame is no reason to overrule the header.
    """
    is_constant = len(values) == 1 and header.frames > 1 and header.delay
    return not is_constant and all(value >= _QUICKEST_OWN_DELAY for value in values - {0})


def _records(file: BinaryIO, header: _Header) -> Iterator[_Record]:
    """Walk from frame to frame, so that a file that is cut short is refused at once."""
    length = file.seek(0, os.SEEK_END) + 1  # GIMP counts a last byte of padding that it leaves out.
    at, found, is_ring = layout.HEADER.size, 0, False
    while found < header.frames:
        file.seek(at)
        head = file.read(layout.FRAME_HEADER.size)
        size, magic, chunks, delay = layout.FRAME_HEADER.unpack(
            head.ljust(layout.FRAME_HEADER.size, b"\0")
        )
        is_frame = magic in _FRAME_MAGICS
        if len(head) < layout.FRAME_HEADER.size or (is_frame and at + size > length):
            raise DamageError(f"{_CUT_SHORT}, in frame {found + 1} of {header.frames}")
        if is_frame and size >= len(head):
            if not is_ring:
                yield _Record(at + len(head), size - len(head), chunks, delay)
                found += 1
            is_ring = not is_ring and found % header.ring_after == 0
        elif magic not in _SKIPPED_MAGICS or size < layout.CHUNK_HEADER.size:
            raise DamageError(f"frame {found + 1} is damaged (its header is not a frame's)")
        at += size
    if at + 1 < length < header.size:  # Some programs write no ring frame, but none writes half.
        raise DamageError(f"{_CUT_SHORT}, after its last frame")


def _is_old_cel(head: bytes) -> bool:
    """A FLIC whose size happens to start with the cel's magic number is still a FLIC."""
    return head[:2] == _OLD_CEL_MAGIC and head[5:6] != b"\xaf" and head[10:12] == b"\x08\0"


def _old_cel(file: BinaryIO, name: str) -> Canvas:
    """One uncompressed picture after a 6-bit palette."""
    file.seek(0)
    head = file.read(_OLD_CEL_HEADER.size + _OLD_CEL_COLORS)
    if len(head) < _OLD_CEL_HEADER.size + _OLD_CEL_COLORS:
        raise DamageError(_CUT_SHORT)
    width, height, *_ = _OLD_CEL_HEADER.unpack_from(head)
    check_frame_size(name, width, height)
    indices = file.read(width * height)
    if len(indices) < width * height:
        raise DamageError(_CUT_SHORT)
    canvas = Canvas(width, height)
    canvas.set_colors(0, head[_OLD_CEL_HEADER.size :], six_bits=True)
    canvas.copy(indices)
    return canvas
