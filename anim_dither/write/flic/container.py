"""A FLIC file: the header, the frames, and the ring frame that leads back to the first picture."""

import struct
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from anim_dither.errors import AnimDitherError
from anim_dither.formats import flic as layout
from anim_dither.formats.flic import Chunk
from anim_dither.model.clip import Indices
from anim_dither.model.delta import Delta, Patch
from anim_dither.model.palette import Palette
from anim_dither.write.flic.chunks import VGA_SIZE, smallest_chunk
from anim_dither.write.flic.timing import base_delay
from anim_dither.write.runs import FLIC_RATES, RunMatcher
from anim_dither.write.writer import Format, Plan, Written

_DEPTH = 8
_FINISHED = 3  # FLC's flags for a file that was closed properly and has its ring frame.
_FFMPEG_SIDE = 4096  # ffmpeg does not recognise anything larger.
_MAX_BYTES = 2**32 - 1


@dataclass(frozen=True)
class _Dialect:
    tick: Fraction
    is_flc: bool


class FlicWriter:
    def __init__(self, plan: Plan, dialect: _Dialect) -> None:
        self._plan = plan
        self._is_flc = dialect.is_flc
        self._ticks = base_delay(plan.path, plan.durations, dialect.tick)
        self._delay = self._ticks * dialect.tick
        self._warn_of_size()
        self._file = plan.staging.open(plan.path)
        self._file.write(bytes(layout.HEADER.size))
        self._palette: Palette | None = None
        self._matcher: RunMatcher | None = None
        self._first: tuple[Indices, Palette] | None = None
        self._canvas: Indices | None = None
        self._second_offset = 0
        self._frames = 0
        self._time = Fraction(0)

    def write(self, delta: Delta) -> Patch | None:
        self._plan.check(delta)
        palette, colors = delta.palette or self._plan.palette, []
        if palette is not self._palette:
            colors = self._colors(palette)
            self._matcher = RunMatcher(palette, FLIC_RATES, self._plan.workers)
        assert self._matcher
        picture, _ = self._matcher.match(delta, may_keep=True)
        self._write_frame(colors + self._change_to(picture))
        if self._first is None:
            self._first, self._second_offset = (picture, palette), self._file.tell()
        # Rounding the running time, not each delay, keeps errors from adding up.
        self._time += delta.duration
        frames = max(round(self._time / self._delay), self._frames + 1)
        for _ in range(self._frames + 1, frames):
            self._write_frame([])
        self._frames = frames
        return Patch(delta.rect, picture[delta.rect.slices]) if delta.rect else None

    def finish(self) -> Written:
        assert self._first is not None, "a clip has at least one frame"
        picture, palette = self._first
        colors = [] if palette is self._palette else self._colors(palette)
        self._write_frame(colors + self._change_to(picture))
        header = self._header(size=self._file.tell())
        self._file.seek(0)
        self._file.write(header)
        return Written(self._frames, self._frames * self._delay)

    def _warn_of_size(self) -> None:
        plan = self._plan
        size = f"{plan.path}: this is {plan.width}x{plan.height}"
        if not self._is_flc and (plan.width, plan.height) != VGA_SIZE:
            plan.notify(f"{size}, but players of FLI's time need 320x200; .flc has any size")
        if max(plan.width, plan.height) > _FFMPEG_SIDE:
            plan.notify(f"{size}, but ffmpeg recognises FLIC only up to {_FFMPEG_SIDE} a side")

    def _header(self, size: int) -> bytes:
        picture = self._frames, self._plan.width, self._plan.height, _DEPTH
        if not self._is_flc:
            return layout.HEADER.pack(size, layout.FLI_MAGIC, *picture, 0, self._ticks, 0, 0, 0, 0)
        square_pixels, offsets = (1, 1), (layout.HEADER.size, self._second_offset)
        return layout.HEADER.pack(
            size, layout.FLC_MAGIC, *picture, _FINISHED, self._ticks, *square_pixels, *offsets
        )

    def _colors(self, palette: Palette) -> list[tuple[Chunk, bytes]]:
        self._palette, levels = palette, palette.colors[:, :3]
        one_packet = struct.pack("<HxB", 1, len(levels) % 256)
        if self._is_flc:
            return [(Chunk.COLOR_256, one_packet + levels.tobytes())]
        return [(Chunk.COLOR_64, one_packet + (levels >> 2).tobytes())]

    def _change_to(self, picture: Indices) -> list[tuple[Chunk, bytes]]:
        chunk = smallest_chunk(picture, self._canvas, pairs=self._is_flc)
        self._canvas = picture
        return [chunk] if chunk else []

    def _write_frame(self, chunks: list[tuple[Chunk, bytes]]) -> None:
        body = b""
        for kind, data in chunks:
            even = data + bytes(len(data) % 2)
            body += layout.CHUNK_HEADER.pack(layout.CHUNK_HEADER.size + len(even), kind) + even
        size = layout.FRAME_HEADER.size + len(body)
        if self._file.tell() + size > _MAX_BYTES:
            raise AnimDitherError(
                f"{self._plan.path}: a FLIC holds at most 4 GiB; lower --width, --fps or --quality"
            )
        self._file.write(layout.FRAME_HEADER.pack(size, layout.FRAME_MAGIC, len(chunks), 0) + body)


FLC = Format(
    "FLC",
    partial(FlicWriter, dialect=_Dialect(layout.FLC_TICK, is_flc=True)),
    alpha="none",
    shortest_delay=layout.FLC_TICK,
    counts_plays=False,
    palette_changes="screen",
    mix="light",
)

# Six bits widen as in `widen_six_bits`, so that 63 is 255. Pillow only shifts, and shows 252.
FLI = Format(
    "FLI",
    partial(FlicWriter, dialect=_Dialect(layout.FLI_TICK, is_flc=False)),
    alpha="none",
    shortest_delay=layout.FLI_TICK,
    color_bits=6,
    counts_plays=False,
    palette_changes="screen",
    mix="light",
)
