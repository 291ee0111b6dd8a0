"""`Vec4`: four floats in one SIMD register, for use inside kernels.

A colour is a `Vec4`, so a kernel says `wanted - shown` and the CPU does it in one instruction.
These are LLVM's portable vector instructions, with no fused or reordered arithmetic, so a result
never depends on how a loop was unrolled.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Vectors: TypeAlias = NDArray[np.float32]
"""A C-contiguous array whose last axis has length 4."""


BLOCK = 8
"""How many words `copy_block` copies."""


class Vec4(Protocol):
    def __add__(self, other: "Lanes") -> "Vec4": ...
    def __sub__(self, other: "Lanes") -> "Vec4": ...
    def __mul__(self, other: "Lanes") -> "Vec4": ...
    def __truediv__(self, other: "Lanes") -> "Vec4": ...


Lanes: TypeAlias = Vec4 | float
"""A number stands for itself in all four lanes."""


class _Vec4Type(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Vec4")


_VEC4 = _Vec4Type()
_WORDS = object()
_INT = ir.IntType(32)
_INTS = ir.VectorType(_INT, 4)
_BYTES = ir.VectorType(ir.IntType(8), 4)
_FLOATS = ir.VectorType(ir.FloatType(), 4)
register_model(_Vec4Type)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _define(emit: Callable[..., Any], result: Any, *kinds: Any, function: Any = None) -> Any:
    """A function, or an overload of an operator, that compiles to `emit(builder, *arguments)`."""
    is_operator = function is not None

    def only_in_kernels(*_: object) -> None:
        raise TypeError("Vec4 exists only inside kernels")

    def typer(a: Any, b: Any = None, c: Any = None, d: Any = None, e: Any = None) -> Any:
        return result if a == _VEC4 or not is_operator else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = zip(values, signature.args, kinds, strict=True)
        emitted = emit(builder, *(_convert(context, builder, *argument) for argument in arguments))
        return context.get_dummy_value() if result is types.none else emitted

    function = function or only_in_kernels
    type_callable(function)(lambda context: typer)
    first = _Vec4Type if is_operator else types.Any
    lower_builtin(function, first, *[types.Any] * (len(kinds) - 1))(lower)
    return function


def _convert(context: Any, builder: Any, value: Any, given: Any, kind: Any) -> Any:
    if kind is types.Array:
        if given.layout != "C" or given.dtype != types.float32:
            raise TypeError("vectors live in C-contiguous float32 arrays")
        first = context.make_array(given)(context, builder, value).data
        return builder.bitcast(first, _FLOATS.as_pointer())
    if kind is _WORDS:
        if given.layout != "C" or given.dtype != types.uint32:
            raise TypeError("words live in C-contiguous uint32 arrays")
        return context.make_array(given)(context, builder, value).data
    if kind is _VEC4 and given != _VEC4:
        return _gather(builder, *[context.cast(builder, value, given, types.float32)] * 4)
    return context.cast(builder, value, given, kind)


def _gather(builder: Any, *lanes: Any) -> Any:
    vector = ir.Constant(_FLOATS, ir.Undefined)
    for position, value in enumerate(lanes):
        vector = builder.insert_element(vector, value, _INT(position))
    return vector


def _load(builder: Any, first: Any, index: Any) -> Any:
    return builder.load(builder.gep(first, [index]), align=4)


def _store(builder: Any, first: Any, index: Any, vector: Any) -> None:
    builder.store(vector, builder.gep(first, [index]), align=4)


def _total(builder: Any, vector: Any) -> Any:
    for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
        vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, _INTS(order)))
    return builder.extract_element(vector, _INT(0))


def _pick(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _truncate(builder: Any, vector: Any) -> Any:
    return builder.sitofp(builder.fptosi(vector, _INTS), _FLOATS)


def _channels(builder: Any, rgba: Any) -> Any:
    return builder.uitofp(builder.bitcast(rgba, _BYTES), _FLOATS)


def _rgba(builder: Any, vector: Any) -> Any:
    return builder.bitcast(builder.trunc(builder.fptosi(vector, _INTS), _BYTES), _INT)


def _bits(builder: Any, vector: Any) -> Any:
    return builder.sitofp(builder.bitcast(vector, _INTS), _FLOATS)


def _from_bits(builder: Any, vector: Any) -> Any:
    return builder.bitcast(builder.fptosi(vector, _INTS), _FLOATS)


def _copy_block(builder: Any, target: Any, to: Any, source: Any, start: Any, tag: Any) -> None:
    block = ir.VectorType(_INT, BLOCK)
    words, place = (
        builder.bitcast(builder.gep(array, [at]), block.as_pointer())
        for array, at in ((source, start), (target, to))
    )
    first = builder.insert_element(block(ir.Undefined), tag, _INT(0))
    tags = builder.shuffle_vector(first, first, block(None))
    builder.store(builder.or_(builder.load(words, align=4), tags), place, align=4)


for _name in ("add", "sub", "mul", "truediv"):
    _emit = getattr(ir.IRBuilder, "f" + _name.removeprefix("true"))
    _define(_emit, _VEC4, _VEC4, _VEC4, function=getattr(operator, _name))
    _define(_emit, _VEC4, _VEC4, _VEC4, function=getattr(operator, "i" + _name))

vec4: Callable[[Any, Any, Any, Any], Vec4] = _define(_gather, _VEC4, *[types.float32] * 4)
repeat: Callable[[Any], Vec4] = _define(lambda builder, vector: vector, _VEC4, _VEC4)
lane: Callable[[Vec4, int], float] = _define(
    ir.IRBuilder.extract_element, types.float32, _VEC4, types.int32
)
total: Callable[[Vec4], float] = _define(_total, types.float32, _VEC4)
lower: Callable[[Vec4, Lanes], Vec4] = _define(_pick("<"), _VEC4, _VEC4, _VEC4)
higher: Callable[[Vec4, Lanes], Vec4] = _define(_pick(">"), _VEC4, _VEC4, _VEC4)
truncate: Callable[[Vec4], Vec4] = _define(_truncate, _VEC4, _VEC4)

# The n-th vector of an array, counting through all its leading axes.
load: Callable[[Vectors, Any], Vec4] = _define(_load, _VEC4, types.Array, types.intp)
store: Callable[[Vectors, Any, Lanes], None] = _define(
    _store, types.none, types.Array, types.intp, _VEC4
)

# A packed RGBA pixel as four numbers from 0 to 255, and back.
channels: Callable[[Any], Vec4] = _define(_channels, _VEC4, types.uint32)
pack: Callable[[Vec4], int] = _define(_rgba, types.uint32, _VEC4)

# A float's bit pattern read as a number, which is close to its logarithm, and back.
bits: Callable[[Vec4], Vec4] = _define(_bits, _VEC4, _VEC4)
from_bits: Callable[[Vec4], Vec4] = _define(_from_bits, _VEC4, _VEC4)

# (target, to, source, start, tag): copies `BLOCK` uint32 words, each or-ed with the tag.
copy_block: Callable[[Any, Any, Any, Any, Any], None] = _define(
    _copy_block, types.none, _WORDS, types.intp, _WORDS, types.intp, types.uint32
)
