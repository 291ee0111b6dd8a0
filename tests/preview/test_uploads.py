"""An upload is its own bytes and nothing more: it leads to no other file or address."""

import io
import json
import shlex
import socket
import tempfile
import zipfile
from pathlib import Path

import pytest
from PIL import Image

from anim_dither import AnimDitherError, convert, read_clip
from anim_dither.preview.uploads import MOST_UPLOAD_BYTES
from anim_dither.read.streams import SealedFile
from tests.cli.session import run
from tests.preview.client import films, messages, of_kind, request, upload, upload_body


@pytest.fixture
def temporary(folder, monkeypatch):
    """Holds the preview's own folder."""
    (path := folder / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(path))
    return path


def still(color, side=8):
    Image.new("RGB", (side, side), color).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def playlist(target):
    return f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{target}\n#EXT-X-ENDLIST\n".encode()


def atlas(sheet):
    frame = {"frame": {"x": 0, "y": 0, "w": 4, "h": 4}}
    return json.dumps({"frames": {"a": frame}, "meta": {"image": sheet}}).encode()


CONCAT = b"ffconcat version 1.0\nfile private.mp4\n"


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.m3u8", playlist("private.mp4")),
        ("a.mp4", CONCAT),
        ("a.png", CONCAT),
        ("a.json", atlas("private.png")),
        ("a.gif", atlas("private.png")),
    ],
)
def test_what_leads_to_a_neighbour_when_named_does_not_when_sealed(name, data):
    convert("clip.png", "private.mp4", palette="bw", end=0.3)
    Path("private.png").write_bytes(still("red"))
    Path(name).write_bytes(data)
    assert next(iter(read_clip(name))).pixels.any()
    with pytest.raises(AnimDitherError, match=f"{name}: this kind of file may lead to other"):
        read_clip(SealedFile(Path(name), name))


def test_an_upload_reaches_no_file_and_no_address_and_leaves_nothing(temporary, serve, folder):
    Path("private.png").write_bytes(still("red"))
    address = serve(empty=True).address
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/a.mp4"
        for files in (
            {"a.m3u8": playlist(url)},
            {"a.m3u8": playlist(folder / "private.png")},
            {"a.json": atlas("../../../private.png")},
            {"a.png": still("blue"), "b.json": atlas("0.png")},
            {"a.svg": b'<svg width="8" height="8"><image href="../../../private.png"/></svg>'},
        ):
            assert upload(address, files)["message"]["text"].startswith(f"{max(files)}: ")
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert not any(path.is_file() for path in temporary.rglob("*"))


def test_a_name_chooses_no_path_and_is_no_pattern(temporary, serve, folder):
    address = serve(empty=True).address
    names = ["../../../up.png", f"{folder}/up.png", "..\\up.png", "*.png", "%d.png", "clip.png"]
    for name in (*names, "-", "..", "", "nul", "a\0\n.png", "猫" * 300, "a.swatch.x"):
        assert upload(address, {name: still("blue")})["kind"] == "opened", name
        (kept,) = (
            path
            for path in temporary.rglob("*")
            if path.is_file() and "out" not in path.parts and path.suffix != ".gpl"
        )
        assert kept.stem == "0"
        _, source, _ = films(messages(address, format="png"))["whole"]
        assert source.shape[0] == 1 and (source == (0, 0, 255, 255)).all(), name
    assert sorted(path.name for path in folder.iterdir()) == ["clip.png", "temporary"]


def test_an_upload_must_be_within_the_limit_and_well_formed(serve):
    address = serve().address
    with request(address, "/upload", "", **{"Content-Length": str(MOST_UPLOAD_BYTES + 1)}) as one:
        assert one.status == 413
    whole = upload_body({"a.png": still("blue")})
    for body in (b"", b"\xff" * 9, whole[:-1], whole + b"x", upload_body({})):
        assert "not in the page's form" in upload(address, body)["message"]["text"]


def test_the_options_that_come_with_an_upload_name_no_file(serve):
    Path("private.hex").write_text("123456\nabcdef\n")
    address = serve().address
    assert upload(address, {"a.png": still("blue")}, palette="private.hex")["kind"] == "opened"
    assert of_kind("error", messages(address, palette="private.hex"))
    with request(address) as page:
        assert b"private" not in page.read()


def test_stills_of_different_sizes_get_one_canvas(serve):
    address = serve(empty=True).address
    assert upload(address, {"a.png": still("blue"), "b.png": still("red", 20)})["kind"] == "opened"
    with request(address) as page:
        assert b'"values": {"width": "8", "height": "8"}' in page.read()


def test_an_uploads_atlas_is_the_commands_and_replaces_no_input(serve, capsys):
    address, name = serve(empty=True).address, "my walk.png"
    upload(address, {name: Path("clip.png").read_bytes()})
    values = {"format": "json", "palette": "bw"}
    line = next(messages(address, **values))["shells"]["bash, zsh"]
    (download,) = of_kind("bytes", messages(address, "save", **values))
    Path("clip.png").rename(name)
    assert run(capsys, *shlex.split(line)[1:])[0] == 0
    archive = zipfile.ZipFile(io.BytesIO(download["payload"]))
    assert archive.namelist() == ["my walk-2.json", "my walk-2.png"]
    assert all(archive.read(file) == Path(file).read_bytes() for file in archive.namelist())


def test_a_tab_that_shows_an_earlier_input_is_told_so(serve):
    server = serve()
    body = json.dumps({"values": {}, "at": 0, "subject": server.session.describe()["subject"]})
    upload(server.address, {"a.png": still("blue")})
    with request(server.address, "/save", body) as answer:
        assert answer.read()[8:] == b'{"kind": "opened"}'
