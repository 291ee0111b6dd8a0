"""Whole conversions to FLIC and PNG, read back by other decoders."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import anim_dither
from tests.write.playback import in_ffmpeg, in_pillow


def test_fli_shows_exactly_its_six_bit_palette(tmp_path):
    y, x = np.indices((32, 64))
    picture = np.stack([x * 4 + 1, y * 8 + 2, x + y], axis=-1).astype(np.uint8)
    anim_dither.convert([picture], [tmp_path / "a.fli", tmp_path / "a.png"], quality=100)
    shown = in_ffmpeg(tmp_path / "a.fli", x.shape)[0]
    assert_array_equal(shown, in_pillow(tmp_path / "a.png")[0][0])
    assert abs((shown[..., :3] - picture.astype(int)).mean(axis=(0, 1))).max() < 0.5


@pytest.mark.parametrize("scale", [1, 3])
def test_equal_frames_each_get_a_numbered_file(tmp_path, scale):
    pictures = np.array([9, 9, 200], np.uint8)[:, None, None, None] * np.ones((2, 5, 3), np.uint8)
    summary = anim_dither.convert(list(pictures), tmp_path / "frames" / "%04d.png", scale=scale)
    frames = [in_pillow(path)[0][0, ..., :3] for path in sorted((tmp_path / "frames").iterdir())]
    assert_array_equal(frames, pictures.repeat(scale, 1).repeat(scale, 2))
    assert summary["frames"] == 3


@pytest.mark.parametrize("name", ["2422.flc", "a.fli", "ANN2.FLI"])
def test_a_real_flic_keeps_its_pixels_and_does_not_grow(media, tmp_path, name):
    original, copy = media / "formats" / "flic" / name, tmp_path / name
    anim_dither.convert(original, copy)
    assert_array_equal(in_ffmpeg(copy, (200, 320)), in_ffmpeg(original, (200, 320)))
    assert copy.stat().st_size <= original.stat().st_size
