import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from anim_dither import SettingsError, convert, dither_frame
from tests.dither.pictures import BW, WITH_TRANSPARENT, noise


def threshold(pixels, palette):
    return pixels[..., 1] >= 128


def test_own_dither_is_what_the_file_shows(tmp_path):
    picture = noise(20, 9)
    convert([picture], tmp_path / "out.gif", dither=threshold, palette="bw", quality=100)
    with Image.open(tmp_path / "out.gif") as image:
        assert_array_equal(np.asarray(image.convert("L")) == 255, picture[..., 1] >= 128)


def test_own_dither_cannot_change_the_source():
    def in_place(pixels, palette):
        pixels //= 128
        return pixels[..., 0]

    picture = noise(8, 8)
    assert_array_equal(dither_frame(picture, BW, dither=in_place), noise(8, 8)[..., 0] // 128)
    assert_array_equal(picture, noise(8, 8))


@pytest.mark.parametrize("index", [0, 2])
def test_the_source_decides_which_pixels_are_transparent(index):
    picture = noise(8, 8)
    picture[2:5] = 0
    indices = dither_frame(picture, WITH_TRANSPARENT, dither=lambda *_: np.full((8, 8), index))
    assert_array_equal(indices == 2, picture[..., 3] == 0)


@pytest.mark.parametrize("result", [None, [0, 1], [[0, 2]], [[-1, 0]], [[0.0, 1.0]], [[0], [0, 1]]])
def test_anything_but_indices_is_refused(result):
    with pytest.raises(SettingsError, match=r"from 0 to 1 in an array of shape \(1, 2\)"):
        dither_frame(noise(2, 1), BW, dither=lambda *_: result)
