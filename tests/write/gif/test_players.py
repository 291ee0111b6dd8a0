"""stb_image stands for the small players: those of games, and of microcontrollers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anim_dither import convert
from anim_dither.read.image.gif import hazard_in
from tests.clips import clips, scenery, sprite_over_noise
from tests.write.playback import in_pillow, in_stb, random_palette

EFFORTS = ["fast", "normal", "best"]


def assert_plays(frames, path, **options):
    convert(frames, path, **options)
    assert hazard_in(path) is None  # First, since stb_image would crash on one.
    assert np.array_equal(in_stb(path), in_pillow(path)[0])


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_sprite_leaves_no_trail_on_its_background(tmp_path, effort):
    assert_plays(sprite_over_noise(6), tmp_path / "a.gif", effort=effort)


@pytest.mark.parametrize("quality", [90, 100])
@pytest.mark.parametrize("effort", EFFORTS)
def test_a_picture_that_fills_many_dictionaries_loads(tmp_path, effort, quality):
    noise = random_palette(200).colors[np.random.default_rng(0).integers(0, 200, (150, 200))]
    assert_plays([noise], tmp_path / "a.gif", effort=effort, quality=quality)


def test_a_sprite_that_moves_over_nothing_leaves_no_trail(tmp_path):
    frames = np.zeros((4, 12, 30, 4), np.uint8)
    for at, frame in enumerate(frames):
        frame[2:10, 4 * at : 4 * at + 8] = scenery(8, 8)
    assert_plays(frames, tmp_path / "a.gif")


@pytest.mark.parametrize("scale", [1, 2])
@pytest.mark.parametrize("radii", [(6, 8, 2), (2, 4, 6, 6, 8, 0, 3)])
def test_what_stood_still_or_grew_goes_without_a_trail(tmp_path, radii, scale):
    frames = np.zeros((len(radii), 24, 24, 4), np.uint8)
    for number, (frame, radius) in enumerate(zip(frames, radii, strict=True)):
        frame[12 - radius : 12 + radius, 12 - radius : 12 + radius] = 255, 0, 0, 255
        frame[0, 0] = 0, 0, 30 * number, 255
    assert_plays(frames, tmp_path / "a.gif", scale=scale)
    solid = np.count_nonzero(in_stb(tmp_path / "a.gif")[..., 0], axis=(1, 2))
    assert solid.tolist() == [(2 * radius * scale) ** 2 for radius in radii]


@given(clips(), st.sampled_from([2, 16, 256]), st.sampled_from([30, 100]), st.booleans())
def test_clips_look_as_in_pillow(tmp_path, frames, colors, quality, local):
    assert_plays(frames, tmp_path / "a.gif", colors=colors, quality=quality, local_palettes=local)
