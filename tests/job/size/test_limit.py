import re

import numpy as np
import pytest
from PIL import Image, ImageSequence

from anim_dither import AnimDitherError, convert
from anim_dither.job.run import run_job
from anim_dither.job.size.sample import Sample
from anim_dither.options.settings import Settings
from tests.clips import panning
from tests.job.test_attempts import Listener

FRAMES = panning(24, 120, 160)


@pytest.fixture(scope="module")
def unlimited(tmp_path_factory):
    return convert(FRAMES, tmp_path_factory.mktemp("unlimited") / "a.gif")


def test_a_limit_that_is_already_met_costs_nothing(tmp_path, unlimited):
    summary = convert(FRAMES, tmp_path / "a.gif", max_size=unlimited["bytes"])
    assert (summary["bytes"], summary["notices"]) == (unlimited["bytes"], [])


@pytest.mark.parametrize("ending", ["gif", "apng", "flc"])
@pytest.mark.parametrize("share", [0.8, 0.4, 0.08])
def test_the_file_lands_within_a_tenth_under_the_limit(tmp_path, ending, share):
    path = tmp_path / f"a.{ending}"
    limit = int(convert(FRAMES, path)["bytes"] * share)
    summary = convert(FRAMES, path, max_size=limit)
    assert 0.9 * limit <= path.stat().st_size == summary["bytes"] <= limit
    assert any("to fit `max_size`" in notice for notice in summary["notices"])
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("ending", ["apng", "flc"])
def test_a_shrunk_frame_has_the_size_of_the_header(tmp_path, ending):
    # A narrow picture's sides round so unevenly that fitting it once more would change its size.
    summary = convert(panning(2, 11, 160), tmp_path / f"a.{ending}", max_size=1900, fps=10)
    with Image.open(tmp_path / f"a.{ending}") as image:
        assert image.tile[0].extents == (0, 0, summary["width"], summary["height"])
        assert summary["width"] < 160
        assert len([frame.load() for frame in ImageSequence.Iterator(image)]) == 2


@pytest.mark.parametrize("share", [1, 0.7, 0.25])
def test_a_long_clip_is_encoded_whole_at_most_twice(tmp_path, share):
    frames, path, listener = panning(80, 64, 96), tmp_path / "a.gif", Listener()
    limit = int(convert(frames, path)["bytes"] * share)
    (summary,) = run_job(frames, [path], Settings(max_size=limit), listener)
    assert 0.9 * limit <= summary["bytes"] <= limit
    assert listener.activities.count("writing a.gif") in (1, 2)
    assert bool(summary["notices"]) == (share < 1)
    assert list(tmp_path.iterdir()) == [path]


def test_a_sample_that_overstates_the_clip_costs_it_nothing(tmp_path, monkeypatch):
    frames, estimate = panning(80, 40, 64), Sample.estimate
    monkeypatch.setattr(Sample, "estimate", lambda *given: 3 * estimate(*given))
    plain = convert(frames, tmp_path / "a.gif")
    assert convert(frames, tmp_path / "a.gif", max_size=int(plain["bytes"] * 1.2)) == plain


def test_the_summarys_quality_gives_the_same_file(tmp_path, unlimited):
    summary = convert(FRAMES, tmp_path / "a.gif", max_size=int(unlimited["bytes"] * 0.8))
    convert(FRAMES, tmp_path / "b.gif", quality=summary["quality"])
    assert (tmp_path / "a.gif").read_bytes() == (tmp_path / "b.gif").read_bytes()


def test_quality_gives_way_before_size_or_rate(tmp_path, unlimited):
    summary = convert(FRAMES, tmp_path / "a.gif", max_size=int(unlimited["bytes"] * 0.8))
    assert (summary["width"], summary["frames"]) == (160, 24)
    assert summary["quality"] < unlimited["quality"]


def test_what_the_user_fixed_stays(tmp_path, unlimited):
    limit = int(unlimited["bytes"] * 0.2)
    same_width = convert(FRAMES, tmp_path / "a.gif", max_size=limit, width=160)
    same_rate = convert(FRAMES, tmp_path / "a.gif", max_size=limit, fps=10)
    assert same_width["width"] == 160
    assert same_rate["frames"] == 24
    assert same_width["duration"] == same_rate["duration"] == 2.4


def test_a_limit_that_cannot_be_met_names_one_that_can_and_writes_nothing(tmp_path):
    path = tmp_path / "a.gif"
    with pytest.raises(AnimDitherError, match="cannot fit in 500 bytes") as caught:
        convert(FRAMES, path, max_size=500, width=160, fps=10)
    assert not list(tmp_path.iterdir())
    smallest = int(re.search(r"the smallest was (\d+)", str(caught.value))[1])
    assert convert(FRAMES, path, max_size=smallest, width=160, fps=10)["bytes"] <= smallest


@pytest.mark.parametrize("colors", [4, 16, 64])
def test_with_few_colours_the_default_is_far_smaller_than_quality_100(tmp_path, colors):
    wide = panning(1, 180, 180)[0].astype(float)
    frames = [
        (wide[:, :-1] * (1 - at / 8) + wide[:, 1:] * at / 8).astype(np.uint8) for at in range(8)
    ]
    default, best = (
        convert(frames, tmp_path / "a.gif", colors=colors, quality=q) for q in (70, 100)
    )
    assert default["bytes"] < 0.7 * best["bytes"]


def test_a_clip_that_fits_is_left_as_it_is_although_its_sample_overstates_it(tmp_path, monkeypatch):
    frames = panning(80, 48, 64)
    plain = convert(frames, tmp_path / "a.gif")
    monkeypatch.setattr(Sample, "estimate", lambda *_: 30 * plain["bytes"])
    limited = convert(frames, tmp_path / "a.gif", max_size=2 * plain["bytes"])
    assert limited["bytes"] == plain["bytes"]
