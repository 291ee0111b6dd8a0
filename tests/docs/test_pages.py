"""Each page's commands and snippets work, run from top to bottom in an empty folder."""

import os
import re
import runpy
import subprocess
import sys
from glob import glob
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest

from anim_dither import read_clip
from anim_dither.cli.commands import main
from tests.docs.inputs import Inputs
from tests.docs.pages import PAGES, ROOT, Command, Snippet, examples

# Double quotes suit cmd.exe too.
PROGRAMS = {
    "anim-dither": f'"{sys.executable}" -m anim_dither',
    "ffmpeg": f'"{imageio_ffmpeg.get_ffmpeg_exe()}"',
}


@pytest.fixture(scope="session")
def videos(tmp_path_factory):
    return tmp_path_factory.mktemp("videos")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """It is the home folder too, since a page may write there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))


def status_of(command):
    if command.needs_shell:
        line = re.sub(
            r"(?<!\S)(anim-dither|ffmpeg)(?= )", lambda name: PROGRAMS[name[0]], command.text
        )
        return subprocess.call(line, shell=True, env=os.environ | {"PYTHONPATH": str(ROOT)})
    arguments = []
    for word in command.words[1:]:
        is_pattern = "*" in word and word in command.text.split()  # Not in quotes.
        arguments += sorted(glob(word)) if is_pattern else [word]  # noqa: PTH207
    try:
        return main(arguments)
    except SystemExit as leaving:  # As after --help.
        return leaving.code or 0


def run_page(name, text, videos):
    inputs, variables = Inputs(videos, text), {"__name__": "__main__"}
    for example in examples(text):
        for word in example.names:
            inputs.provide(word)
        if isinstance(example, Snippet):
            exec(compile("\n" * (example.line - 1) + example.text, name, "exec"), variables)
        else:
            assert status_of(example) == 0, f"{name}:{example.line}: {example.text}"


@pytest.mark.parametrize(
    "path",
    [path for path in PAGES if any(examples(path.read_text(encoding="utf-8")))],
    ids=lambda path: path.name,
)
def test_a_pages_examples_run(path, videos):
    run_page(str(path), path.read_text(encoding="utf-8"), videos)
    if path.name == "recipes.md":
        check_the_piped_edits()
        check_the_cut_outs()
        check_the_palette_swap()


def pictures(name):
    return np.array([frame.pixels for frame in read_clip(name)], int)


def check_the_cut_outs():
    emoji, atlas = pictures("sticker.gif"), pictures("sticker.json")
    assert emoji.shape[1:3] == (128, 128) and Path("sticker.gif").stat().st_size <= 128_000
    for frames, side in ((emoji, 32), (atlas, 57)):
        solid = frames[..., 3] > 127
        assert solid.sum(axis=(1, 2)) == pytest.approx(side**2, rel=0.07)
        assert frames[solid][:, 1].max() < 60  # No green is left.


def check_the_palette_swap():
    greys, strip = pictures("map.json"), pictures("walk.swatch.png")[0, 0]
    drawn = strip[np.rint(greys[..., 0] / 255 * 15).astype(int)] * (greys[..., 3:] > 0)
    assert np.array_equal(drawn, pictures("walk.json"))


def check_the_piped_edits():
    clip, caption, turned, cut = (
        np.array([frame.pixels for frame in read_clip(name, fps=0.2)], int)
        for name in ("clip.mp4", "caption.gif", "turned.gif", "cut.gif")
    )
    assert np.abs(turned - np.rot90(clip, -1, (1, 2))).mean() < 3
    assert np.abs(cut - clip[[0, 2]]).mean() < 3
    rows = np.flatnonzero((np.abs(caption - clip) > 150).any(axis=(0, 2, 3)))
    assert len(rows) > 10 and rows[0] > clip.shape[1] / 2


@pytest.mark.parametrize(
    "text",
    [
        "    anim-dither clip.mp4 \\\n        --widht 9 -o a.gif\n",
        "```sh\nanim-dither clip.mp4 --start 99 -o a.gif\n```\n",
        "```python\nassert False\n```\n",
    ],
)
def test_a_broken_example_is_caught(text, videos):
    with pytest.raises(AssertionError):
        run_page("page.md", text, videos)


def test_only_examples_are_taken():
    text = "anim-dither x\n\n    anim-dither INPUT\n    anim-dither a\n```text\nanim-dither b\n```"
    assert list(examples(text)) == [Command(4, "anim-dither a")]


def test_the_option_reference_is_up_to_date():
    maker = runpy.run_path(str(ROOT / "docs" / "make_options.py"))
    assert maker["PAGE"].read_text(encoding="utf-8") == maker["page"](), "run `make docs`"
