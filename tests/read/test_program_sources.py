"""What only a Python program can give: open files, Frames, Clips and dictionaries."""

import gzip
import io
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from PIL import Image

from anim_dither.errors import AnimDitherError
from anim_dither.model.clip import Clip, Frame
from anim_dither.options.settings import Settings
from anim_dither.read import read_clips

TENTH = Fraction(1, 10)


def flat(red, shape=(4, 6, 3)):
    return np.full(shape, red, np.uint8)


def clip_of(*frames, **fields):
    return Clip("mine", lambda: iter(frames), **fields)


@pytest.fixture
def gif():
    first, *rest = [Image.fromarray(flat(red)) for red in (10, 20, 30)]
    buffer = io.BytesIO()
    first.save(buffer, "GIF", save_all=True, append_images=rest, duration=50)
    return buffer


def test_a_buffer_is_read_just_after_writing_and_again(read, gif):
    assert read(gif).reds == read(gif).reds == read(gif.getvalue()).reds == [10, 20, 30]
    assert read([gif, gif]).durations == [TENTH / 2] * 6


def test_a_file_object_is_read_from_its_position(read, gif):
    stream = io.BytesIO(b"prefix" + gif.getvalue())
    stream.seek(6)
    assert read(stream).reds == [10, 20, 30]
    assert stream.tell() == 6


def test_open_files_are_read_and_protected(read, encode, numbered, tmp_path):
    path = encode("a.mkv", numbered(3), "-c:v ffv1")
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    with path.open("rb") as plain, gzip.open(tmp_path / "a.gz") as packed:
        assert read(plain).clip.files == (path,)
        assert read(plain).reds == read(packed).reds == [0, 1, 2]
    with pytest.raises(AnimDitherError, match="closed file"):
        read(plain)
    with pytest.raises(AnimDitherError, match="binary mode"):
        read(io.StringIO("GIF89a"))


@pytest.mark.parametrize("collect", [list, iter, lambda frames: clip_of(*frames)])
def test_frames_keep_their_durations(read, collect):
    result = read(collect([Frame(flat(1), 0.1), Frame(flat(2), 1 / 30), Frame(flat(3), 2)]))
    assert result.durations == [TENTH, Fraction(1, 30), 2]
    assert [frame.pixels[0, 0, 0] for frame in result.clip] == [1, 2, 3]


def test_a_clip_is_taken_as_arrays_are(read):
    rgba = np.random.default_rng(0).integers(0, 256, (4, 6, 4), np.uint8)
    rgba[0, :, 3] = 0
    pictures = [rgba, rgba / 255, rgba[..., :3], rgba[::-1]]
    clip = clip_of(*(Frame(picture, TENTH) for picture in pictures), opaque=True)
    assert np.array_equal(read(clip).pixels, read(pictures).pixels)


def test_a_clip_may_draw_on_one_buffer_again(read):
    def frames():
        canvas = flat(255, (4, 6, 4))
        for red in range(3):
            canvas[..., 0] = red
            yield Frame(canvas, TENTH)

    assert read(Clip("mine", frames)).reds == [0, 1, 2]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (clip_of(), "no frames"),
        (Clip("mine", []), "must be a function"),
        (clip_of(flat(1)), "frame 1 is a ndarray"),
        (clip_of(Frame(flat(1), 1), plays=-1), "plays cannot be"),
        ([Frame(flat(1), 1), Frame(flat(1, (5, 5)), 1)], "frame 2 is 5x5"),
        *(([Frame(flat(1), bad)], "cannot last") for bad in (0, -1, float("nan"), None, "1")),
        ({}, "nothing to read"),
        ({1: flat(1)}, "use text as the keys"),
    ],
)
def test_what_cannot_be_played_is_refused(read, source, cause):
    with pytest.raises(AnimDitherError, match=cause):
        read(source)


def test_a_dictionary_names_its_animations(read, gif):
    source = {"walk": [flat(1), flat(2)], "run": gif}
    clips = read_clips(source, Settings())
    assert [(clip.title, len(list(clip))) for clip in clips] == [("walk", 2), ("run", 3)]
    assert read(source).reds == [1, 2, 10, 20, 30]
    assert read(source, animation="run").reds == [10, 20, 30]
    with pytest.raises(AnimDitherError, match="no animation 'hop'; choose one of walk, run"):
        read(source, animation="hop")
    with pytest.raises(AnimDitherError, match="no named animations"):
        read(gif, animation="run")


@pytest.mark.parametrize(
    "options",
    [
        {"start": 0.2, "end": 1},
        {"crop": "8x8+4+4", "width": 4},
        {"speed": 2, "fps": 7, "end_hold": 1, "bounce": True},
        {"grid": "8x16", "split_rows": True, "animation": "sheet 2 row1"},
    ],
)
def test_the_same_options_are_not_applied_twice(read, numbered, options):
    once = read(numbered(12), **options)
    thrice = read(read(once.clip, **options).clip, **options)
    assert np.array_equal(once.pixels, thrice.pixels)
    assert once.durations == thrice.durations


@pytest.mark.parametrize("collect", [list, iter, lambda clip: [clip], lambda clip: {"a": clip}])
def test_what_is_made_of_a_read_clip_remembers_too(read, numbered, collect):
    assert read(collect(read(numbered(5), start=0.2).clip), start=0.2).reds == [2, 3, 4]


def test_other_options_and_other_frames_still_take_them(read, numbered):
    clip = read(numbered(12), start=0.2).clip
    assert read(clip, start=0.3).reds[0] == 5
    assert read(clip, start=0.2, speed=2).durations == [TENTH / 2] * 10
    assert read(replace(clip, frames=lambda: iter(clip)), start=0.2).reds[0] == 4
