"""Dots follow lines, and plain areas stay plain."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageDraw, ImageFont

from anim_dither import convert, dither_frame, read_clip
from anim_dither.edit.region import Region
from anim_dither.mixing.detail import detail_of
from tests.clips import scenery, shown
from tests.dither.pictures import BW, PICO8, WITH_TRANSPARENT, flat, noise

STROKE, HALO = 160, 64  # Levels from the paper: at least, and at most.
TILE = 16


def counter(ink, paper, count=6):
    """Small smoothed digits that change in every frame, and then a blank frame."""
    frames = [Image.new("RGB", (128, 64), (paper,) * 3) for _ in range(count + 1)]
    for number, frame in enumerate(frames[:-1]):
        text = f"{(number * 7919 + 1234567) * 13 % 10**8:08} km"
        for row, size in enumerate((11, 12, 14)):
            font = ImageFont.load_default(size)
            ImageDraw.Draw(frame).text((2, 2 + 20 * row), text, (ink,) * 3, font)
    return np.stack(frames)


def played(path, count):
    if path.suffix == ".json":
        return np.array([frame.pixels for frame in read_clip(path)])
    return shown(path, count)


@pytest.mark.parametrize("paper", [0, 255])
@pytest.mark.parametrize(
    ("ending", "options", "most"),
    [
        ("gif", {}, 0.08),
        ("gif", {"quality": 10}, 0.08),
        ("gif", {"quality": 100}, 0.08),
        ("gif", {"effort": "fast"}, 0.08),
        ("gif", {"mix": "light"}, 0.15),
        ("gif", {"palette": None, "colors": 2}, 0.08),
        ("gif", {"palette": None, "colors": 4}, 0.08),
        ("apng", {}, 0.08),
        ("apng", {"quality": 10}, 0.08),
        ("flc", {}, 0.15),  # These two mix as light.
        ("json", {}, 0.15),
    ],
    ids=str,
)
def test_changing_digits_stay_readable(tmp_path, paper, ending, options, most):
    frames, path = counter(255 - paper, paper), tmp_path / f"a.{ending}"
    convert(frames, path, **{"palette": "bw"} | options)
    pictures = played(path, len(frames))[..., 1].astype(int)
    for at in range(len(frames) - 1):
        depth, inked = abs(frames[at, ..., 1].astype(int) - paper), abs(pictures[at] - paper) > 100
        assert 1 - inked[depth >= STROKE].mean() <= most
        assert inked[(depth > 0) & (depth <= HALO)].mean() <= most
        assert not inked[depth == 0].any()


@pytest.mark.parametrize("quality", [None, 10])
@pytest.mark.parametrize("dither", ["riemersma", "none"])
@pytest.mark.parametrize("grain", [0, 3])
def test_paper_that_the_palette_lacks_stays_plain(tmp_path, grain, dither, quality):
    frames, path = counter(0, 255 - grain), tmp_path / "a.gif"
    is_paper = frames[..., 0] == 255 - grain
    frames += np.random.default_rng(0).integers(0, grain + 1, (*is_paper.shape, 1), np.uint8)
    convert(frames, path, palette="gameboy", dither=dither, quality=quality)
    pictures = shown(path, len(frames))
    assert len(np.unique(pictures[is_paper], axis=0)) == 1


@pytest.mark.parametrize(
    "options", [{}, {"quality": 10}, {"colors": 16}, {"palette": "pico8"}], ids=str
)
@pytest.mark.parametrize("ending", ["gif", "apng"])
def test_a_fade_ends_in_black_though_its_shadows_got_there_early(tmp_path, ending, options):
    photo = scenery(48, 64)[..., :3]
    frames = np.clip(photo - np.linspace(0, 255, 30)[:, None, None, None], 0, 255).astype(np.uint8)
    assert (~frames[-12].any(axis=2)).mean() > 0.05
    convert(frames, tmp_path / f"a.{ending}", **options)
    assert not shown(tmp_path / f"a.{ending}", len(frames))[-1, ..., :3].any()


@pytest.mark.parametrize(
    ("frames", "options", "is_named"),
    [
        ([scenery(48, 64)[..., :3] // 6], {"palette": "gameboy"}, True),
        ([scenery(48, 64)[..., :3] // 6], {"palette": "gameboy", "fit_tones": True}, False),
        (counter(0, 255, 1), {"palette": "pico8"}, False),
    ],
)
def test_a_notice_names_fit_tones_when_much_is_clipped(tmp_path, frames, options, is_named):
    notices = convert(frames, tmp_path / "a.gif", **options)["notices"]
    assert any("fit_tones" in notice for notice in notices) == is_named


def test_a_transparent_neighbour_draws_no_halo():
    pixels = flat(128, 256, 256)
    pixels[:, 5::8] = 0
    solid = pixels[..., 3] > 0
    assert not detail_of(pixels, TILE, Region.whole(solid.shape))[solid].any()
    white = dither_frame(pixels, WITH_TRANSPARENT, mix="screen") == 1
    assert white[:, 4::8].mean() == pytest.approx(white[solid].mean(), abs=0.08)
    assert white[:, 6::8].mean() == pytest.approx(white[solid].mean(), abs=0.08)


@pytest.mark.parametrize("palette", [BW, PICO8], ids=["bw", "pico8"])
def test_a_line_along_a_tiles_edge_moves_no_dot_beyond_it(palette):
    before = noise(3 * TILE, 3 * TILE)
    after, tile = before.copy(), np.s_[TILE : 2 * TILE, TILE : 2 * TILE]
    after[tile][[0, -1], :, :3] = after[tile][:, [0, -1], :3] = 255
    old, new = (dither_frame(pixels, palette, mix="screen") for pixels in (before, after))
    assert (old[tile] != new[tile]).any()
    new[tile] = old[tile]
    assert_array_equal(new, old)
