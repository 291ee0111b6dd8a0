import json
import threading
from pathlib import Path

import pytest

from anim_dither import convert
from anim_dither.cli.batch import run as batch_run
from anim_dither.write.gif import GifWriter
from tests.cli.session import animation, run
from tests.clips import panning


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def names(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


@pytest.mark.parametrize("large_pixels", [1, 10**6])
def test_each_output_has_the_bytes_of_a_run_of_its_own(capsys, monkeypatch, large_pixels):
    monkeypatch.setattr(batch_run, "_LARGE_PIXELS", large_pixels)
    stems = ["a", "b {input}", "c.d", "e%d"]
    for number, stem in enumerate(stems):
        animation(f"{stem}.apng", frames=2 + number)
    options = ["--colors", 16, "--threads", 3, "--json"]
    status, out, err = run(capsys, "*.apng", "--each", "-o", "out/{name}.gif", *options)
    assert (status, err) == (0, [])
    assert [summary["frames"] for summary in json.loads(out)] == [2, 3, 4, 5]
    for stem in stems:
        run(capsys, f"{stem}.apng", "-o", "alone.gif", *options)
        assert Path(f"out/{stem}.gif").read_bytes() == Path("alone.gif").read_bytes()


def test_one_input_still_gives_a_list_and_needs_no_output_name(capsys):
    (summary,) = json.loads(run(capsys, animation("in/a.apng"), "--each", "--json")[1])
    assert Path(summary["output"]) == Path("in/a.gif")


def test_a_bad_input_is_named_and_stops_no_other(capsys):
    Path("bad.json").write_text("{")
    inputs = [animation("a.apng"), "bad.json", "gone.mp4", animation("z.apng")]
    status, out, (bad, gone, total) = run(capsys, *inputs, "--each", "-o", "out/{name}.gif")
    assert (status, names("out"), out.count("\n")) == (1, ["a.gif", "z.gif"], 2)
    assert ["bad.json" in bad, "gone.mp4" in gone, "2 of 4" in total] == [True] * 3


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("a.apng in/a.apng -o {name}.gif", "both a.apng and in/a.apng"),
        ("a.apng b.png -o out.gif", "both a.apng and b.png"),
        ("a.apng in -o in/{name}.apng", "also an input"),
        ("a.apng -o - --format gif", "writes files"),
        ("a.apng b.png -o {name}.webp", "not a format"),
    ],
)
def test_outputs_that_clash_are_refused_before_any_work(capsys, arguments, reason):
    for name in ("a.apng", "in/a.apng", "b.png"):
        animation(name)
    status, _, (line,) = run(capsys, "--each", *arguments.split())
    assert (status, names(), names("in")) == (2, ["a.apng", "b.png", "in"], ["a.apng"])
    assert reason in line


def test_each_animation_of_an_atlas_gets_a_file_inside_the_folder(capsys):
    convert({"walk": panning(2, 8, 8), "../run": panning(3, 6, 10)}, "hero.json")
    status, out, _ = run(capsys, "hero.json", "--each", "-o", "out/{input}-{name}.gif", "--json")
    assert (status, names("out")) == (0, ["hero-_._run.gif", "hero-walk.gif"])
    assert [(one["frames"], one["width"]) for one in json.loads(out)] == [(2, 8), (3, 10)]


def test_ctrl_c_stops_the_jobs_and_leaves_nothing_half_written(capsys, monkeypatch):
    writing, interrupted, write = threading.Event(), threading.Event(), GifWriter.write
    shutdown = batch_run.ThreadPoolExecutor.shutdown

    def slow_write(writer, delta):
        writing.set()
        interrupted.wait(10)
        return write(writer, delta)

    def ctrl_c(_):
        writing.wait(60)
        raise KeyboardInterrupt

    def noticing_shutdown(pool, *arguments, **options):
        if writing.is_set():
            interrupted.set()
        shutdown(pool, *arguments, **options)

    inputs = [animation(f"{stem}.apng", frames=40) for stem in "abc"]
    monkeypatch.setattr(GifWriter, "write", slow_write)
    monkeypatch.setattr("concurrent.futures.Future.exception", ctrl_c)
    monkeypatch.setattr(batch_run.ThreadPoolExecutor, "shutdown", noticing_shutdown)
    with pytest.raises(KeyboardInterrupt):
        run(capsys, *inputs, "--each", "--threads", 1, "-o", "out/{name}.gif")
    assert names() == inputs
    assert not [thread for thread in threading.enumerate() if "batch" in thread.name]
