import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from anim_dither.options.settings import OPTIONS
from tests.cli.session import run
from tests.clips import panning, shown

COMMAND = [sys.executable, "-m", "anim_dither"]


@pytest.fixture
def stills(tmp_path):
    folder = tmp_path / "stills"
    folder.mkdir()
    for number, frame in enumerate(panning(3, 24, 32)):
        Image.fromarray(frame).save(folder / f"{number}.png")
    return folder


def test_the_result_is_one_line_and_a_pipe_gets_no_progress(capsys, stills, tmp_path):
    status, out, err = run(capsys, stills, "-o", tmp_path / "a.gif", "--colors", 8)
    assert (status, err, out.count("\n")) == (0, [], 1)
    assert all(part in out for part in ("3 frames", "32x24", "8 colours", "stable"))


def test_json_describes_the_file(capsys, stills, tmp_path):
    path = tmp_path / "a.gif"
    summary = json.loads(run(capsys, stills, "-o", path, "--json", "--fps", 5)[1])
    expected = {"frames": 3, "width": 32, "height": 24, "duration": 0.6, "unstable_pixels": 0}
    assert summary.items() >= {**expected, "bytes": path.stat().st_size}.items()


def test_quiet_says_nothing(capsys, stills, tmp_path):
    assert run(capsys, stills, "-o", tmp_path / "a.gif", "--quiet", "--padding", 1) == (0, "", [])


@pytest.mark.parametrize("content", [None, b"", b"not a picture\n" * 9])
def test_bad_input_gets_one_line_and_status_1(capsys, tmp_path, content):
    path = tmp_path / "clip.mp4"
    if content is not None:
        path.write_bytes(content)
    status, out, (line,) = run(capsys, path, "-o", tmp_path / "a.gif")
    assert (status, out) == (1, "")
    assert "clip.mp4" in line
    assert not (tmp_path / "a.gif").exists()


def test_an_input_in_a_locked_folder_is_not_called_missing(capsys, tmp_path, monkeypatch):
    def locked(folder):  # Real permissions would not stop root.
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "iterdir", locked)
    status, _, (line,) = run(capsys, tmp_path / "clip.mp4", "-o", tmp_path / "a.gif")
    assert status == 1
    assert "Permission denied" in line


@pytest.mark.parametrize("arguments", ["-o b.gif", "a -o b.gif --quality 0", "a -o b.gif --qual 5"])
def test_wrong_usage_gets_one_line_and_status_2(capsys, arguments):
    status, out, err = run(capsys, *arguments.split())
    assert (status, out, len(err)) == (2, "", 1)


def test_a_name_cannot_steer_the_terminal(capsys, tmp_path):
    _, _, (line,) = run(capsys, "a\x1b[2J\nb.mp4", "-o", tmp_path / "a.gif")
    assert r"a\x1b[2J\nb.mp4" in line


def test_names_may_start_with_a_dash(capsys, stills, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stills.rename("-in 100%")
    output = "-out é.gif" if os.name == "nt" else "-out:é.gif"
    assert run(capsys, f"--output={output}", "--", "-in 100%")[0] == 0
    assert (tmp_path / output).exists()


def test_standard_input_to_standard_output(capsys, stills, tmp_path):
    run(capsys, stills, "-o", tmp_path / "a.gif")
    arguments = [*COMMAND, "-", "-o", "-", "--format", "gif", "--json"]
    done = subprocess.run(arguments, input=(tmp_path / "a.gif").read_bytes(), capture_output=True)
    (tmp_path / "b.gif").write_bytes(done.stdout)
    assert np.array_equal(shown(tmp_path / "b.gif", 3), shown(tmp_path / "a.gif", 3))
    assert json.loads(done.stderr.splitlines()[-1])["bytes"] == len(done.stdout)


def run_and_list_imports(*arguments):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout, {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_nothing_heavy(flag):
    out, imported = run_and_list_imports(flag)
    assert "anim_dither.cli" in imported
    assert not imported & {"numba", "sklearn"}
    assert flag != "--help" or all(option.flag in out for option in OPTIONS.values())


@pytest.mark.parametrize("options", [["--palette", "bw"], ["--crop", "4x4"]])
def test_scikit_learn_loads_only_for_k_means(stills, tmp_path, options):
    _, imported = run_and_list_imports(stills, "-o", tmp_path / "a.gif", *options)
    assert "llvmlite" in imported
    assert "sklearn" not in imported


def test_two_first_runs_at_once_say_that_they_compile_and_agree(stills, tmp_path):
    cold = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    options = ["--crop", "4x4"]  # Listing a few exact colours takes the fewest kernels.
    paths = [tmp_path / "a.hex", tmp_path / "b.hex"]
    runs = [
        subprocess.Popen([*COMMAND, stills, *options, "-o", path], env=cold, stderr=subprocess.PIPE)
        for path in paths
    ]
    assert [process.communicate()[1].count(b"compiling") for process in runs] == [1, 1]
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert list((tmp_path / "cache").rglob("*.kernel"))


def in_shell(script, *arguments, **variables):
    """Runs the command where the script says `"$@"`, with its output buffered as usual."""
    command = ["sh", "-c", script, "sh", *COMMAND, *map(str, arguments)]
    environment = {**os.environ, "PYTHONUNBUFFERED": "", **variables}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    return done.returncode, [line for line in done.stderr.splitlines() if "compiling" not in line]


@pytest.mark.skipif(os.name != "posix", reason="needs ulimit")
def test_no_room_for_compiled_code_does_not_stop_a_run(stills, tmp_path):
    arguments = [stills, "--crop", "4x4", "-o", tmp_path / "a.hex"]
    cache = tmp_path / "cache"
    assert in_shell('ulimit -f 1; "$@"', *arguments, NUMBA_CACHE_DIR=str(cache)) == (0, [])
    assert not [path for path in cache.rglob("*") if path.is_file()]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("output", ["a.gpl", "-"])
def test_a_full_standard_output_gets_one_line(stills, tmp_path, output):
    path = output if output == "-" else tmp_path / output
    options = ["--palette", "bw", "--format", "gpl", "--json"]
    status, (line,) = in_shell('"$@" >/dev/full', stills, *options, "-o", path)
    assert status == 1
    assert os.strerror(errno.ENOSPC) in line


@pytest.mark.parametrize("output", ["a.gpl", "-"])
def test_a_closed_pipe_ends_the_run_in_silence(stills, tmp_path, output):
    reader, writer = os.pipe()
    os.close(reader)
    path = output if output == "-" else tmp_path / output
    options = ["--palette", "bw", "--format", "gpl", "--json", "--quiet", "-o", path]
    done = subprocess.run([*COMMAND, stills, *options], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def test_single_quotes_work_in_the_systems_shell(stills, tmp_path):
    line = f'"{sys.executable}" -m anim_dither "{stills}" --each --palette bw -o '
    subprocess.run(f"{line}'{tmp_path}/{{name}}.gpl'", shell=True, check=True)
    assert (tmp_path / "stills.gpl").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
def test_closed_streams_do_not_stop_a_run(stills, tmp_path):
    assert in_shell('"$@" >&- 2>&-', stills, "--palette", "bw", "-o", tmp_path / "a.gpl") == (0, [])
    assert (tmp_path / "a.gpl").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_that_reports_no_size_still_gets_progress(stills, tmp_path):
    screen, terminal = os.openpty()
    arguments = [stills, "--palette", "bw", "--padding", "1", "-o", tmp_path / "a.gpl"]
    subprocess.run([*COMMAND, *arguments], stdout=terminal, stderr=terminal, check=True)
    drawn = b""
    while b"2 colours" not in drawn:
        drawn += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"reading" in drawn
    assert b"\x1b" not in drawn  # An old Windows console would print it.


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_being_stopped_while_writing_leaves_the_old_file_alone(stills, tmp_path, name):
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "a.gif").write_bytes(b"old")
    slow = ["--width", "3000", "--dither", "article", "--palette", "websafe"]
    process = subprocess.Popen(
        [*COMMAND, stills, *slow, "-o", folder / "a.gif"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while len(list(folder.iterdir())) == 1 and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(getattr(signal, name))
    said = process.communicate()[1].decode().splitlines()
    assert not [line for line in said if "error" in line or "Traceback" in line]
    assert (process.returncode, said[-1]) == (130, "anim-dither: interrupted")
    assert [path.read_bytes() for path in folder.iterdir()] == [b"old"]
