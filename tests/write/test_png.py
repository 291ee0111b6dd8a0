import io
import struct
from fractions import Fraction
from itertools import accumulate
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image

from anim_dither.write.apng import APNG, PNG
from anim_dither.write.png import encode_png
from anim_dither.write.sequence import SEQUENCE, is_sequence
from tests.write.playback import (
    TENTH,
    animations,
    in_ffmpeg,
    in_pillow,
    random_palette,
    record,
    without_repeats,
)

PALETTES = {
    "two colours": random_palette(2),
    "opaque": random_palette(255),
    "full": random_palette(256),
    "holes": random_palette(4, [0]),
    "soft": random_palette(9, [0, 128, 30]),
    "soft without holes": random_palette(5, [255, 77]),
    "transparent entry last": random_palette(3, [255, 255, 0]),
}
COUNTING = [np.full((2, 3), number, np.uint8) for number in range(9)]


def delays(path):
    parts = path.read_bytes().split(b"fcTL")[1:]
    return [Fraction(*struct.unpack_from(">HH", part, 20)) for part in parts]


@pytest.mark.parametrize(("colors", "depth"), [(1, 1), (2, 1), (3, 2), (5, 4), (16, 4), (17, 8)])
@given(data=st.data())
def test_a_still_has_the_smallest_depth(colors, depth, data):
    palette, picture = random_palette(colors, [0, 100]), data.draw(animations(colors))[0]
    file = encode_png(picture, palette)
    assert file[24] == depth
    assert_array_equal(Image.open(io.BytesIO(file)), picture)
    assert_array_equal(in_pillow(io.BytesIO(file))[0][0], palette.colors[picture])


@pytest.mark.parametrize("axis", [0, 1])
def test_a_filter_is_used_where_it_helps(tmp_path, axis):
    steps = np.random.default_rng(0).integers(0, 2, (99, 99))
    picture, palette = (
        (steps.cumsum(axis) * 3 + steps.sum(axis, keepdims=True) * 7).astype(np.uint8),
        PALETTES["full"],
    )
    (path := tmp_path / "a.png").write_bytes(encode_png(picture, palette))
    assert_array_equal(in_ffmpeg(path, picture.shape)[0], palette.colors[picture])
    assert path.stat().st_size < 768 + picture.size / 4


@pytest.mark.parametrize("name", PALETTES)
@given(data=st.data())
def test_decoders_show_the_pictures(tmp_path, name, data):
    palette, path = PALETTES[name], tmp_path / "a.apng"
    pictures = data.draw(animations(len(palette)))
    recording = record(APNG, path, pictures, palette)
    assert_array_equal(recording.shown, pictures)
    wanted = palette.colors[np.array(without_repeats(pictures))]
    frames, milliseconds = in_pillow(path)
    assert_array_equal(frames, wanted)
    assert_array_equal(in_ffmpeg(path, pictures[0].shape), wanted)
    assert sum(milliseconds) == pytest.approx(100 * len(pictures))
    assert (recording.written.frames, recording.written.duration) == (
        len(wanted),
        TENTH * len(pictures),
    )


def test_unchanged_pixels_cost_next_to_nothing(tmp_path):
    first = np.random.default_rng(0).integers(0, 255, (64, 64), np.uint8)
    second = first.copy()
    second[[1, -2], [1, -2]] //= 2
    record(APNG, tmp_path / "one.png", [first], PALETTES["opaque"])
    record(APNG, tmp_path / "two.png", [first, second], PALETTES["opaque"])
    assert (tmp_path / "two.png").stat().st_size - (tmp_path / "one.png").stat().st_size < 120


def test_delays_and_plays_are_exact(tmp_path):
    durations = [Fraction(1001, 30000), Fraction(1, 3), Fraction(17, 1000), Fraction(3600)]
    record(APNG, tmp_path / "a.png", COUNTING[:4], PALETTES["soft"], durations, plays=3)
    assert delays(tmp_path / "a.png") == durations
    with Image.open(tmp_path / "a.png") as image:
        assert image.info["loop"] == 3


def test_delays_that_do_not_fit_16_bits_do_not_drift(tmp_path):
    durations = [Fraction(3001, 90000), Fraction(20000001, 2000), *[Fraction(33367, 10**6)] * 7]
    record(APNG, tmp_path / "a.png", COUNTING, PALETTES["soft"], durations)
    errors = np.array([*accumulate(delays(tmp_path / "a.png"))]) - [*accumulate(durations)]
    assert abs(errors).max() < 0.001


def test_a_pause_of_days_takes_several_frames(tmp_path):
    palette = PALETTES["soft"]
    record(APNG, tmp_path / "a.png", COUNTING[:2], palette, [Fraction(150000), TENTH])
    assert sum(delays(tmp_path / "a.png")) == 150000 + TENTH
    wanted = palette.colors[np.array(COUNTING)[[0, 0, 0, 1]]]
    assert_array_equal(in_pillow(tmp_path / "a.png")[0], wanted)


@pytest.mark.parametrize(
    ("kind", "frames", "animated"), [(PNG, 1, False), (PNG, 2, True), (APNG, 1, True)]
)
def test_png_is_plain_for_one_frame(tmp_path, kind, frames, animated):
    record(kind, tmp_path / "a.png", COUNTING[:frames], PALETTES["holes"])
    assert (b"acTL" in (tmp_path / "a.png").read_bytes()) == animated


def test_bytes_do_not_depend_on_threads(tmp_path):
    for threads in (1, 4):
        record(APNG, tmp_path / f"{threads}.png", COUNTING, PALETTES["soft"], threads=threads)
    assert (tmp_path / "1.png").read_bytes() == (tmp_path / "4.png").read_bytes()


def test_numbered_frames_share_one_palette(tmp_path):
    palette, pattern = PALETTES["soft"], tmp_path / "frames" / "50%_%04d.png"
    recording = record(SEQUENCE, pattern, COUNTING[:4], palette, [TENTH] * 3 + [TENTH / 2])
    paths = sorted(pattern.parent.iterdir())
    assert [path.name for path in paths] == [f"50%_000{number}.png" for number in (1, 2, 3, 4)]
    assert (recording.written.frames, recording.notices) == (4, [])
    for path, number in zip(paths, range(4), strict=True):
        with Image.open(path) as image:
            assert_array_equal(image, COUNTING[number])
            assert image.getpalette() == palette.colors[:, :3].ravel().tolist()


def test_numbered_frames_tell_of_lost_timing_and_of_older_files(tmp_path):
    (tmp_path / "3.png").write_text("older")
    durations = [TENTH, Fraction(1, 7)]
    notices = record(
        SEQUENCE, tmp_path / "%d.png", COUNTING[:2], PALETTES["soft"], durations
    ).notices
    assert "uneven timing" in notices[0]
    assert "3.png: this was there before" in notices[1]
    assert (tmp_path / "3.png").read_text() == "older"


def test_which_names_are_sequences():
    assert all(is_sequence(Path(name)) for name in ("%d.png", "a/b%04d.PNG"))
    assert not any(
        is_sequence(Path(name)) for name in ("9%.png", "%d/a.png", "%d.gif", "a%20d.png")
    )
