"""Dots add up to the right colour, with any palette."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls

from anim_dither import Palette, build_palette, convert, dither_frame, load_palette
from tests.clips import scenery, shown
from tests.dither.pictures import BW, EPAPER, PICO8, flat, light, mean_color, ramp

MIXING = ["riemersma", "floyd-steinberg", "blue-noise", "bayer"]
UNEVEN = Palette(np.array([[level] * 3 for level in (0, 8, 16, 200, 208, 255)]))


def dithered(color, palette, side=128, **options):
    return palette.colors[dither_frame(flat(color, side, side), palette, **options)]


@pytest.mark.parametrize("name", [*MIXING, "atkinson"])
@pytest.mark.parametrize(("mix", "white"), [("light", 0.216), ("levels", 0.502)])
def test_mid_grey_in_black_and_white(name, mix, white):
    assert dither_frame(flat(128), BW, dither=name, mix=mix).mean() == pytest.approx(
        white, abs=0.02
    )


@pytest.mark.parametrize("name", MIXING)
@pytest.mark.parametrize(
    ("palette", "color"),
    [
        (BW, 90),
        (BW, 200),
        (UNEVEN, 100),
        (UNEVEN, 204),
        (PICO8, (240, 190, 200)),
        (EPAPER, (120, 120, 120)),
        (EPAPER, (90, 190, 170)),
        (load_palette("websafe"), (20, 130, 240)),
    ],
)
def test_a_flat_colour_keeps_its_mean(name, palette, color):
    wanted = flat(color)[0, 0, :3]
    seen = mean_color(dithered(color, palette, dither=name))
    assert light(seen) == pytest.approx(light(wanted), abs=0.02)
    in_levels = dithered(color, palette, dither=name, mix="levels")[..., :3].mean(axis=(0, 1))
    assert in_levels == pytest.approx(wanted, abs=9)


@given(st.integers(0, 999), st.integers(3, 12))
def test_any_mean_of_entries_can_be_mixed(seed, count):
    random = np.random.default_rng(seed)
    palette = Palette(random.integers(0, 256, (count, 3)))
    picture = palette.colors[random.integers(0, count, (8, 8))]
    color = mean_color(picture).round()
    seen = mean_color(dithered(color, palette, dither="blue-noise"))
    assert light(seen) == pytest.approx(light(color), abs=0.04)


def test_a_colour_outside_the_palette_gets_about_the_nearest_that_can_be_mixed():
    entries, wanted = light(EPAPER.colors[:, :3]), light(np.array([64, 224, 208]))
    shares, _ = nnls(np.vstack([entries.T, np.full(7, 100)]), [*wanted, 100])
    seen = dithered((64, 224, 208), EPAPER)
    assert light(mean_color(seen)) == pytest.approx(shares @ entries, abs=0.2)
    assert {bytes(dot[:3]).hex() for dot in seen.reshape(-1, 4)} == {"00ff00", "0000ff", "ffffff"}


@pytest.mark.parametrize(
    ("color", "names"),
    [
        ((0, 128, 128), {"000000", "00ff00", "0000ff"}),
        ((150, 150, 150), {"ffffff"}),
        ((100, 100, 100), {"000000"}),
        ((40, 160, 40), {"00ff00"}),
        ((200, 30, 40), {"ff0000"}),
    ],
)
def test_no_dither_picks_what_a_person_would(color, names):
    assert bytes(dithered(color, EPAPER, 1, dither="none")[0, 0, :3]).hex() in names


@pytest.mark.parametrize("name", [*MIXING, "atkinson"])
@pytest.mark.parametrize(
    ("palette", "color"), [(BW, 252), (EPAPER, (252, 253, 251)), (PICO8, (253, 165, 2))]
)
def test_flat_art_next_to_an_entry_gets_no_lone_specks(name, palette, color):
    assert len(np.unique(dither_frame(flat(color), palette, dither=name))) == 1


@pytest.mark.parametrize("level", [25, 45, 235])
def test_rare_dots_show_no_tile_grid(level):
    white = dither_frame(flat(level, 512, 512), BW)
    rare = (white if level < 128 else 1 - white).reshape(32, 16, 32, 16)
    assert len({tile.tobytes() for tile in rare.swapaxes(1, 2).reshape(-1, 256)}) >= 64
    border = np.concatenate([rare[:, [0, 15]].ravel(), rare[..., [0, 15]].ravel()])
    assert border.mean() == pytest.approx(rare.mean(), rel=0.3)


@pytest.mark.parametrize("ending", ["gif", "apng", "flc", "png"])
@pytest.mark.parametrize("quality", [10, 70, 100])
def test_every_format_and_quality_can_mix_as_light(tmp_path, ending, quality):
    frames = [flat(level) for level in ([128] if ending == "png" else [90, 200, 128])]
    convert(frames, tmp_path / f"a.{ending}", palette="bw", quality=quality, mix="light")
    seen = shown(tmp_path / f"a.{ending}", len(frames))[-1]
    assert mean_color(seen) == pytest.approx([128] * 3, abs=8)


def test_two_fitted_colours_mix_as_light_too():
    picture = ramp()
    palette = build_palette([picture], colors=2)
    seen = palette.colors[dither_frame(picture, palette)]
    assert mean_color(seen[:, 240:272]) == pytest.approx([128] * 3, abs=5)


def test_a_fitted_palette_stays_so_when_it_is_passed_on(tmp_path):
    frames = [scenery(48, 64)]
    convert(frames, tmp_path / "a.gif", colors=16)
    convert(frames, tmp_path / "b.gif", palette=build_palette(frames, colors=16))
    assert (tmp_path / "a.gif").read_bytes() == (tmp_path / "b.gif").read_bytes()


def test_blue_noise_has_next_to_no_coarse_grain():
    spectrum = np.abs(np.fft.fft2(dither_frame(flat(150, 128, 128), BW, dither="blue-noise"))) ** 2
    assert spectrum[1:8, 1:8].mean() < spectrum[32:96, 32:96].mean() / 50
