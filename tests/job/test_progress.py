"""What a user is told while a job runs."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from anim_dither import Clip, Frame
from anim_dither.job import run_job
from anim_dither.job.size.forecast import watching_size
from anim_dither.job.targets import find_targets
from anim_dither.options.settings import Settings
from anim_dither.runtime.progress import ProgressReporter
from tests.clips import panning


def test_one_bar_lasts_through_the_job_and_counts_the_attempts(tmp_path, capsys):
    class Counting(ProgressReporter):
        bars = 0

        def new_bar(self, **options):
            self.bars += 1
            return super().new_bar(**options)

    reporter = Counting()
    run_job(panning(4, 64, 64), [tmp_path / "a.gif"], Settings(max_size=4000), reporter)
    drawn = capsys.readouterr().err
    assert reporter.bars == 1
    assert all(
        text in drawn for text in ("opening", "reading", "choosing colours", "a.gif, attempt 2")
    )


@pytest.mark.parametrize(
    ("moving", "options", "read_before_notice"),
    [(True, {}, [8]), (False, {}, []), (True, {"max_size": "50MB"}, [])],
)
def test_a_large_file_is_foreseen_from_the_first_frames(moving, options, read_before_notice):
    read, noticed = [], []

    def frames():
        for number in range(60):
            read.append(number)
            pixels = np.broadcast_to(np.uint8(number * moving), (1080, 1920, 4))
            yield Frame(pixels, Fraction(1, 30))

    settings, clip = Settings(**options), Clip("film", frames, expected_frames=60)
    targets = find_targets(["a.gif"], settings)
    watched = watching_size(clip, targets, settings, lambda _: noticed.append(len(read)))
    assert [len(list(watched)) for _ in range(2)] == [60, 60]
    assert noticed == read_before_notice


def test_a_notebook_without_widgets_gets_a_bar_and_no_warning():
    program = """if True:
        import sys, types
        shell = types.SimpleNamespace(config={"IPKernelApp": {}})
        sys.modules["IPython"] = types.SimpleNamespace(get_ipython=lambda: shell)
        sys.modules["ipywidgets"] = None
        from anim_dither.runtime.progress import ProgressReporter
        with ProgressReporter().working("reading"):
            pass"""
    drawn = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    assert "reading [" in drawn
    assert "Warning" not in drawn
