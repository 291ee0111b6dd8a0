"""Each frame's rectangle, disposal and delay."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from anim_dither.model.clip import Rect
from anim_dither.model.delta import Delta, Patch
from anim_dither.runtime.workers import InOrder
from anim_dither.write.gif.blocks import TRAILER, CodedFrame, Disposal, GlobalTable
from anim_dither.write.gif.ordering import WaitingFrames
from anim_dither.write.lzw import Compressor
from anim_dither.write.writer import Format, Plan, Written

_TICKS = 100  # A delay counts hundredths of a second.
_SHORTEST = 2  # Browsers show anything shorter for 10 ticks.
_LONGEST = 65535
_WORTH_TRIMMING = 0.8  # Of the area. A rectangle that shrinks less is not coded again.
_CORNER = Rect(0, 0, 1, 1)  # Stands in for an empty rectangle, which some decoders refuse.


class _Coded(NamedTuple):
    frame: CodedFrame
    patch: Patch


def _bits(coded: _Coded) -> int:
    return coded.frame.stream.bits


class GifWriter:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._file = plan.staging.open(plan.path)
        self._has_holes = plan.palette.transparent_index is not None
        self._compressor = Compressor(plan.palette, plan.workers, plan.effort)
        self._output = InOrder(plan.workers, self._file.write)
        entries = len(plan.palette)
        size = max(entries, (plan.palette.keep_index or 0) + 1)
        self._table = GlobalTable(plan.palette, np.arange(entries), size)
        self._waiting: WaitingFrames | None = None
        self._latest: CodedFrame | None = None  # Its delay and disposal are not known yet.
        self._time = Fraction(0)
        self._ticks = 0
        self._frames = 0

    def write(self, delta: Delta) -> Patch | None:
        self._plan.check(delta)
        coded = None
        after_erase = self._latest is not None and self._latest.disposal is Disposal.ERASE
        if delta.rect or delta.vanishing or after_erase:
            coded = self._coded(delta)
            if delta.freedom and not (delta.vanishing or after_erase):
                coded = self._trimmed(delta, coded)
        if coded:
            self._flush()
            self._latest = coded.frame
        self._time += delta.duration
        return coded.patch if coded else None

    def finish(self) -> Written:
        self._flush()
        if self._waiting:
            self._table, frames = self._waiting.finish()
            self._write_header()
            for frame in frames:
                self._output.add(self._table.encode, frame)
        self._output.finish()
        self._file.write(TRAILER)
        return Written(self._frames, Fraction(self._ticks, _TICKS))

    def _coded(self, delta: Delta) -> _Coded:
        # A GIF cannot paint a hole. It can only erase the rectangle of the frame before.
        rect = delta.rect.union(delta.vanishing) or _CORNER
        may_keep = self._latest is not None or self._has_holes
        indices, keep, stream = self._compressor.compress(delta, rect, may_keep)
        disposal = Disposal.ERASE if delta.vanishing else Disposal.LEAVE
        frame = CodedFrame(rect, stream, delta.palette, keep, disposal=disposal)
        return _Coded(frame, Patch(rect, indices, keep, bool(delta.vanishing)))

    def _trimmed(self, delta: Delta, coded: _Coded) -> _Coded | None:
        """The lossy search may keep the very pixels that made the rectangle large, or keep all."""
        patch, canvas = coded.patch, delta.canvas
        if canvas is None or _bits(coded) > patch.indices.size:  # At a bit a pixel, it is full.
            return coded
        drawn = (patch.indices != patch.keep_index) & (patch.indices != canvas[patch.rect.slices])
        inner = Rect.around(drawn)
        if not inner:
            return None
        if inner.width * inner.height > _WORTH_TRIMMING * drawn.size:
            return coded
        picture, changed = canvas.copy(), np.zeros_like(delta.changed)
        changed[patch.rect.slices] = drawn
        picture[changed] = patch.indices[drawn]
        rect = Rect.around(changed)
        exact = replace(delta, picture=picture, changed=changed, rect=rect, freedom=None)
        return min(coded, self._coded(exact), key=_bits)

    def _delay(self) -> int:
        """Of the latest frame. Rounding the running time keeps errors from adding up."""
        return max(int(self._time * _TICKS + Fraction(1, 2)) - self._ticks, _SHORTEST)

    def _flush(self) -> None:
        if self._latest is None:
            return
        delay = self._delay()
        self._ticks += delay
        while delay > _LONGEST:  # A pause of over eleven minutes repeats the frame.
            self._add(replace(self._latest, delay=_LONGEST - _SHORTEST, disposal=Disposal.LEAVE))
            delay -= _LONGEST - _SHORTEST
        self._add(replace(self._latest, delay=delay))

    def _add(self, frame: CodedFrame) -> None:
        if not self._frames:
            # A dither uses most entries in most frames, so only exact colours gain from waiting.
            if (frame.palette or self._plan.palette).exact and not self._plan.fixed_order:
                self._waiting = WaitingFrames(self._plan.palette)
            else:
                self._write_header()
        self._frames += 1
        if self._waiting:
            self._waiting.add(frame)
        else:
            self._output.add(self._table.encode, frame)

    def _write_header(self) -> None:
        plan = self._plan
        self._file.write(self._table.header(plan.width, plan.height, plan.plays))


GIF = Format(
    "GIF",
    GifWriter,
    alpha="hard",
    shortest_delay=Fraction(_SHORTEST, _TICKS),
    palette_changes="frame",
    erases=True,
)
