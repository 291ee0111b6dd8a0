"""A function that waits to be compiled."""

import opcode
import zlib
from collections.abc import Callable
from functools import cached_property
from types import CodeType
from typing import Any

import numpy as np

_LOAD_GLOBAL = opcode.opmap["LOAD_GLOBAL"]


class Helper:
    """A function for kernels to call."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        self.function = function
        self.inline = inline

    @cached_property
    def _numba_type_(self) -> object:
        """numba asks an object that it does not know for this."""
        from anim_dither.runtime.native.compiler import function_type

        return function_type(self)

    @cached_property
    def fingerprint(self) -> str:
        """Its code, with every constant and helper that it names, in whatever module."""
        code, names = self.function.__code__, self.function.__globals__
        used = [_described(names[name]) for name in _globals_of(code) if name in names]
        whole = code.co_code, code.co_consts, code.co_names, used, self.inline
        return f"{zlib.crc32(repr(whole).encode()):08x}"


def _globals_of(code: CodeType) -> list[str]:
    """As `dis.get_instructions` would tell, which is too slow for every start of the command."""
    steps = zip(code.co_code[::2], code.co_code[1::2], strict=True)
    return [code.co_names[number >> 1] for operation, number in steps if operation == _LOAD_GLOBAL]


def _described(value: object) -> object:
    if isinstance(value, Helper):
        return value.fingerprint
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, zlib.crc32(value.tobytes())
    if hasattr(value, "__name__"):  # A module, a type or a function of `simd`.
        return value.__name__, getattr(value, "_fields", None)
    return value
