import gc
import io
import itertools
import os
import sys
import tempfile
import threading
from fractions import Fraction

import numpy as np
import pytest
from PIL import Image

from anim_dither.errors import AnimDitherError
from anim_dither.options.settings import Settings
from anim_dither.read import read_clip, read_clips


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def stills(tmp_path):
    """Saves flat stills whose reds count up from 0, and gives back their names."""

    def save(*names, size=(4, 4)):
        for number, name in enumerate(names):
            (tmp_path / name).parent.mkdir(exist_ok=True)
            Image.new("RGB", size, (number, 0, 0)).save(tmp_path / name)
        return list(names)

    return save


def save_animation(name, size=(4, 4)):
    first, second = (Image.new("RGB", size, (red, 0, 0)) for red in (100, 200))
    first.save(name, "GIF", save_all=True, append_images=[second], duration=500, loop=0)
    return name


@pytest.mark.parametrize("source", ["shots [1]", "shots [1]/*", "**/[fF]*"])
def test_folders_and_globs_sort_naturally_and_skip_strays(read, stills, tmp_path, source):
    stills(*(f"shots [1]/{name}" for name in ("f1.png", "F2.PNG", "f10.bmp", ".f0.png", "out.gif")))
    (tmp_path / "shots [1]/Thumbs.db").write_bytes(b"\xd0\xcf")
    result = read(source, outputs=[tmp_path / "shots [1]/out.gif"])
    assert result.reds == [0, 1, 2]
    assert result.durations == [Fraction(1, 10)] * 3
    assert [file.name for file in result.clip.files] == ["f1.png", "F2.PNG", "f10.bmp"]


def test_a_numbered_pattern_is_a_glob(read, stills):
    stills("f009.png", "f010.png", "final.png")
    assert read("f%03d.png").reds == [0, 1]


def test_an_output_named_like_a_frame_stays_an_input(read, stills):
    stills("1.png", "2.png", "3.png")
    assert "2.png" in [file.name for file in read(".", outputs=["2.png"]).clip.files]


def test_other_media_in_a_folder_of_stills_is_mentioned(read, stills, tmp_path):
    stills("1.png", "2.png")
    save_animation("preview.gif")
    (tmp_path / "take.mp4").touch()
    (tmp_path / "notes.txt").touch()
    result = read(".")
    assert result.reds == [0, 1]
    assert [".mp4" in result.notices[0], "preview.gif" in result.notices[1]] == [True, True]


def test_named_files_keep_their_order(read, stills):
    stills("1.png", "2.png", "10.png")
    assert read(["10.png", "1.png", "1.png", "2.png"]).reds == [2, 0, 0, 1]
    as_a_shell_sorts = read(["1.png", "10.png", "2.png"])
    assert as_a_shell_sorts.reds == [0, 2, 1]
    assert "natural order" in as_a_shell_sorts.notices[0]


@pytest.mark.parametrize("name", ["-a.png", "50% b.png", "кадр.png", "a[1].png", "a.zip/b.png"])
def test_any_name_works(read, stills, name):
    assert read(stills(name)).reds == [0]


def test_each_animation_is_a_clip_of_its_own(stills):
    stills("walk/1.png", "walk/2.png", size=(8, 8))
    source = [*stills("a.png", "b.png"), save_animation("c.gif", (2, 2)), "walk", "walk/1*"]
    clips = read_clips(source, Settings(end=0.6))
    assert [clip.name for clip in clips] == ["a.png", "c.gif", "walk", "walk/1*"]
    assert [[frame.pixels.shape[0] for frame in clip] for clip in clips] == [
        [4, 4],
        [2, 2],
        [8, 8],
        [8],
    ]


def test_several_inputs_play_one_after_another(read, stills):
    result = read([*stills("a.png"), save_animation("b.gif")], end_hold=1)
    assert result.reds == [0, 100, 200]
    assert result.durations == [Fraction(1, 10), Fraction(1, 2), Fraction(3, 2)]


@pytest.mark.parametrize("other", ["b.png", "b.gif"])
def test_mixed_sizes_name_the_file_and_the_way_out(read, stills, other):
    stills("a.png", size=(8, 4))
    stills("b.png", size=(4, 4))
    save_animation("b.gif")
    with pytest.raises(AnimDitherError, match=rf"{other} .*4x4.*a.png.*8x4.*--width and --height"):
        read(["a.png", other])
    fitted = read(["a.png", other], width=8, height=4)
    assert fitted.pixels[-1, 0, :, 3].tolist() == [0, 0, 255, 255, 255, 255, 0, 0]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("none.mp4", "none.mp4: no such file"),
        ("no/such/**/", "no input matches"),
        ("x" * 5000, "no such file"),
        ("x" * 5000 + "/*", "no input matches"),
        ("a\0b", "no such file"),
        ("*.png", "no input matches"),
        (".", "holds no images"),
        ("", "name is empty"),
        ("scheme://a.mp4", "only local files"),
        ([], "nothing to read"),
        (iter([]), "nothing to read"),
        (np.zeros((0, 4, 4, 3), np.uint8), "nothing to read"),
        (None, "cannot be read"),
        (b"GIF89a", "cut short"),
        (["a.png", np.zeros((4, 4))], "cannot be mixed"),
        ([np.zeros((4, 4)), "a.png"], "frame 2 is a str"),
        ([np.zeros((4, 4)), np.zeros((4, 5))], "frame 2 comes out 5x4"),
        (np.zeros(4), "holds no pictures"),
        (np.zeros((1, 4, 4, 7)), "not a picture"),
        (np.zeros((0, 4)), "4x0"),
        (np.full((4, 4), 255.0), "floats in 0..1"),
        (np.full((4, 4), np.nan), "floats in 0..1"),
        (np.full((4, 4), -1), "not colours"),
    ],
    ids=itertools.count(),
)
def test_bad_sources_get_a_clear_error(read, source, cause):
    with pytest.raises(AnimDitherError, match=cause):
        read(source)


@pytest.mark.parametrize(
    ("picture", "color"),
    [
        (np.full((5, 6), 7, np.uint8), (7, 7, 7, 255)),
        (np.full((5, 6, 1), 32896, ">u2"), (128, 128, 128, 255)),
        (np.full((5, 6, 2), (9, 8), np.uint8), (9, 9, 9, 8)),
        (np.full((5, 6, 3), (0, 0.2, 1), np.float32), (0, 51, 255, 255)),
        (np.full((5, 6, 3), (1, 2, 3)), (1, 2, 3, 255)),
        (np.full((5, 6, 4), (1, 2, 3, 0), np.uint8), (0, 0, 0, 0)),
        (np.full((6, 5, 4), (1, 2, 3, 4), np.uint8).swapaxes(0, 1), (1, 2, 3, 4)),
        (np.ones((5, 6), bool), (255, 255, 255, 255)),
        (Image.new("1", (6, 5), 1), (255, 255, 255, 255)),
        (Image.new("I;16", (6, 5), 32896), (128, 128, 128, 255)),
        (Image.new("RGB", (6, 5), "red").convert("P"), (255, 0, 0, 255)),
    ],
)
def test_pictures_of_every_kind(read, picture, color):
    for source, count in [(picture, 1), ([picture] * 2, 2), (iter([picture] * 3), 3)]:
        assert np.array_equal(read(source).pixels, np.full((count, 5, 6, 4), color))


def test_a_stack_is_frames(read, numbered):
    assert read(numbered(3)).reds == read(numbered(3)[..., 0]).reds == [0, 1, 2]


def test_an_endless_generator_that_reuses_its_buffer_is_read_once():
    def frames():
        buffer = np.full((4, 4, 4), 255, np.uint8)
        for number in itertools.count():
            buffer[..., 0] = number
            yield buffer

    clip = read_clip(frames(), Settings(end=0.3))
    for _ in range(2):
        assert [frame.pixels[0, 0, 0] for frame in list(clip)] == [0, 1, 2]


def test_a_generator_that_fails_fails_every_pass():
    def frames():
        yield np.zeros((4, 4))
        raise LookupError

    clip = read_clip(frames(), Settings())
    for _ in range(2):
        with pytest.raises(LookupError):
            list(clip)


@pytest.mark.parametrize("in_memory", [False, True])
def test_an_open_animation_keeps_its_delays(read, tmp_path, in_memory):
    path = save_animation(tmp_path / "a.gif")
    with Image.open(io.BytesIO(path.read_bytes()) if in_memory else path) as image:
        result = read(image)
        assert image.tell() == 0
    assert (result.reds, result.durations) == ([100, 200], [Fraction(1, 2)] * 2)


def test_standard_input_is_read_twice_and_leaves_nothing(encode, numbered, tmp_path, monkeypatch):
    data = encode("a.mp4", numbered(3)).read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    clip = read_clip("-", Settings(width=8))
    gc.collect()
    assert [len(list(clip)), len(list(clip)), clip.name, clip.files] == [3, 3, "standard input", ()]
    del clip
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe_is_read(read, tmp_path):
    data = save_animation(tmp_path / "a.gif").read_bytes()
    os.mkfifo("pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[data], daemon=True).start()
    assert read("pipe").reds == [100, 200]
