"""Where the source is the same in the last frame and the first, so is the picture."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anim_dither import build_palette, convert, iter_deltas
from tests.clips import clips, scenery, shown

PALETTES = [{}, {"colors": 16}, {"palette": "pico8"}, {"palette": "bw"}]


def orbit(count=14):
    """A black disc goes once round a still photograph."""
    y, x = np.mgrid[:60, :90]
    frames = np.stack([scenery(60, 90)] * count)
    for frame, turn in zip(frames, 2 * np.pi * np.arange(count) / count, strict=True):
        frame[np.hypot(x - 45 - 28 * np.cos(turn), y - 30 - 18 * np.sin(turn)) < 9, :3] = 0
    return frames


def jumps(frames, pictures):
    alike = (frames[0] == frames[-1]).all(axis=2)
    return np.count_nonzero(alike & (pictures[0] != pictures[-1]).reshape(*alike.shape, -1).any(2))


@pytest.mark.parametrize("quality", [20, None, 100])
@pytest.mark.parametrize("options", [*PALETTES, {"local_palettes": True}], ids=str)
def test_a_background_comes_back_as_it_was(tmp_path, options, quality):
    frames = orbit()
    convert(frames, tmp_path / "a.gif", quality=quality, **options)
    assert jumps(frames, shown(tmp_path / "a.gif", len(frames))) == 0


@given(clips(), st.sampled_from(PALETTES), st.sampled_from(["gif", "apng", "flc"]))
def test_a_clip_that_ends_as_it_began_shows_the_same(tmp_path, frames, options, ending):
    frames = [*frames, frames[0]]
    convert(frames, tmp_path / f"a.{ending}", **options)
    pictures = shown(tmp_path / f"a.{ending}", len(frames))
    assert np.array_equal(pictures[0], pictures[-1])


def test_deltas_close_the_loop_too():
    frames = orbit()
    pictures = [one.picture for one in iter_deltas(frames, build_palette(frames, colors=16))]
    assert jumps(frames, pictures) == 0


def test_a_clip_that_plays_once_has_no_seam_to_pay_for(tmp_path):
    frames = orbit()
    convert(frames, tmp_path / "a.gif", palette="bw", plays=1)
    assert jumps(frames, shown(tmp_path / "a.gif", len(frames))) > 0
