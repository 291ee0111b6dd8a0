import struct
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from anim_dither.errors import AnimDitherError
from anim_dither.read.flic.opener import open_flic
from tests.write.playback import in_ffmpeg, in_pillow


def chunk(kind, digits=""):
    data = bytes.fromhex(digits)
    return struct.pack("<IH", 6 + len(data), kind) + data


def frame(*chunks, delay=0, magic=0xF1FA):
    body = b"".join(chunks)
    return struct.pack("<I3H6x", 16 + len(body), magic, len(chunks), delay) + body


def flic(*frames, prefix=b"", magic=0xAF12, size=(3, 2), depth=8, speed=40):
    body = prefix + b"".join(frames) + frame()
    fields = 128 + len(body), magic, len(frames), *size, depth, 3, speed
    return struct.pack("<I6HI108x", *fields) + body


# Each step with the picture that it leaves. With no palette, index n shows as grey n.
STEPS = [
    (chunk(15, "00 03 07  09 fe 01 02 01 03"), [[7, 7, 7], [1, 2, 3]]),
    (chunk(12, "0100 0100  02 01 00 00 fe 09"), [[7, 7, 7], [1, 9, 9]]),
    (chunk(7, "0100  ffff 0580 0100 00 01 0406"), [[7, 7, 7], [4, 6, 5]]),
    (chunk(7, "0100  0100 00 fe 0102"), [[1, 2, 1], [4, 6, 5]]),  # Half a pair hangs over.
    (chunk(12, "0200 0000"), [[1, 2, 1], [4, 6, 5]]),  # Aseprite's unchanged frame.
    (chunk(18, "01020304"), [[1, 2, 1], [4, 6, 5]]),
    (chunk(13), [[0, 0, 0], [0, 0, 0]]),
    (chunk(16, "010203ff 040506ff"), [[1, 2, 3], [4, 5, 6]]),
    (chunk(16, "060504 030201"), [[6, 5, 4], [3, 2, 1]]),
    (chunk(4, "0200  01 01 505050  01 01 606060"), [[6, 5, 4], [0x60, 2, 0x50]]),
    (chunk(11, "0100  02 01 3f3f3f"), [[6, 5, 4], [0x60, 255, 0x50]]),
]
EVERY_CHUNK = flic(*(frame(step) for step, _ in STEPS), prefix=frame(b"settings", magic=0xF100))
OLD_CEL = struct.pack("<5HBBI16x", 0x9119, 2, 1, 9, 9, 8, 0, 2) + bytes([63, 0, 32] * 256) + b"\0\1"


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "a").write_bytes(data)
        return list(open_flic(tmp_path / "a", "a.flc"))

    return read


def test_every_chunk_type(read):
    assert [frame.pixels[..., 0].tolist() for frame in read(EVERY_CHUNK)] == [
        picture for _, picture in STEPS
    ]


def test_the_first_animators_cel(read):
    assert read(OLD_CEL)[0].pixels.tolist() == [[[255, 0, 130, 255]] * 2]


@pytest.mark.parametrize(
    ("data", "seconds"),
    [
        (flic(frame()), Fraction(40, 1000)),
        (flic(frame(delay=250)), Fraction(1, 4)),
        (flic(frame(), magic=0xAF11, speed=0x10007), Fraction(1, 10)),
        (flic(frame(), speed=0, depth=0), Fraction(5, 70)),
    ],
    ids=["FLC", "a frame's own", "FLI", "none"],
)
def test_delays(read, data, seconds):
    assert [frame.duration for frame in read(data)] == [seconds]


@pytest.mark.parametrize(
    ("stored", "played"),
    [((1, 1), (40, 40)), ((52685, 52685), (40, 40)), ((3, 250), (40, 40)), ((0, 250), (40, 250))],
)
def test_junk_in_reserved_bytes_is_no_delay(read, stored, played):
    frames = read(flic(*(frame(delay=delay) for delay in stored)))
    assert tuple(frame.duration * 1000 for frame in frames) == played


def test_animator_pro_states_a_copy_two_bytes_short(read):
    short = struct.pack("<IH", 10, 16) + bytes([1, 2, 3, 4, 5, 6])
    assert read(flic(frame(short)))[0].pixels[..., 0].tolist() == [[1, 2, 3], [4, 5, 6]]


def test_each_direction_of_a_civilization_unit_has_a_ring_frame(read):
    data = bytearray(flic(*(frame(chunk(16, f"0{level}" * 6)) for level in (1, 2, 1, 3, 4))))
    data[6], data[26:30], data[98] = 4, b"\xf2\xf2\xf1\xf1", 2
    assert [frame.pixels[0, 0, 0] for frame in read(data)] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"GIF89a", "not an Autodesk"),
        (flic(frame(), depth=16), "has 16"),
        (flic(frame(), size=(65535, 65535)), "over the limit"),
        (flic(), "no frames"),
        (flic(frame(magic=0x1234), frame()), "frame 1 is damaged"),
        (flic(frame(), frame(chunk(15, "00 04 07 00 03 07"))), "frame 2 .*outside"),
        (flic(frame(chunk(12, "0200 0100 01 00 01 07"))), "outside"),
        (flic(frame(chunk(12, "0000 0100 01 02 fe 07"))), "outside"),
        (flic(frame(chunk(12, "0000 0100 01 00 03 07"))), "ends early"),
        (flic(frame(chunk(7, "0100 0040"))), "undefined"),
        (flic(frame(chunk(4, "0100 ff 02 000000 000000"))), "beyond 256"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(read, data, message):
    with pytest.raises(AnimDitherError, match=rf"a\.flc: .*{message}"):
        read(data)


def test_a_file_cut_anywhere_in_its_frames_is_refused(read):
    ring = len(frame())
    for whole, end in ((EVERY_CHUNK, len(EVERY_CHUNK) - ring - 1), (OLD_CEL, len(OLD_CEL))):
        for length in range(12, end):
            with pytest.raises(AnimDitherError, match="cut short"):
                read(whole[:length])


@settings(max_examples=300)
@given(
    whole=st.sampled_from([EVERY_CHUNK, OLD_CEL]),
    edits=st.dictionaries(st.integers(0, len(EVERY_CHUNK) - 1), st.integers(0, 255), max_size=5),
)
def test_mangled_bytes_give_frames_or_our_error(read, whole, edits):
    try:
        frames = read(bytes(edits.get(at, byte) for at, byte in enumerate(whole)))
    except AnimDitherError as error:
        assert str(error).startswith("a.flc: ")
    else:
        assert len({frame.pixels.shape for frame in frames}) == 1


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("2422.flc", 27),
        ("a.fli", 384),
        ("ANN2.FLI", 19),
        ("SUN.CEL", 10),
        ("LOGO.CEL", 1),
        ("APWCOL.CEL", 1),
    ],
)
def test_real_files_match_ffmpeg(media, name, count):
    path = media / "formats" / "flic" / name
    frames = np.array([frame.pixels for frame in open_flic(path, name)])
    assert len(frames) == count
    assert_array_equal(frames, in_ffmpeg(path, frames.shape[1:3])[:count])


@pytest.mark.parametrize("name", ["hopper.fli", "hopper_palette_chunk_second.fli"])
def test_gimps_files_match_pillow(media, name):
    path = media / "formats" / "flic" / name
    assert_array_equal([frame.pixels for frame in open_flic(path, name)], in_pillow(path)[0])
