"""The HTTP side: who is let in, and which request goes where."""

import gc
import io
import json
import os
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from tempfile import TemporaryDirectory
from urllib.parse import parse_qs, urlsplit

from anim_dither.errors import AnimDitherError
from anim_dither.model.limits import MAX_SECONDS
from anim_dither.preview import page
from anim_dither.preview.channel import CancelledError, Channel
from anim_dither.preview.form import Form, Values
from anim_dither.preview.session import Session
from anim_dither.preview.uploads import MOST_UPLOAD_BYTES, Body

_LOOPBACK = "127.0.0.1"
MOST_REQUEST_BYTES = 2**16  # Every option at once takes a few kB.
_SILENCE_SECONDS = 60  # A connection that neither sends nor reads for so long is dropped.


@contextmanager
def serving(form: Form, port: int, explain: Callable[[BaseException], str]) -> Iterator["Server"]:
    """A server that listens already. Leaving ends its work, and removes its temporary files.

    `explain` puts any error into one line.
    """
    with ExitStack() as cleanup:
        folder = TemporaryDirectory(prefix="anim-dither-", ignore_cleanup_errors=True)
        session = Session(form, Path(cleanup.enter_context(folder)), explain)
        try:
            server = cleanup.enter_context(Server(port, session))
        except OSError as error:
            raise AnimDitherError(
                f"cannot listen on port {port} ({error.strerror}); choose another --port, or none"
            ) from None
        cleanup.callback(session.stop)
        yield server


class Server(ThreadingTCPServer):
    """Not an `HTTPServer`, which would ask the network for this machine's name."""

    daemon_threads = True
    allow_reuse_address = os.name == "posix"  # On Windows it lets another program take the port.
    request_queue_size = 64  # A slider that is dragged opens many connections.

    def __init__(self, port: int, session: Session) -> None:
        super().__init__((_LOOPBACK, port), _Handler)
        port = self.server_address[1]
        self.session = session
        self.token = secrets.token_urlsafe(24)
        self.address = f"http://{_LOOPBACK}:{port}/?token={self.token}"
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (_LOOPBACK, "localhost")}


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = _SILENCE_SECONDS
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with suppress(OSError, CancelledError):  # The page has left.
            super().handle()
        gc.collect(0)  # The command seldom collects, and a traceback's cycles hold whole frames.

    def log_message(self, format: str, *args: object) -> None:
        """Silent: each line would hold the token."""

    def do_GET(self) -> None:
        if (path := self._admitted_path()) == "/":
            nonce = secrets.token_urlsafe()
            self._begin("text/html; charset=utf-8", nonce)
            self.wfile.write(page.render(self.server.session.describe(), nonce))
        elif path is not None:
            self.send_error(HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        stated, session = self.headers.get("Content-Length", ""), self.server.session
        length = int(stated) if stated.isdecimal() and len(stated) < 20 else sys.maxsize
        is_small = length <= MOST_REQUEST_BYTES
        # Read even if it is refused: closing on unread bytes would lose our answer.
        body = self.rfile.read(length) if is_small else b""
        if (path := self._admitted_path()) is None:
            return
        channel = Channel(self.connection, session.stopping)
        if path == "/upload" and length <= MOST_UPLOAD_BYTES:
            self._begin("application/octet-stream")
            session.upload(
                Body((io.BytesIO(body) if is_small else self.rfile).read, length), channel
            )
        elif not is_small:
            self.send_error(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        elif not (task := session.tasks.get(path.removeprefix("/"))):
            self.send_error(HTTPStatus.NOT_FOUND)
        elif not (request := _parsed(body)):
            self.send_error(HTTPStatus.BAD_REQUEST)
        else:
            self._begin("application/octet-stream")
            session.answer(task, *request, channel)

    def _admitted_path(self) -> str | None:
        """None once refused. A foreign `Host` is a site that has pointed its name at us."""
        host, path, query = self.headers.get("Host", ""), "", ""
        with suppress(ValueError):
            _, _, path, query, _ = urlsplit(self.path)
        token = parse_qs(query).get("token", [""])[0]
        if (
            host in self.server.hosts
            and self.headers.get("Origin") in (None, f"http://{host}")
            and secrets.compare_digest(token.encode(), self.server.token.encode())
        ):
            return path
        self.send_error(HTTPStatus.FORBIDDEN, explain="Open the whole address that was printed")
        return None

    def _begin(self, content_type: str, nonce: str = "") -> None:
        own = f"'nonce-{nonce}'" if nonce else "'none'"
        self.send_response(HTTPStatus.OK)
        for name, value in {
            "Content-Type": content_type,
            "Cache-Control": "no-store",
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "same-origin",
            "Content-Security-Policy": f"default-src 'none'; script-src {own}; style-src {own}; "
            "connect-src 'self'; img-src data: blob:; base-uri 'none'; frame-ancestors 'none'",
        }.items():
            self.send_header(name, value)
        self.end_headers()


def _parsed(body: bytes) -> tuple[Values, float, str] | None:
    """The options, the time that the page shows, and the key of the subject that it shows."""
    with suppress(ValueError, RecursionError):
        match request := json.loads(body):
            case {"values": dict(values), "at": int(at) | float(at)} if 0 <= at <= MAX_SECONDS:
                return values, at, str(request.get("subject", ""))
    return None
