"""Machine code on disk, one file for each kernel and layout. A file that is not whole is a miss."""

import os
import sys
import tempfile
import time
import zlib
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from anim_dither.runtime.native.calling import MachineCode, processor
from anim_dither.runtime.native.helper import Helper

_HERE = Path(__file__).parent
_GENERATORS = (
    "compiler.py",
    "linking.py",
    "lowering.py",
    "calling.py",
)  # They shape every kernel's code.
_CHECKSUM_BYTES = 4
_LONGEST_COMPILE = 10  # Seconds. An older claim is that of a process that was killed.
_POLL_SECONDS = 0.02

_claims: set[Path] = set()


def name_for(helper: Helper, layout: Hashable) -> str:
    variant = zlib.crc32(repr((_named(layout), _toolchain())).encode())
    return f"{helper.function.__name__.strip('_')}-{helper.fingerprint}-{variant:08x}.kernel"


def _named(layout: object) -> object:
    """A named tuple's fields count, not only its type's name."""
    if isinstance(layout, tuple):
        return [_named(part) for part in layout]
    return getattr(layout, "_fields", layout)


@cache
def _toolchain() -> tuple[object, ...]:
    checksums = []
    for name in _GENERATORS:
        with suppress(OSError):  # A frozen program has no source, and never changes.
            checksums.append(zlib.crc32((_HERE / name).read_bytes()))
    return sys.implementation.cache_tag, processor(), checksums


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "anim-dither")
        return
    yield _HERE / "__pycache__"
    from platformdirs import user_cache_path

    yield user_cache_path("anim-dither", appauthor=False)


def _writable_folder() -> Path | None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def is_writable() -> bool:
    return _writable_folder() is not None


def read(name: str) -> MachineCode | None:
    for folder in _folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            checksum, body = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if body and checksum == zlib.crc32(body).to_bytes(_CHECKSUM_BYTES):
                symbol, _, data = body.partition(b"\n")
                return MachineCode(symbol.decode(), data)
    return None


def write(name: str, code: MachineCode) -> None:
    """If there is no room, the next run compiles again."""
    if folder := _writable_folder():
        body, partial = code.symbol.encode() + b"\n" + code.data, folder / f"{name}.{os.getpid()}"
        try:
            partial.write_bytes(zlib.crc32(body).to_bytes(_CHECKSUM_BYTES) + body)
            partial.replace(folder / name)
        except OSError:
            with suppress(OSError):
                partial.unlink()


@contextmanager
def claimed(name: str) -> Iterator[None]:
    """Wait while another process compiles this kernel, and make others wait meanwhile."""
    folder = _writable_folder()
    if folder is None:
        yield
        return
    claim = folder / f"{name}.claim"
    with suppress(OSError):
        while abs(time.time() - claim.stat().st_mtime) < _LONGEST_COMPILE:
            time.sleep(_POLL_SECONDS)
    with suppress(OSError):
        _claims.add(claim)
        claim.touch()
    try:
        yield
    finally:
        _release(claim)


def release_claims() -> None:
    """For a process that is about to end in the middle of compiling."""
    for claim in tuple(_claims):
        _release(claim)


def _release(claim: Path) -> None:
    _claims.discard(claim)
    with suppress(OSError):
        claim.unlink()
