"""Asking a preview as its page does."""

import json
import struct
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np


def request(address, path="/", body=None, query=None, **headers):
    """The response, from the server at this printed address."""
    url = urlsplit(address)
    connection = HTTPConnection(url.hostname, url.port, timeout=300)
    target = f"{path}?{url.query if query is None else query}"
    connection.request("GET" if body is None else "POST", target, body, headers)
    return connection.getresponse()


def messages(address, task="render", at=0, **values):
    return _answers(address, task, json.dumps({"values": values, "at": at}))


def upload_body(files, **values):
    """`files` are names with their bytes."""
    listed = [[name, len(data)] for name, data in files.items()]
    header = json.dumps({"files": listed, "values": values, "isPalette": False}).encode()
    return b"".join([struct.pack(">I", len(header)), header, *files.values()])


def upload(address, files, **values):
    """The first answer. A body that is given as bytes is sent as it is."""
    body = files if isinstance(files, bytes) else upload_body(files, **values)
    first, _ = _answers(address, "upload", body)
    return first


def _answers(address, task, body):
    with closing(request(address, f"/{task}", body)) as answer:
        while lengths := answer.read(8):
            header, payload = map(answer.read, struct.unpack(">II", lengths))
            yield json.loads(header) | {"payload": payload}


def of_kind(kind, stream):
    return [message for message in stream if message["kind"] == kind]


def films(stream):
    """By stage: the times, the source's pictures and the result's."""
    found = {}
    for message in stream:
        if message["kind"] == "film":
            frames = []
        elif message["kind"] == "result":
            result = _pixels(message)
        elif message["kind"] == "source":
            frames.append((message["time"], _pixels(message), result))
        elif message["kind"] == "show":
            found[message["stage"]] = [np.array(part) for part in zip(*frames, strict=True)]
    return found


def _pixels(message):
    return np.frombuffer(message["payload"], np.uint8).reshape(message["height"], -1, 4)
