"""Compiling a kernel with numba, into machine code that needs no numba to run."""

from collections.abc import Hashable, Iterator
from itertools import count
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from anim_dither.errors import AnimDitherError
from anim_dither.runtime.native import lowering
from anim_dither.runtime.native.calling import Entry, MachineCode
from anim_dither.runtime.native.helper import Helper

# No reference counting: kernels never allocate, and counting would cost more than their work.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_WORD = ir.IntType(64)
# The fields of numpy's array object, in words after Python's own header. They are its public ABI.
_DATA, _SHAPE, _STRIDES = (object.__basicsize__ // 8 + field for field in (0, 2, 3))

_helpers: list[object] = []  # Their types hold them only weakly.

lowering.register()


def function_type(helper: Helper) -> object:
    _helpers.append(_linkable(helper.function, helper.inline))
    return numba.typeof(_helpers[-1])


def machine_code(helper: Helper, layout: Hashable) -> MachineCode | None:
    """None if this numba does not hand its code over in the way that we know."""
    if numba.config.DISABLE_JIT:
        raise AnimDitherError(
            "NUMBA_DISABLE_JIT is set, and anim-dither's loops have to be compiled; unset it, or "
            "run `anim-dither warm-up` once without it"
        )
    body = _linkable(helper.function, inline=True)
    try:
        unpack = _unpacker(_type_of(layout))

        def entry(words: Any) -> Any:
            return body(*unpack(words))

        signature = (types.CPointer(types.int64),)
        compiled = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(entry)
        compiled.compile(signature)
        result = compiled.overloads[signature]
        _, _, (data, _) = result.library.serialize_using_object_code()
        return MachineCode(result.fndesc.mangled_name, data)
    except Exception:  # A fault in the kernel itself comes up again in `through_numba`.
        return None


def through_numba(helper: Helper) -> Entry:
    """numba's ordinary way of calling, which has to compile in every run."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(helper.function)
    return lambda arguments, _: compiled(*arguments)


def _linkable(function: Any, inline: bool) -> Any:
    return numba.njit(forceinline=inline, no_cpython_wrapper=True, **_OPTIONS)(function)


def _type_of(layout: Any) -> Any:
    if isinstance(layout, str):
        return getattr(types, layout)
    if isinstance(layout[0], str):
        code, dimensions, is_contiguous = layout
        element = numba.from_dtype(np.dtype(code))
        return types.Array(element, dimensions, "C" if is_contiguous else "A")
    kind, *fields = layout
    return types.BaseTuple.from_types([_type_of(field) for field in fields], kind)


def _unpacker(arguments: Any) -> Any:
    """A function of kernels that makes these arguments from the words of `calling.flatten`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = (_word_at(builder, values[0], place) for place in count())
        return _unpacked(context, builder, arguments, words)

    return intrinsic(lambda typing, words: (arguments(words), generate))


def _word_at(builder: Any, words: Any, place: int) -> Any:
    if words.type == _WORD:
        words = builder.inttoptr(words, _WORD.as_pointer())
    return builder.load(builder.gep(words, [_WORD(place)]))


def _unpacked(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        fields = [_unpacked(context, builder, field, words) for field in kind]
        return context.make_tuple(builder, kind, fields)
    if kind is types.none:
        return context.get_dummy_value()
    word = next(words)
    if isinstance(kind, types.Float):
        return context.cast(builder, builder.bitcast(word, ir.DoubleType()), types.float64, kind)
    if not isinstance(kind, types.Array):
        return context.cast(builder, word, types.int64, kind)

    array = context.make_array(kind)(context, builder)
    shape, strides = (
        [_word_at(builder, _word_at(builder, word, field), axis) for axis in range(kind.ndim)]
        for field in (_SHAPE, _STRIDES)
    )
    size = _WORD(kind.dtype.bitwidth // 8 if kind.dtype is not types.boolean else 1)
    data = builder.inttoptr(_word_at(builder, word, _DATA), array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
    )
    return array._getvalue()
