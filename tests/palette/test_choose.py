"""The options that fit a palette to a console: a transparent index, a depth, a subset, tones."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from anim_dither import (
    Palette,
    SettingsError,
    build_palette,
    convert,
    dither_frame,
    iter_deltas,
    load_palette,
)
from anim_dither.color.xyb import to_points
from anim_dither.model.palette import shown_levels, widen_six_bits
from anim_dither.palette.selection import Samples, Selection
from tests.clips import panning, scenery, shown

PICO8 = load_palette("pico8").colors


def holed():
    picture = scenery(24, 32)
    picture[:4], picture[4:8] = 0, (0, 0, 0, 255)
    return picture


def test_a_given_palette_gives_up_an_entry_and_stays_at_four_bits(tmp_path):
    picture = holed()
    picture[8:12] = PICO8[8]
    convert([picture], path := tmp_path / "a.png", palette="pico8", transparent_index=8)
    with Image.open(path) as image:
        assert (image.getpalette(), image.info["transparency"]) == (
            PICO8[:, :3].ravel().tolist(),
            8,
        )
        assert np.array_equal(np.array(image) == 8, picture[..., 3] == 0)
    assert path.read_bytes()[24] == 4


@pytest.mark.parametrize("ending", ["gif", "apng"])
@pytest.mark.parametrize(
    ("index", "options"),
    [
        (0, {"palette": "pico8"}),
        (3, {"palette": "pico8", "colors": 6}),
        (15, {"colors": 16}),
        (5, {"colors": 16, "color_depth": 2}),
        (255, {}),
    ],
)
def test_only_transparent_pixels_take_the_transparent_index(tmp_path, ending, index, options):
    frames = [holed(), holed()[::-1]]
    summary = convert(frames, path := tmp_path / f"a.{ending}", transparent_index=index, **options)
    assert summary["colors"] == options.get("colors", 16 if options else 256)
    with Image.open(path) as image:
        assert image.info["transparency"] == index
    assert np.array_equal(shown(path, 2)[..., 3], np.array(frames)[..., 3])


def test_a_short_palette_is_filled_up_to_the_index_which_has_the_key_colour():
    picture = np.array([[(255, 0, 255), (9, 9, 9)]], np.uint8)
    palette = build_palette([picture], transparent_index=2, key_color="ff00ff")
    assert palette.colors.tolist() == [[9, 9, 9, 255], [9, 9, 9, 255], [255, 0, 255, 0]]


@pytest.mark.parametrize("options", [{"palette": "gameboy"}, {"colors": 4}])
def test_an_index_past_the_end_is_refused(options):
    with pytest.raises(SettingsError, match="past the end"):
        build_palette([holed()], transparent_index=4, **options)


def test_levels_repeat_their_bits():
    assert shown_levels(3).tolist() == [0, 36, 73, 109, 146, 182, 219, 255]
    assert np.array_equal(shown_levels(6), widen_six_bits(np.arange(64, dtype=np.uint8)))


@pytest.mark.parametrize(
    ("depth", "colors"), [((5, 6, 5), 255), ((3, 3, 3), 100), ((2, 2, 2), 40), ((1, 1, 1), 8)]
)
def test_a_depth_still_uses_all_the_colours(depth, colors):
    pictures = [scenery(48, 64, seed) for seed in range(4)]
    palette = build_palette(pictures, color_depth=depth, colors=colors, fixed_color="white")
    assert len(np.unique(palette.colors, axis=0)) == len(palette) == colors
    assert palette.colors[0].tolist() == [255] * 4
    for channel, bits in zip(palette.colors.T, depth, strict=False):
        assert np.isin(channel, shown_levels(bits)).all()


@pytest.mark.parametrize("options", [{}, {"palette": "pico8"}])
def test_flat_art_moves_to_the_depth_without_speckles(tmp_path, options):
    picture = PICO8[np.arange(32).repeat(32).reshape(32, 32) // 2]
    convert([picture], tmp_path / "a.png", color_depth=3, **options)
    expected = shown_levels(3)[np.rint(picture / 255 * 7).astype(int)]
    assert np.array_equal(shown(tmp_path / "a.png", 1)[0], expected)


def test_fli_keeps_the_bits_of_a_smaller_depth(tmp_path):
    palette = build_palette([scenery(24, 32)], color_depth=5)
    convert([scenery(24, 32)], [tmp_path / "a.fli", tmp_path / "a.gpl"], color_depth=5)
    written = load_palette(tmp_path / "a.gpl").colors
    assert np.isin(written, shown_levels(6)).all()
    assert np.array_equal(written >> 3, palette.colors >> 3)


@given(st.integers(0, 999), st.integers(1, 4))
def test_no_single_swap_improves_a_selection(seed, count):
    random = np.random.default_rng(seed)
    colors, master = np.split(random.integers(0, 256, (40, 4), np.uint8) | PICO8[0], [31])
    weights = random.uniform(1, 9, len(colors))
    costs = weights[:, None] * np.square(to_points(colors)[:, None] - to_points(master)).sum(axis=2)
    selection = Selection(Samples(colors, weights), master, [])
    selection.grow(count)
    selection.swap(pinned=0)
    near = [one for one in combinations(range(9), count) if len({*one} - {*selection.chosen}) <= 1]
    least = min(costs[:, one].min(axis=1).sum() for one in near)
    assert costs[:, selection.chosen].min(axis=1).sum() == pytest.approx(least, rel=1e-3)


def test_the_best_entries_come_in_the_masters_order_with_the_fixed_colours():
    picture = PICO8[[[12, 3, 8]]]
    assert np.array_equal(
        build_palette([picture], palette="pico8", colors=3).colors, PICO8[[3, 8, 12]]
    )
    fixed = [PICO8[10, :3], (1, 2, 3)]
    palette = build_palette([picture], palette="pico8", colors=5, fixed_color=fixed)
    assert palette.colors.tolist() == [*PICO8[[3, 8, 10, 12]].tolist(), [1, 2, 3, 255]]


def test_clouds_survive_in_gameboy():
    sky = np.full((32, 64, 3), (215, 205, 210), np.uint8)
    sky[:, 32:], sky[:4] = (250, 250, 250), (120, 130, 110)

    def contrast(**options):
        green = load_palette("gameboy").paint(dither_frame(sky, "gameboy", **options))[..., 1]
        return green[16:, 32:].mean() - green[16:, :32].mean()

    assert contrast() < 5 and contrast(fit_tones=True) > 30


@pytest.mark.parametrize("name", ["gameboy", "pico8"])
def test_one_curve_serves_the_whole_clip_and_the_stage_functions(tmp_path, name):
    frames = [frame // 2 | PICO8[0] for frame in panning(3, 24, 32)]
    frames[2][:, 16:], frames[2][:, :16] = 255, frames[1][:, :16]
    options = {"fit_tones": True, "quality": 100, "hold": False}
    convert(frames, tmp_path / "a.gif", palette=name, mix="light", **options)
    seen = shown(tmp_path / "a.gif", 3)
    assert np.array_equal(seen[1, :, :16], seen[2, :, :16])
    palette = pickle.loads(pickle.dumps(build_palette(frames, palette=name, fit_tones=True)))
    assert np.array_equal([palette.paint(dither_frame(frame, palette)) for frame in frames], seen)
    for chosen in (palette, name):
        deltas = iter_deltas(frames, chosen, **options)
        assert np.array_equal([palette.paint(delta.picture) for delta in deltas], seen)


@pytest.mark.parametrize("level", [0, 128, 255])
@pytest.mark.parametrize("alpha", [0, 255])
def test_a_flat_picture_is_not_stretched(level, alpha):
    picture = np.full((16, 16, 4), (level, level, level, alpha), np.uint8)
    expected = level / 255 * 3 if alpha else 4
    assert dither_frame(picture, "gameboy", fit_tones=True).mean() == pytest.approx(
        expected, abs=0.9
    )


def test_a_picture_in_the_palettes_own_colours_keeps_its_tones(tmp_path):
    picture = load_palette("gameboy").colors[[[1, 2]]]
    summary = convert([picture], tmp_path / "a.png", palette="gameboy", fit_tones=True)
    assert np.array_equal(shown(tmp_path / "a.png", 1)[0], picture)
    assert "has no effect" in summary["notices"][0]


def test_ragged_colours_are_refused():
    with pytest.raises(SettingsError, match="rows of RGB"):
        Palette([[0, 0, 0], [1, 1]])
