from itertools import pairwise

import numpy as np
import pytest

from anim_dither import convert
from tests.clips import panning, scenery, shown


@pytest.mark.parametrize("ending", ["gif", "apng", "flc"])
def test_size_falls_and_error_grows_as_the_dial_goes_down(tmp_path, ending):
    frames, path = panning(8, 96, 128), tmp_path / f"a.{ending}"
    sizes, errors = [], []
    for quality in (100, 70, 40, 10):
        sizes.append(convert(frames, path, quality=quality)["bytes"])
        errors.append(np.mean((shown(path, len(frames)).astype(int) - frames) ** 2))
    assert all(before > after for before, after in pairwise(sizes))
    assert all(before < after for before, after in pairwise(errors[1:]))
    assert errors[0] < errors[-1]


def test_sensor_noise_on_a_still_scene_is_held(tmp_path):
    random, scene = np.random.default_rng(0), scenery(96, 128)[..., :3].clip(2, 253)
    frames = [(scene + random.integers(-1, 2, scene.shape)).astype(np.uint8) for _ in range(10)]
    default = convert(frames, tmp_path / "a.gif")
    best = convert(frames, tmp_path / "a.gif", quality=100)
    assert default["changed_pixels"] < best["changed_pixels"] / 10


def test_a_flat_background_beside_text_gets_no_speckle(tmp_path):
    random = np.random.default_rng(0)
    frames = panning(8, 96, 160)
    for at, frame in enumerate(frames):
        frame[:, :100, :3] = (250, 248, 240)
        frame[8:80:3, 8 : 20 + 10 * at : 2, :3] = random.integers(0, 120)
    convert(frames, tmp_path / "a.gif")
    background = (np.array(frames)[..., :3] == (250, 248, 240)).all(axis=3)
    assert (shown(tmp_path / "a.gif", 8)[background] == (250, 248, 240, 255)).all()


@pytest.mark.parametrize("palette", ["bw", "gameboy", "pico8"])
def test_a_coarse_palette_keeps_its_tones_at_the_default_quality(tmp_path, palette):
    frames = panning(3, 64, 64)
    tones = []
    for quality in (None, 100):
        convert(frames, tmp_path / "a.gif", palette=palette, quality=quality)
        tones.append(shown(tmp_path / "a.gif", 3).reshape(3, 4, 16, 4, 16, 4).mean(axis=(2, 4)))
    assert np.abs(tones[0] - tones[1]).mean() < 2


def test_exact_surfaces_cost_no_more_than_they_do_without_a_tolerance(tmp_path):
    frames = panning(4, 200, 300)
    for at, frame in enumerate(frames):
        frame[:, 12:, :3] = 240 - 50 * at
    default = convert(frames, tmp_path / "a.gif")
    assert default["bytes"] < convert(frames, tmp_path / "a.gif", quality=100)["bytes"]
