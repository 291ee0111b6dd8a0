import numpy as np
import pytest
from PIL import Image

from anim_dither import Settings
from anim_dither.dither import make_ditherer
from anim_dither.lab.measures import Fidelity, reach
from tests.dither.pictures import BW, flat, light, noise


def fidelity(*pairs):
    result = Fidelity()
    for source, shown, weight in pairs:
        result.add(source, shown, weight)
    return result


def decibels(mean_square):
    return pytest.approx(10 * np.log10(255**2 / mean_square), abs=0.01)


def test_no_error_has_no_figure():
    result = fidelity((noise(9, 9), noise(9, 9), 1))
    assert (result.psnr, result.blurred_psnr) == (None, None)


@pytest.mark.parametrize("side", [1, 2, 30])
def test_the_blur_forgives_no_tint(side):
    result = fidelity((flat(100, side, side), flat(110, side, side), 1))
    assert (result.psnr, result.blurred_psnr) == (decibels(100), decibels(100))


def test_the_blur_is_the_binomial_filter():
    speck = flat(0, 16, 16)
    speck[8, 8, :3] = 255
    taps = np.array([1, 4, 6, 4, 1]) / 16
    squares = np.square(255 * np.outer(taps, taps)).sum() / 16**2
    assert fidelity((flat(0, 16, 16), speck, 1)).blurred_psnr == decibels(squares)


def test_frames_count_by_their_time():
    assert fidelity((flat(0), flat(20), 1), (flat(0), flat(0), 3)).psnr == decibels(400 / 4)


def test_a_hole_is_an_error_even_in_black():
    assert fidelity((flat(0), 0 * flat(0), 1)).psnr == decibels(255**2 / 2)


def test_reach_is_the_farthest_changed_pixel():
    def smudge(pixels):
        return pixels[..., 0] ^ np.pad(pixels[..., 0], ((0, 0), (5, 0)))[:, :-5]

    assert reach(smudge, noise(60, 20)) == 5


@pytest.mark.parametrize(
    ("name", "least", "most"), [("bayer", 0, 0), ("riemersma", 1, 15), ("floyd-steinberg", 32, 63)]
)
def test_each_dither_has_its_reach(name, least, most):
    assert least <= reach(make_ditherer(BW, Settings(dither=name)), flat(90)) <= most


def test_light_psnr_takes_a_checkerboard_for_the_grey_that_it_looks_like():
    board = flat(np.indices((16, 16)).sum(axis=0)[..., None] % 2 * 255, 16, 16)
    as_light, as_levels = (fidelity((flat(level, 16, 16), board, 1)) for level in (188, 128))
    assert as_light.light_psnr > as_levels.light_psnr + 10
    assert as_levels.blurred_psnr > as_light.blurred_psnr + 10


@pytest.mark.parametrize("scale", [1, 2, 5])
def test_screen_psnr_takes_a_checkerboard_for_the_grey_that_it_is_when_enlarged(scale):
    board = flat(np.indices((32, 32)).sum(axis=0)[..., None] % 2 * 255, 32, 32)
    file = Image.fromarray(board[..., 0].repeat(scale, 0).repeat(scale, 1))
    enlarged = file.resize((64 * scale, 64 * scale), Image.Resampling.BILINEAR)
    grey = np.interp(light(enlarged).mean(), light(np.arange(256)), np.arange(256))

    def score(level):
        result = Fidelity(scale)
        result.add(flat(level, 32, 32), board, 1)
        return result.screen_psnr

    assert max(range(128, 189), key=score) == pytest.approx(grey, abs=1)
