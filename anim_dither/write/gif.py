"""GIF89a: one global palette, and each frame a rectangle whose unchanged pixels are transparent."""

import struct
from fractions import Fraction

import numpy as np

from anim_dither.model.clip import Rect
from anim_dither.model.delta import Delta, Patch
from anim_dither.write.lzw import Compressor
from anim_dither.write.writer import Format, Plan, Written

_TICKS = 100  # A delay counts hundredths of a second.
_SHORTEST = 2  # Browsers show anything shorter for 10 ticks.
_LONGEST = 65535
_LEAVE, _ERASE = 1, 2  # Disposal methods.
_BLOCK = 255
_CORNER = Rect(0, 0, 1, 1)  # Stands in for an empty rectangle, which some decoders refuse.


class GifWriter:
    def __init__(self, plan: Plan) -> None:
        self._file = plan.staging.open(plan.path)
        self._keep = plan.palette.keep_index
        self._has_holes = plan.palette.transparent_index is not None
        self._index_bits = max(max(len(plan.palette) - 1, self._keep or 0).bit_length(), 2)
        self._compressor = Compressor(plan.palette, self._index_bits, plan.workers)
        self._file.write(_header(plan, self._index_bits))
        # The latest frame waits until its delay is known.
        self._waiting: tuple[Patch, bytes] | None = None
        self._time = Fraction(0)
        self._ticks = 0
        self._frames = 0

    def write(self, delta: Delta) -> Patch | None:
        patch = None
        after_erase = self._waiting is not None and self._waiting[0].erase_after
        if delta.rect or delta.vanishing or after_erase:
            # A GIF cannot paint a hole. It can only erase the rectangle of the frame before.
            rect = delta.rect.union(delta.vanishing) or _CORNER
            keep = self._keep if self._waiting or self._has_holes else None
            indices, data = self._compressor.compress(delta, rect, keep)
            patch = Patch(rect, indices, keep, erase_after=bool(delta.vanishing))
            self._flush()
            self._waiting = patch, data
        self._time += delta.duration
        return patch

    def finish(self) -> Written:
        self._flush()
        self._file.write(b";")
        return Written(self._frames, Fraction(self._ticks, _TICKS))

    def _flush(self) -> None:
        if self._waiting is None:
            return
        patch, data = self._waiting
        # Rounding the running time, not each delay, keeps errors from adding up.
        delay = max(int(self._time * _TICKS + Fraction(1, 2)) - self._ticks, _SHORTEST)
        self._ticks += delay
        while delay > _LONGEST:  # A pause of over eleven minutes repeats the frame.
            self._write_frame(patch, data, _LONGEST - _SHORTEST, _LEAVE)
            delay -= _LONGEST - _SHORTEST
        self._write_frame(patch, data, delay, _ERASE if patch.erase_after else _LEAVE)

    def _write_frame(self, patch: Patch, data: bytes, delay: int, disposal: int) -> None:
        flags = disposal << 2 | (patch.keep_index is not None)
        control = struct.pack("<3sBHBx", b"!\xf9\x04", flags, delay, patch.keep_index or 0)
        descriptor = struct.pack("<c4HxB", b",", *patch.rect, self._index_bits)
        blocks = (data[start : start + _BLOCK] for start in range(0, len(data), _BLOCK))
        self._file.write(control + descriptor)
        self._file.write(b"".join(bytes([len(block)]) + block for block in blocks) + b"\0")
        self._frames += 1


def _header(plan: Plan, index_bits: int) -> bytes:
    table = np.zeros((1 << index_bits, 3), np.uint8)
    table[: len(plan.palette)] = plan.palette.colors[:, :3]
    has_table_of_8_bit_colors = 0xF0
    flags = has_table_of_8_bit_colors | index_bits - 1
    # Some decoders erase to the background, so that is the transparent entry.
    screen = struct.pack(
        "<HHBBx", plan.width, plan.height, flags, plan.palette.transparent_index or 0
    )
    loop = b""
    if plan.plays != 1:  # The count is of repeats, not of plays.
        loop = struct.pack("<16sHx", b"!\xff\x0bNETSCAPE2.0\x03\x01", max(plan.plays - 1, 0))
    return b"GIF89a" + screen + table.tobytes() + loop


GIF = Format("GIF", GifWriter, alpha="hard", shortest_delay=Fraction(_SHORTEST, _TICKS))
