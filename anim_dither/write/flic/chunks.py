"""The chunks that carry a frame's pixels, and the choice of the smallest."""

import struct
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from anim_dither.formats.flic import Chunk
from anim_dither.model.clip import Indices, Mask
from anim_dither.runtime.kernel import inlined, kernel
from anim_dither.write.flic.packets import NEVER, Route, new_route, plan_row

Bytes: TypeAlias = NDArray[np.uint8]

VGA_SIZE = (320, 200)

_MOST_BYTE_PACKETS = 255  # In a row of DELTA_FLI. BYTE_RUN may have more, and then says 0.
_MOST_PAIR_PACKETS = 0x3FFF
_MOST_SKIPPED_ROWS = 0x4000
_DEAREST_PACKET = 1024  # At this toll in bytes, a row already has its fewest packets.
_NO_FIT = -1


def smallest_chunk(
    picture: Indices, canvas: Indices | None, pairs: bool
) -> tuple[Chunk, bytes] | None:
    """What turns the canvas into the picture; None if they are equal. `pairs` allows DELTA_FLC."""
    picture = np.ascontiguousarray(picture)
    height, width = picture.shape
    route = new_route(width)
    out = np.empty(height * (2 * width + 16), np.uint8)
    chunks = []
    # Aseprite reads COPY at this size alone. There it keeps a frame within Animator's 64 KB.
    if (width, height) == VGA_SIZE:
        chunks.append((Chunk.COPY, picture.tobytes()))

    def room() -> int:
        return min((len(data) for _, data in chunks), default=len(out))

    if canvas is not None:
        changed = picture != canvas
        rows = np.flatnonzero(changed.any(axis=1))
        if not rows.size:
            return None
        deltas = [(Chunk.DELTA_FLI, 1, struct.pack("<HH", rows[0], rows[-1] - rows[0] + 1))]
        if pairs:
            deltas.append((Chunk.DELTA_FLC, 2, struct.pack("<H", len(rows))))
        for kind, unit, opening in deltas:
            if (size := _write_delta(picture, changed, rows, unit, route, out, room())) != _NO_FIT:
                chunks.append((kind, opening + out[:size].tobytes()))
    everything = np.ones(width, np.bool_)
    if (size := _write_byte_run(picture, everything, route, out, room())) != _NO_FIT:
        chunks.append((Chunk.BYTE_RUN, out[:size].tobytes()))
    return min(chunks, key=lambda chunk: len(chunk[1]))


@kernel
def _write_byte_run(picture: Indices, everything: Mask, route: Route, out: Bytes, room: int) -> int:
    at = 0
    for row in picture:
        plan_row(row, everything, 1, 1, route)
        if at + 1 + route.cost[0] > room:
            return _NO_FIT
        count_at = at
        at, packets = _put_packets(row, 1, False, route, out, at + 1)
        out[count_at] = packets if packets <= _MOST_BYTE_PACKETS else 0
    return at


@kernel
def _write_delta(
    picture: Indices,
    changed: Mask,
    rows: NDArray[np.intp],
    unit: int,
    route: Route,
    out: Bytes,
    room: int,
) -> int:
    """The rows of DELTA_FLI, whose unit is one pixel, or of DELTA_FLC, whose unit is two."""
    most_packets = _MOST_BYTE_PACKETS if unit == 1 else _MOST_PAIR_PACKETS
    at = 0
    next_row = rows[0] if unit == 1 else 0
    for y in rows:
        at = _skip_rows(y - next_row, unit, out, at)
        next_row = y + 1
        header, end, packets = 2, 0, most_packets + 1
        # A toll on each packet merges them until they can be counted.
        while packets > most_packets:
            plan_row(picture[y], changed[y], unit, header, route)
            if route.cost[0] >= NEVER or header > _DEAREST_PACKET:
                return _NO_FIT
            end, packets = _put_packets(picture[y], unit, True, route, out, at + unit)
            header += header // 2
        _put_number(packets, unit, out, at)
        at = end
        if at > room:
            return _NO_FIT
    return at


@inlined
def _skip_rows(count: int, unit: int, out: Bytes, at: int) -> int:
    """DELTA_FLI gives each row no packets; DELTA_FLC has a negative word for many rows."""
    while count:
        step = 1 if unit == 1 else min(count, _MOST_SKIPPED_ROWS)
        _put_number(0 if unit == 1 else -step, unit, out, at)
        at, count = at + unit, count - step
    return at


@inlined
def _put_number(number: int, size: int, out: Bytes, at: int) -> None:
    for place in range(size):
        out[at + place] = number >> 8 * place & 255


@kernel
def _put_packets(
    row: Indices, unit: int, is_delta: bool, route: Route, out: Bytes, at: int
) -> tuple[int, int]:
    """Follow the route. Returns where its bytes end, and how many packets it has."""
    x = packets = 0
    while route.cost[x]:
        start = x + route.skip[x]
        units = route.units[x]
        if is_delta:
            out[at] = route.skip[x]
            at += 1
        out[at] = (units if is_delta else -units) & 255  # BYTE_RUN has the opposite signs.
        stored = unit if units < 0 else units * unit
        for offset in range(stored):
            out[at + 1 + offset] = row[start + offset]
        at += 1 + stored
        x = start + abs(units) * unit
        packets += 1
    return at, packets
