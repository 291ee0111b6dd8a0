from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from PIL import Image

from anim_dither import convert, read_clip
from anim_dither.model.clip import Pivot
from tests.clips import panning

WIDE = np.full((16, 48, 3), (255, 0, 0), np.uint8)
WIDE[:, 12:36] = 255  # White in the middle, with red sides.
TALL = WIDE.swapaxes(0, 1)


def pictures(source, **options):
    return np.array([frame.pixels for frame in read_clip(source, **options)])


@pytest.fixture(params=["arrays", "png", "gif", "mp4"])
def wide(request, tmp_path):
    if request.param == "arrays":
        return [WIDE]
    convert([WIDE, WIDE], tmp_path / f"in.{request.param}")
    return tmp_path / f"in.{request.param}"


def test_pad_centres_the_whole_picture(wide):
    padded = pictures(wide, width=24, height=13, fit="pad")[0]
    assert padded.shape == (13, 24, 4)
    assert np.array_equal(padded[2:10], pictures(wide, width=24)[0])
    assert not padded[:2].any()
    assert not padded[10:].any()


def test_crop_keeps_the_middle(wide):
    clip = read_clip(wide, width=7, height=8, fit="crop")
    assert pictures(clip).shape[1:] == (8, 7, 4)
    assert pictures(clip).min() > 240


def test_a_share_is_of_what_the_crop_keeps_and_applies_once(wide):
    options = {"crop": "40x16", "width": "50%"}
    assert pictures(read_clip(wide, **options), **options).shape[1:3] == (8, 20)


@pytest.mark.parametrize(("fit", "solid"), [("pad", 12 * 4), ("crop", 12 * 12)])
@pytest.mark.parametrize("ending", ["list", "generator", "png", "gif"])
def test_mixed_sizes(tmp_path, fit, solid, ending):
    source = iter([WIDE, TALL]) if ending == "generator" else [WIDE, TALL]
    if ending in ("png", "gif"):
        source = [tmp_path / f"{name}.{ending}" for name in "ab"]
        convert([WIDE, 255 - WIDE][: 1 + (ending == "gif")], source[0])
        convert([TALL, 255 - TALL][: 1 + (ending == "gif")], source[1])
    alpha = pictures(source, width=12, height=12, fit=fit)[..., 3]
    assert alpha.shape[1:] == (12, 12)
    assert set(np.count_nonzero(alpha, axis=(1, 2))) == {solid}
    assert np.array_equal(alpha[0], alpha[-1].T)


def test_padding_takes_the_matte_and_a_size_limit_keeps_the_size(tmp_path):
    frames, path = panning(12, 40, 80), tmp_path / "a.gif"
    options = {"width": 64, "height": 64, "fit": "pad", "matte": "blue"}
    free = convert(frames, path, **options)
    assert not free["notices"]
    convert(frames, path, max_size=free["bytes"] // 2, **options)
    with Image.open(path) as image:
        assert (image.size, image.convert("RGBA").getpixel((0, 0))) == ((64, 64), (0, 0, 255, 255))


@pytest.mark.parametrize(("fit", "pivot"), [("pad", (0, Fraction(2, 3))), ("crop", (-1, 1))])
def test_a_pivot_stays_on_its_point(fit, pivot):
    clip = replace(read_clip([WIDE]), pivot=Pivot(Fraction(0), Fraction(1)))
    assert read_clip(clip, width=12, height=12, fit=fit).pivot == pivot


def test_fit_needs_both_sides(tmp_path):
    (notice,) = convert([WIDE], tmp_path / "a.gif", width=12, fit="pad")["notices"]
    assert "needs both" in notice
