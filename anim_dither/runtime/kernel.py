"""Compiling per-pixel loops with numba."""

import inspect
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from anim_dither.model import delta
from anim_dither.runtime import simd

F = TypeVar("F", bound=Callable[..., Any])

# No reference counting: kernels never allocate, and counting would cost more than their work.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

signed = cast(Callable[[Any], int], np.int64)
"""`int` for kernels. numba's own leaves unsigned numbers so, and mixes those into floats."""


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """numba's own cache fails the whole call when the disk is full."""

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            with suppress(OSError):
                self.flush()  # The index is written first, and must not point to older code.


def kernel(function: F) -> F:
    """Compile on first call, without the GIL, and keep the machine code for later runs.

    A kernel cannot allocate and checks no bounds: its Python wrapper does both.
    """
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(OSError, RuntimeError):  # No source to read, or no folder for a cache.
        # numba notices edits to the kernel's own file only, and names its cache after the kernel.
        function.__qualname__ += f"_{_fingerprint(inspect.getmodule(function)):08x}"
        compiled._cache = _OptionalCache(function)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """Compile a helper into each kernel that calls it."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def noinline(function: F) -> F:
    """Compile a helper that is too large, or too rarely needed, to copy into a loop."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def warm_up() -> None:
    """Load numba's machinery in a thread. The first kernel would otherwise wait for it."""
    threading.Thread(target=global_compiler_lock(cpu_target.target_context.refresh)).start()


@contextmanager
def when_compiling(callback: Callable[[], None]) -> Iterator[None]:
    """Call back each time that a kernel is not in the cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            callback()

        def on_end(self, _: object) -> None:
            """Only the start is news."""

    with event.install_listener("numba:compile", Listener()):
        yield


@cache
def _fingerprint(module: Any) -> int:
    """A checksum of the modules whose helpers and constants get compiled into this one's."""
    helpers = (value for value in vars(module).values() if numba.extending.is_jitted(value))
    sources = {inspect.getmodule(helper.py_func) for helper in helpers} - {module}
    checksums = [_fingerprint(source) for source in sources]
    checksums += [zlib.crc32(Path(inspect.getfile(own)).read_bytes()) for own in (delta, simd)]
    checksums += [zlib.crc32(Path(inspect.getfile(own or module)).read_bytes()) for own in sources]
    return sum(checksums) % 2**32
