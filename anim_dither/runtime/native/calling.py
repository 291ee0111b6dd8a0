"""Calling machine code: all the arguments go in one array of 64-bit words.

A whole number is one word, a float is its bits, and an array is the address of its Python object,
from which the kernel reads the data's address and the shape. Tuples are their fields in order.
"""

import ctypes
import os
import struct
from array import array
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Words: TypeAlias = list[int]
Entry: TypeAlias = Callable[[tuple[object, ...], Words], int]
"""Takes the arguments, and the same as words."""

# numba's convention: (where the result goes, where an exception goes, our words) -> a status.
_Function = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_RETURNED = (0, -2)  # With a value, and with None.
_WORD = 8
_RESULT, _EXCEPTION, _ARGUMENTS = range(3)  # The places in the array of words.
# Those of numba's settings that change the code which it makes.
_CODE_SETTINGS = (
    *("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX", "NUMBA_OPT", "NUMBA_DEBUGINFO"),
    *("NUMBA_BOUNDSCHECK", "NUMBA_LOOP_VECTORIZE", "NUMBA_SLP_VECTORIZE"),
)
# LLVM resolves all outside symbols or none, and llvmlite does not say which. This pointer does.
_WITNESS = """
declare void @anim_dither_outside()
@witness = global ptr @anim_dither_outside
"""


class MachineCode(NamedTuple):
    """An object file, and the name of its entry."""

    symbol: str
    data: bytes


def flatten(arguments: tuple[object, ...]) -> tuple[Hashable, Words]:
    """The arguments' layout, which has all that a compiler must know of them, and their words."""
    words = [0] * _ARGUMENTS
    return _flattened(arguments, words), words


def _flattened(value: Any, words: Words) -> Hashable:
    kind = type(value)
    if isinstance(value, np.ndarray):
        words.append(id(value))
        return value.dtype.char, value.ndim, value.flags.c_contiguous
    if isinstance(value, tuple):
        return kind, *[_flattened(field, words) for field in value]
    if isinstance(value, bool | np.bool_):
        words.append(int(value))
        return "boolean"
    if isinstance(value, int | np.integer):
        words.append(int(value))
        return "int64"
    if isinstance(value, float | np.floating):
        words.extend(struct.unpack("q", struct.pack("d", value)))
        return "float32" if kind is np.float32 else "float64"
    if value is None:
        return "none"
    raise TypeError(f"a kernel cannot take a {kind.__name__}")


@cache
def processor() -> str:
    """All that machine code depends on, besides its source."""
    import llvmlite
    from llvmlite import binding

    chosen = {name: os.environ[name] for name in _CODE_SETTINGS if name in os.environ}
    name, features = chosen.get("NUMBA_CPU_NAME", binding.get_host_cpu_name()), ""
    if "NUMBA_CPU_FEATURES" not in chosen and name != "generic":
        with suppress(RuntimeError):  # LLVM cannot tell on every system.
            features = binding.get_host_cpu_features().flatten()
    system = llvmlite.__version__, binding.get_process_triple(), name, features
    return repr((system, chosen))


def load(code: MachineCode | None) -> Entry | None:
    """None if there is no code, or it needs a symbol that this process lacks."""
    if code is None:
        return None
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    machine = target.create_target_machine(opt=0, jit=True)  # It compiles only the witness.
    binding.add_symbol("anim_dither_outside", 1)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(_WITNESS), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(code.data))
    engine.finalize_object()
    if not ctypes.c_void_p.from_address(engine.get_global_value_address("witness")):
        return None
    function = _Function(engine.get_function_address(code.symbol))
    engine.detach()  # The code must stay, even for a thread that outlives the interpreter.

    def call(arguments: tuple[object, ...], words: Words) -> int:
        block = array("q", words)
        start = block.buffer_info()[0]
        status = function(start, start + _EXCEPTION * _WORD, start + _ARGUMENTS * _WORD)
        if status not in _RETURNED:
            raise RuntimeError(f"the kernel {code.symbol} raised an exception")
        return block[_RESULT]

    return call
