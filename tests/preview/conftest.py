import threading
from contextlib import ExitStack

import pytest

from anim_dither.cli.failures import explained
from anim_dither.preview import Form, serving
from tests.cli.session import animation
from tests.preview.browsing import settled


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The current one. It holds `clip.png`: ten frames of 48x48, in one second."""
    monkeypatch.chdir(tmp_path)
    animation("clip.png", frames=10, side=48)
    return tmp_path


@pytest.fixture
def serve():
    """Starts a preview in this process, and returns its server."""
    with ExitStack() as cleanup:

        def start(*inputs, empty=False, **values):
            form = Form([] if empty else inputs or ["clip.png"], "out", False, values)
            server = cleanup.enter_context(serving(form, 0, explained))
            threading.Thread(target=server.serve_forever, args=[0.01]).start()
            cleanup.callback(server.shutdown)
            return server

        yield start


@pytest.fixture
def visit(page, serve):
    """Opens a preview, paused. It may ask no other server, and log no error."""
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: message.type != "error" or problems.append(message.text))
    page.set_default_timeout(300_000)  # The first picture may have to compile.
    page.emulate_media(reduced_motion="reduce")

    def open_page(*inputs, **values):
        address = serve(*inputs, **values).address
        own = address.partition("?")[0]
        page.on("request", lambda sent: own[:-1] in sent.url or problems.append(sent.url))
        page.goto(address)
        return page if values.get("empty") else settled(page)

    yield open_page
    assert problems == []
