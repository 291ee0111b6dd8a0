import struct
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import accumulate
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from anim_dither.errors import AnimDitherError
from anim_dither.formats.flic import FLC_TICK, FLI_TICK, Chunk
from anim_dither.model.palette import Palette, widen_six_bits
from anim_dither.read.flic.opener import open_flic
from anim_dither.write.flic import FLC, FLI
from anim_dither.write.flic.chunks import smallest_chunk
from anim_dither.write.flic.packets import NEVER, new_route, plan_row
from anim_dither.write.flic.timing import base_delay
from tests.write.playback import animations, in_ffmpeg, in_pillow, random_palette, record

PALETTE = random_palette(256)
VGA_PALETTE = Palette(widen_six_bits(PALETTE.colors >> 2))
BOTH = pytest.mark.parametrize(("kind", "palette"), [(FLC, PALETTE), (FLI, VGA_PALETTE)])


def noise(shape, seed=0):
    return np.random.default_rng(seed).integers(0, 256, shape, np.uint8)


def dots(width, step):
    """One row, then the same with lone changes, each of which wants a packet of its own."""
    before = noise((1, width))
    return [before, before + (np.arange(width) % step == step - 1).astype(np.uint8)]


def assert_plays(path, kind, palette, pictures):
    wanted = palette.colors[np.array(pictures)]
    assert_array_equal([frame.pixels for frame in open_flic(path, "a")], wanted)
    assert_array_equal(in_ffmpeg(path, pictures[0].shape), [*wanted, wanted[0]])  # The ring frame.
    lost_bits = 8 - kind.color_bits
    assert_array_equal(in_pillow(path)[0] >> lost_bits, wanted >> lost_bits)


@BOTH
@given(pictures=animations(256, widths=(1, 2, 3, 7, 128, 255, 257, 600, 1501)))
@example(pictures=[noise((1, 1))])
@example(pictures=dots(2001, 5))
@example(pictures=dots(1024, 256))
@example(pictures=dots(1029, 257))
@example(pictures=[noise((1, 700)).repeat(3, axis=1)])
@example(pictures=[noise((200, 320), seed) for seed in (1, 2)])
def test_decoders_show_the_pictures(tmp_path, kind, palette, pictures):
    path = tmp_path / "a.flc"
    assert_array_equal(record(kind, path, pictures, palette).shown, pictures)
    assert_plays(path, kind, palette, pictures)


def test_the_largest_sides(tmp_path):
    tall = np.zeros((40000, 2), np.uint8)
    ends = tall.copy()
    ends[[0, -1]] = 1
    for pictures in ([tall, ends], [noise((1, 65535), seed) for seed in (1, 2)]):
        notices = record(FLC, tmp_path / "a.flc", pictures, PALETTE).notices
        assert_array_equal(in_pillow(tmp_path / "a.flc")[0], PALETTE.colors[np.array(pictures)])
        assert "4096" in notices[0]


@pytest.mark.parametrize("unit", [1, 2])
@given(
    cells=st.lists(
        st.tuples(st.integers(0, 2), st.booleans(), st.sampled_from([1, 1, 2, 3, 140])),
        min_size=1,
        max_size=9,
    )
)
def test_no_packets_take_fewer_bytes(unit, cells):
    values, changes, lengths = zip(*cells, strict=True)
    row, changed = np.repeat(np.uint8(values), lengths), np.repeat(changes, lengths)
    pixels = row.tobytes()

    @cache
    def packet_at(start):
        costs = [NEVER]
        for units in range(1, min(127, (len(row) - start) // unit) + 1):
            covered = pixels[start : start + units * unit]
            stored = unit if covered == covered[:unit] * units else len(covered)
            costs.append(stored + rest[start + len(covered)])
        return min(costs)

    rest = {}
    for x in range(len(row), -1, -1):
        rest[x] = 0
        if changed[x:].any():
            starts = range(x, x + min(changed[x:].argmax(), 255) + 1)
            rest[x] = 2 + min(min(packet_at(at), rest[at] if at > x else NEVER) for at in starts)

    route = new_route(len(row))
    plan_row(row, changed, unit, 2, route)
    assert route.cost[0] == min(rest[0], NEVER)


def test_each_chunk_is_chosen_where_it_is_smallest():
    canvas = noise((8, 64))
    speck, stripes = canvas.copy(), canvas.copy()
    speck[3, 5:8] += 1
    stripes[:, 8:40] = [1, 2] * 16
    assert smallest_chunk(canvas, canvas, pairs=True) is None
    assert smallest_chunk(speck, canvas, pairs=True)[0] == Chunk.DELTA_FLI
    assert smallest_chunk(stripes, canvas, pairs=True)[0] == Chunk.DELTA_FLC
    assert smallest_chunk(stripes, canvas, pairs=False)[0] == Chunk.DELTA_FLI
    assert smallest_chunk(canvas * 0, canvas, pairs=True)[0] == Chunk.BYTE_RUN
    assert smallest_chunk(noise((200, 320)), None, pairs=False)[0] == Chunk.COPY
    assert smallest_chunk(noise((200, 324)), None, pairs=False)[0] == Chunk.BYTE_RUN


def test_byte_run_counts_its_packets_only_while_they_fit():
    for runs, count in ((255, 255), (256, 0), (300, 0)):
        row = (np.arange(runs) % 2).astype(np.uint8).repeat(4)[None]
        assert smallest_chunk(row, None, pairs=True)[1][0] == count


def test_the_flc_header(tmp_path):
    record(FLC, tmp_path / "a.flc", [noise((3, 5), seed) for seed in (1, 2)], PALETTE)
    data = (tmp_path / "a.flc").read_bytes()
    assert struct.unpack_from("<I6HI", data) == (len(data), 0xAF12, 2, 5, 3, 8, 3, 100)
    assert struct.unpack_from("<II", data, 80) == (
        128,
        128 + int.from_bytes(data[128:132], "little"),
    )


@pytest.mark.parametrize(("shape", "notices"), [((200, 320), 0), ((3, 5), 1)])
def test_the_fli_header_and_its_notice(tmp_path, shape, notices):
    recording = record(FLI, tmp_path / "a.fli", [noise(shape)], VGA_PALETTE)
    data = (tmp_path / "a.fli").read_bytes()
    assert struct.unpack_from("<I7H", data) == (len(data), 0xAF11, 1, *shape[::-1], 8, 0, 7)
    assert not any(data[18:128])
    assert len(data) < 2**16
    assert sum("320x200" in notice for notice in recording.notices) == notices


@pytest.mark.parametrize(
    ("milliseconds", "tick", "ticks"),
    [
        ([100] * 9, FLC_TICK, 100),
        ([100, 100, 1050], FLC_TICK, 50),
        ([Fraction(100, 3)] * 300, FLC_TICK, 33),
        ([Fraction(200, 3)] * 300, FLC_TICK, 66),
        ([33, 34, 33] * 100, FLC_TICK, 33),
        ([5000], FLC_TICK, 1250),
        ([40] * 100, FLI_TICK, 1),
        ([40] * 2000, FLI_TICK, 2),
    ],
)
def test_the_base_delay(milliseconds, tick, ticks):
    durations = Counter(Fraction(delay, 1000) for delay in milliseconds)
    assert base_delay(Path("a"), durations, tick) == ticks


@BOTH
@given(milliseconds=st.lists(st.integers(15, 400), min_size=1, max_size=30))
def test_uneven_timing_does_not_drift(tmp_path, kind, palette, milliseconds):
    durations = [Fraction(delay, 1000) for delay in milliseconds]
    pictures = [np.full((1, 1), number, np.uint8) for number in range(len(durations))]
    written = record(
        kind, tmp_path / "a.flc", pictures, Palette(palette.colors[::4]), durations
    ).written
    frames = list(open_flic(tmp_path / "a.flc", "a"))
    delay = frames[0].duration
    ends = accumulate(Counter(frame.pixels[0, 0, 0] for frame in frames).values())
    for end, wanted in zip(ends, accumulate(durations), strict=True):
        assert abs(end * delay - wanted) <= delay
    assert (written.frames, written.duration) == (len(frames), len(frames) * delay)


@pytest.mark.parametrize(
    "durations", [{Fraction(1, 10): 4001}, {Fraction(1, 50): 9, Fraction(600): 1}]
)
def test_too_many_frames_are_refused_before_encoding(durations):
    with pytest.raises(AnimDitherError, match=r"a\.flc: .*4000 frames.*--fps"):
        base_delay(Path("a.flc"), durations, FLC_TICK)
