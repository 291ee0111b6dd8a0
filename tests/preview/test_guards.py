"""Who is let in, what they can make the preview do, and how it starts and ends."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from anim_dither.preview.server import MOST_REQUEST_BYTES
from tests.cli.session import animation, run
from tests.preview.client import messages, of_kind, request

BODY = json.dumps({"values": {}, "at": 0})


def status(*arguments, **keywords):
    with request(*arguments, **keywords) as response:
        return response.status


def test_it_listens_on_the_loopback_alone_with_a_token_of_its_own(serve):
    one, other = serve(), serve()
    assert one.socket.getsockname()[0] == "127.0.0.1"
    assert one.token != other.token
    assert status(one.address) == 200
    assert status(one.address, query=f"token={other.token}") == 403


@pytest.mark.parametrize(
    ("path", "body"), [("/", None), ("/render", BODY), ("/save", BODY), ("/upload", BODY)]
)
def test_a_request_without_the_token_or_from_elsewhere_is_refused(serve, path, body):
    server = serve()
    port = server.server_address[1]
    for wrong in (
        {"query": ""},
        {"query": f"token={server.token[:-1]}"},
        {"query": "token=%C3%A9"},
        {"Host": f"example.test:{port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://example.test"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
    ):
        assert status(server.address, path, body, **wrong) == 403, wrong
    assert status(server.address, path, body, Origin=f"http://127.0.0.1:{port}") == 200


def test_a_request_must_be_small_and_well_formed(serve):
    address = serve().address
    for length in (MOST_REQUEST_BYTES + 1, -1, "9" * 5000):
        assert status(address, "/render", "", **{"Content-Length": str(length)}) == 413
    for body in ("", "[]", "[" * 50_000, '{"values": {}, "at": NaN}', b"\xff"):
        assert status(address, "/render", body) == 400


def test_the_page_can_read_no_file_but_those_on_the_command_line(serve):
    for name in ("given.hex", "private.hex", "#000,#fff"):
        Path(name).write_text("123456\nabcdef\n")
    address = serve(palette="given.hex").address
    for path in ("/private.hex", "/../private.hex", "/clip.png", "/page.html"):
        assert status(address, path) == 404
    for palette in ("private.hex", "./bw", "#000,#fff", ["private.hex"]):
        answer = list(messages(address, palette=palette))
        assert [message["kind"] for message in answer] == ["error", "done"]
        assert answer[0]["message"]["option"] == "palette"
    shown = of_kind("show", messages(address, palette="given.hex"))
    assert shown[-1]["colors"] == ["#123456ff", "#abcdefff"]


def test_the_page_can_write_no_file(serve, folder):
    address = serve().address
    for values in ({"output": "a.gif"}, {"format": "gif/../../a.gif"}, {"inputs": ["a"]}):
        assert of_kind("error", messages(address, "save", **values))
    assert of_kind("download", messages(address, "save", palette="bw"))
    assert [path.name for path in folder.iterdir()] == ["clip.png"]


@pytest.mark.skipif(os.name == "nt", reason="a test cannot press Ctrl-C there")
def test_ctrl_c_during_a_save_of_piped_input_leaves_nothing(folder):
    (temporary := folder / "temporary").mkdir()
    command = [sys.executable, "-m", "anim_dither", "preview", "-", "--no-browser", "--quiet"]
    environment = os.environ | {"TMPDIR": str(temporary), "PYTHONPATH": os.pathsep.join(sys.path)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with (
        Path("clip.png").open("rb") as clip,
        subprocess.Popen(
            command,
            stdin=clip,
            env=environment,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **pipes,
        ) as process,
    ):
        try:
            address = process.stdout.readline().strip()
            saving = messages(address, "save", palette="bw", width="500", fps="50", speed="0.01")
            assert any(message.get("activity") == "reading" for message in saving)
            assert any(temporary.iterdir())
        finally:
            process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "anim-dither: interrupted\n")
    assert sorted(path.name for path in folder.rglob("*")) == ["clip.png", "temporary"]


def test_a_bad_start_is_one_line_and_no_address(serve, capsys):
    taken = serve().server_address[1]
    for arguments, cause in (
        (["missing.mp4"], "missing.mp4: no such file"),
        (["clip.png", "--port", taken], f"cannot listen on port {taken}"),
        (["clip.png", "--port", "x"], "--port cannot be"),
        (["clip.png", "--colors", "1"], "--colors cannot be"),
        (["clip.png", "-o", "a.gpl"], "a.gpl: the preview saves"),
    ):
        failed, out, (line,) = run(capsys, "preview", "--no-browser", *arguments)
        assert failed and not out and cause in line


@pytest.mark.parametrize(
    ("rest", "made"),
    [
        ([], "preview.gif"),
        (["clip.png", "-o", "a.gif"], "a.gif"),
        (["clip.png", "--each"], "clip.gif"),
    ],
)
def test_a_file_named_preview_still_converts(capsys, rest, made):
    animation("preview", side=48)
    assert run(capsys, "preview", *rest, "--palette", "bw")[0] == 0
    assert Path(made).exists()


def test_a_file_named_preview_does_not_hide_the_command(capsys):
    animation("preview")
    assert "--port cannot be" in run(capsys, "preview", "clip.png", "--port", "x")[2][0]
