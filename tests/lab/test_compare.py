import numpy as np
import pytest

import anim_dither
from anim_dither import convert
from anim_dither.options.settings import DEFAULT_QUALITY
from tests.clips import scenes
from tests.lab.scenes import (
    changes,
    decoded,
    printed_json,
    run,
    save_animation,
    save_stills,
    sliding_square,
)

ONE_RUN = ("--palette", "pico8", "--variant", "none hold=on")


@pytest.fixture
def stills(tmp_path):
    return save_stills(tmp_path / "stills", sliding_square())


def assert_is_a_conversion(row, stills, **settings):
    gif, flc = stills.with_name("out.gif"), stills.with_name("out.flc")
    settings |= {"dither": row["name"], "hold": row["hold"], "mix": row["mix"]}
    convert(stills, [gif, flc], palette="pico8", **settings)
    assert (row["gif_bytes"], row["flc_bytes"]) == (gif.stat().st_size, flc.stat().st_size)
    assert sum(row["bytes_by_frame"]) == row["gif_bytes"]
    source, shown = sliding_square(), decoded(gif)
    assert row["changed_by_frame"] == [0, *changes(shown).sum(axis=(1, 2))]
    assert row["unstable_pixels"] == (changes(shown) & ~changes(source)).sum()
    squares = np.square(source - shown.astype(float)).mean()
    assert row["psnr"] == pytest.approx(10 * np.log10(255**2 / squares), abs=0.01)


def test_every_figure_is_that_of_a_real_conversion(stills, capsys):
    result = printed_json(capsys, "compare", stills, "--palette", "pico8")
    assert [result[key] for key in ("frames", "width", "height", "colors")] == [5, 48, 32, 16]
    default, *others = result["variants"]
    assert (default["name"], default["quality"]) == ("default", DEFAULT_QUALITY)
    assert_is_a_conversion(default | {"name": None}, stills)
    for row in others:
        assert_is_a_conversion(row, stills, quality=100)
    unstable = [(row["name"], row["hold"]) for row in result["variants"] if row["unstable_pixels"]]
    assert unstable == [
        (name, False) for name in ("riemersma", "article", "floyd-steinberg", "atkinson")
    ]


def test_the_default_row_is_a_conversion_with_its_own_palette(stills, capsys):
    result = printed_json(capsys, "compare", stills, "--colors", 16, "--variant", "default")
    written = convert(stills, stills.with_name("a.gif"), colors=16)
    assert result["variants"][0]["gif_bytes"] == written["bytes"]


def test_no_standard_row_repeats_another(stills, capsys):
    result = printed_json(capsys, "compare", stills, "--palette", "pico8", "--quality", 100)
    films = [tuple(row["bytes_by_frame"]) for row in result["variants"]]
    assert len(set(films)) == len(films) == 11
    assert result["notices"] == ["left out, as the result is that of 'default': riemersma"]


def test_quality_applies_to_every_variant_but_the_article(stills, capsys):
    options = "--palette", "pico8", "--quality", 60, "--variant", "riemersma,bayer,article hold=on"
    result = printed_json(capsys, "compare", stills, *options)
    assert [row["quality"] for row in result["variants"]] == [60, 60, 100]
    for row in result["variants"]:
        assert_is_a_conversion(row, stills, quality=60)


def test_merged_and_uneven_frames_keep_their_place(tmp_path, capsys):
    stills = save_stills(tmp_path / "stills", sliding_square()[[0, 1, 1, 1, 2]])
    result = printed_json(capsys, "compare", stills, *ONE_RUN, "--delays", "23,500,21,34,26")
    (row,) = result["variants"]
    assert [size > 0 for size in row["bytes_by_frame"]] == [True, True, False, False, True]
    assert row["changed_by_frame"] == [0, 12, 0, 0, 12]


def test_scale_changes_the_bytes_and_not_the_picture(stills, capsys):
    small, large = (
        printed_json(capsys, "compare", stills, *ONE_RUN, "--scale", scale)["variants"][0]
        for scale in (1, 3)
    )
    assert large["gif_bytes"] > small["gif_bytes"]
    assert large["psnr"] == small["psnr"]


def test_a_long_clip_is_cut_with_a_notice(tmp_path, capsys):
    frames = np.arange(101, dtype=np.uint8).repeat(4).reshape(-1, 2, 2)
    clip = save_animation(tmp_path / "long.png", frames)
    cut = printed_json(capsys, "compare", clip, *ONE_RUN)
    assert cut["frames"] == 100
    assert "only the first 100 frames (10.00 s)" in cut["notices"][0]
    whole = printed_json(capsys, "compare", clip, *ONE_RUN, "--frames", 101)
    assert (whole["frames"], whole["notices"]) == (101, [])


@pytest.mark.parametrize(
    ("options", "notice"),
    [
        (("--palette", "bw", "--variant", "bayer queue=4"), "--queue has no effect"),
        (("--fps", 100, *ONE_RUN), "some frames are dropped"),
        (("--crop", "8x3", "--variant", "none"), "nothing is dithered"),
    ],
)
def test_surprises_get_a_notice(stills, capsys, options, notice):
    assert notice in " ".join(printed_json(capsys, "compare", stills, *options)["notices"])


@pytest.mark.parametrize("page", [[], ["-o", "page.html"]])
def test_the_terminal_gets_a_table(stills, capsys, monkeypatch, page):
    monkeypatch.chdir(stills.parent)
    assert run("compare", "stills", *ONE_RUN, *page) == 0
    titles, row, result = capsys.readouterr().out.splitlines()
    assert row.split()[:3] == ["none", "on", "100"]
    assert len(row) == len(titles)
    assert result == f"{'page.html' if page else 'stills'}: 5 frames, 48x32, 16 colours"
    assert stills.with_name("page.html").exists() == bool(page)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["stills", "-o", "out.gif"], 2, "end its name in .html"),
        (["stills", "-o", "old.html", "--frames", "0"], 2, "--frames cannot be '0'"),
        (["stills", "-o", "old.html", "--no-clobber"], 1, "there already"),
        (["missing.mp4", "-o", "old.html"], 1, "missing.mp4"),
        (["stills", "-o", "old.html", "--start", "9"], 1, "range is empty"),
        (["stills", "-o", "old.html/page.html"], 1, "cannot write"),
    ],
)
def test_a_failure_is_one_line_and_leaves_nothing(
    stills, capsys, monkeypatch, arguments, status, message
):
    monkeypatch.chdir(stills.parent)
    old = stills.with_name("old.html")
    old.write_text("old")
    assert run("compare", *arguments) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert (old.read_text(), sorted(stills.parent.iterdir())) == ("old", [old, stills])


def test_it_does_not_advise_local_palettes_which_it_ignores(tmp_path, caplog):
    frames = list(scenes())
    advice = convert(frames, tmp_path / "a.gif", colors=4)["notices"]
    assert any("local_palettes" in text for text in advice)
    caplog.clear()
    anim_dither.compare(frames, colors=4, variants=["none"])
    assert "local_palettes" not in caplog.text
