"""An output may be encoded several times, and the user hears only of the one that is kept."""

import numpy as np
import pytest
from PIL import Image

from anim_dither import convert
from anim_dither.job.run import run_job
from anim_dither.options.settings import Settings
from anim_dither.runtime.report import Reporter
from tests.clips import panning

NOISE = list(np.random.default_rng(0).integers(256, size=(6, 48, 64, 3), dtype=np.uint8))


class Listener(Reporter):
    def __init__(self):
        super().__init__()
        self.activities = []

    def track(self, clip, activity):
        self.activities.append(activity)
        return clip


def test_a_notice_names_only_the_size_that_was_written(tmp_path):
    summary = convert(NOISE, tmp_path / "a.fli", max_size=7000)
    (notice,) = [text for text in summary["notices"] if "320x200" in text]
    assert summary["width"] < 64
    assert "this is {width}x{height}".format(**summary) in notice


def test_a_rate_that_was_not_written_gets_no_notice(tmp_path):
    whole = convert(NOISE * 4, tmp_path / "a.gif", delays=[12])
    assert any("at most 50" in text for text in whole["notices"])
    convert(NOISE * 4, tmp_path / "fast.apng", delays=[12])
    fitted = convert(tmp_path / "fast.apng", tmp_path / "a.gif", max_size=whole["bytes"] // 8)
    (notice,) = fitted["notices"]
    assert "frames a second" in notice and "at most 50" not in notice


@pytest.mark.parametrize("name", ["a.gif", "a.json"])
def test_without_a_limit_there_is_one_encoding_at_the_quality_asked_for(tmp_path, name):
    listener = Listener()
    (summary,) = run_job(NOISE, [tmp_path / name], Settings(quality=75, colors=2), listener)
    assert (len(listener.activities), summary["quality"]) == (2, 75)  # Reading, and writing.


def test_a_transparent_index_that_cannot_be_marked_gets_one_notice(tmp_path):
    picture = Image.fromarray(np.arange(16, dtype=np.uint8).reshape(4, 4) % 3)
    picture.putpalette([0, 0, 0, 255, 0, 0, 0, 255, 0])
    for keep in (False, True):
        summary = convert(picture, tmp_path / "a.flc", transparent_index=1, keep_indices=keep)
        assert len(summary["notices"]) == 1


def test_a_sliver_at_a_cut_is_not_a_frame_rate(tmp_path):
    cut = {"start": 0.03, "end": 0.205, "palette": "bw"}
    assert not convert(panning(20, 8, 8), tmp_path / "a.gif", fps=25, **cut)["notices"]
    (notice,) = convert(panning(20, 8, 8), tmp_path / "a.gif", fps=80, **cut)["notices"]
    assert "at most 50" in notice


def test_a_rate_that_fell_for_a_fixed_width_says_so(tmp_path):
    frames, options = panning(12, 48, 48), {"width": 48, "palette": "pico8", "quality": 1}
    size = convert(frames, tmp_path / "a.gif", **options)["bytes"]
    (notice,) = convert(frames, tmp_path / "a.gif", max_size=size // 2, **options)["notices"]
    assert "frames a second; without `width`, the picture could shrink instead" in notice
