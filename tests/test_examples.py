import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import anim_dither
from tests.clips import panning

FOLDER = Path(__file__).parents[1] / "examples"
BATCH = FOLDER / "dask_batch.py"


def run(script, *arguments):
    return subprocess.run([sys.executable, script, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(
    "script", sorted(set(FOLDER.glob("*.py")) - {BATCH}), ids=lambda script: script.name
)
def test_an_example_runs_and_reports_what_it_made(script, tmp_path):
    done = run(script, tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout
    assert any(tmp_path.iterdir())


def test_a_local_dask_cluster_writes_the_same_bytes_and_sends_errors_back(tmp_path):
    pytest.importorskip("distributed")
    clips, out = tmp_path / "clips", tmp_path / "out"
    clips.mkdir()
    (clips / "empty.mp4").touch()
    for count in (2, 3):
        first, *rest = map(Image.fromarray, panning(count, 12, 16))
        first.save(clips / f"{count}.png", save_all=True, append_images=rest, duration=100)

    done = run(BATCH, out, clips)
    assert done.returncode == 1
    # Dask logs to standard error too, and may do so while its cluster closes.
    errors = [line for line in done.stderr.splitlines() if line.startswith(str(clips))]
    assert [line.partition(": ")[0] for line in errors] == [str(clips / "empty.mp4")]
    assert sorted(line[:15] for line in done.stdout.splitlines()) == [
        "2.png: 2 frames",
        "3.png: 3 frames",
    ]
    anim_dither.convert(clips / "3.png", tmp_path / "alone.gif", palette="gray16")
    assert (out / "3.png.gif").read_bytes() == (tmp_path / "alone.gif").read_bytes()


def test_the_c_player_shows_the_frames_of_the_deltas(tmp_path):
    compiler = shutil.which("cc") or pytest.skip("there is no C compiler")
    example, clip, player = (
        runpy.run_path(FOLDER / "c_array.py"),
        tmp_path / "a.apng",
        tmp_path / "p",
    )
    frames = np.array(panning(4, 64, 100))
    frames[3] = frames[2]
    frames[3, 40:, 90:] = 0  # A small change, after a long run of none.
    anim_dither.convert(frames, clip, delays=[50, 300, 100])
    example["main"](tmp_path, clip)
    source = FOLDER / "c_array_player.c"
    subprocess.run([compiler, "-Wall", "-Werror", "-I", tmp_path, source, "-o", player], check=True)
    words = subprocess.run([player], capture_output=True, text=True, check=True).stdout.split()

    screens = np.frombuffer(bytes.fromhex("".join(words[1::2])), np.uint8).reshape(-1, 8, 128)
    rows = np.arange(64)
    shown = screens[:, rows // 8] >> (rows % 8)[:, None] & 1
    deltas = anim_dither.iter_deltas(clip, "bw", quality=100, **example["SETTINGS"])
    assert np.array_equal(shown, [delta.picture for delta in deltas])
    assert words[::2] == ["50", "300", "100", "100"]
