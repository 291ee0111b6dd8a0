"""Floats in one SIMD register, for use inside kernels.

A colour is a `Vec4`, so a kernel says `wanted - shown` and the CPU does it in one instruction.
A `Vec8` is one number of each of eight candidates. These are LLVM's portable vector instructions.
A product and a sum may fuse, but nothing is reordered.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol, Self, TypeAlias, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Vectors: TypeAlias = NDArray[np.float32]
"""A C-contiguous array whose last axis is one vector."""


Number: TypeAlias = float | np.float32


class _Arithmetic(Protocol):
    """A plain number stands for itself in every lane."""

    def __add__(self, other: Self | Number) -> Self: ...
    def __sub__(self, other: Self | Number) -> Self: ...
    def __mul__(self, other: Self | Number) -> Self: ...
    def __truediv__(self, other: Self | Number) -> Self: ...


class Vec4(_Arithmetic, Protocol): ...


class Vec8(_Arithmetic, Protocol): ...


Vec = TypeVar("Vec", bound=_Arithmetic)


class _Pick(Protocol):
    def __call__(self, vector: Vec, other: Vec | Number, /) -> Vec: ...


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, width: int) -> None:
        super().__init__(f"Vec{width}")
        self.width = width


register_model(_VectorType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _floats(kind.width))
)

# What a function takes or gives, besides numba's own types.
_VEC4, _VEC8 = _VectorType(4), _VectorType(8)
_LIKE_FIRST, _ARRAY = "a vector like the first argument", "a pointer to an array's first element"
_INT = ir.IntType(32)


def _define(emit: Callable[..., Any], result: Any, *kinds: Any, function: Any = None) -> Any:
    """A function, or an overload of an operator, that compiles to `emit(builder, *arguments)`."""

    def only_in_kernels(*_: object) -> None:
        raise TypeError("vectors exist only inside kernels")

    def typer(a: Any, b: Any = None, c: Any = None, d: Any = None) -> Any:
        if kinds[0] is _LIKE_FIRST and not isinstance(a, _VectorType):
            return None
        return a if result is _LIKE_FIRST else result

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted = (signature.args[0] if kind is _LIKE_FIRST else kind for kind in kinds)
        arguments = zip(values, signature.args, wanted, strict=True)
        emitted = emit(builder, *(_convert(context, builder, *argument) for argument in arguments))
        return context.get_dummy_value() if result is types.none else emitted

    function = function or only_in_kernels
    type_callable(function)(lambda context: typer)
    first = _VectorType if kinds[0] is _LIKE_FIRST else types.Any
    lower_builtin(function, first, *[types.Any] * (len(kinds) - 1))(lower)
    return function


def _convert(context: Any, builder: Any, value: Any, given: Any, kind: Any) -> Any:
    if kind is _ARRAY:
        if given.layout != "C" or given.dtype not in (types.float32, types.int16):
            raise TypeError("vectors live in C-contiguous arrays of float32 or int16")
        return context.make_array(given)(context, builder, value).data
    if isinstance(kind, _VectorType) and given != kind:
        return _gather(builder, *[context.cast(builder, value, given, types.float32)] * kind.width)
    return context.cast(builder, value, given, kind)


def _floats(width: int) -> Any:
    return ir.VectorType(ir.FloatType(), width)


def _ints(width: int, bits: int = 32) -> Any:
    return ir.VectorType(ir.IntType(bits), width)


def _gather(builder: Any, *lanes: Any) -> Any:
    vector = _floats(len(lanes))(ir.Undefined)
    for position, value in enumerate(lanes):
        vector = builder.insert_element(vector, value, _INT(position))
    return vector


def _address(builder: Any, first: Any, index: Any, width: int) -> Any:
    vectors = ir.VectorType(first.type.pointee, width).as_pointer()
    return builder.gep(builder.bitcast(first, vectors), [index])


def _load(width: int, builder: Any, first: Any, index: Any) -> Any:
    vector = builder.load(_address(builder, first, index, width), align=2)
    return vector if vector.type == _floats(width) else builder.sitofp(vector, _floats(width))


def _store(builder: Any, first: Any, index: Any, vector: Any) -> None:
    builder.store(vector, _address(builder, first, index, vector.type.count), align=2)


def _fold(combine: Callable[..., Any], builder: Any, vector: Any) -> Any:
    width = step = vector.type.count
    while step := step // 2:
        order = _ints(width)([position ^ step for position in range(width)])
        vector = combine(builder, vector, builder.shuffle_vector(vector, vector, order))
    return builder.extract_element(vector, _INT(0))


def _pick(comparison: str, builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _if_equal(builder: Any, a: Any, b: Any, equal: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("==", a, b), equal, otherwise)


def _at_most(builder: Any, vector: Any, limit: Any) -> Any:
    lanes = builder.bitcast(builder.fcmp_ordered("<=", vector, limit), ir.IntType(8))
    return builder.zext(lanes, ir.IntType(64))


def _truncate(builder: Any, vector: Any) -> Any:
    return builder.sitofp(builder.fptosi(vector, _ints(4)), _floats(4))


def _channels(builder: Any, rgba: Any) -> Any:
    return builder.uitofp(builder.bitcast(rgba, _ints(4, 8)), _floats(4))


def _pack(builder: Any, vector: Any) -> Any:
    return builder.bitcast(builder.trunc(builder.fptosi(vector, _ints(4)), _ints(4, 8)), _INT)


def _bits(builder: Any, vector: Any) -> Any:
    return builder.sitofp(builder.bitcast(vector, _ints(4)), _floats(4))


def _from_bits(builder: Any, vector: Any) -> Any:
    return builder.bitcast(builder.fptosi(vector, _ints(4)), _floats(4))


_SAME = (_LIKE_FIRST,) * 3  # (vector, vector) -> vector
for _name in ("add", "sub", "mul", "truediv"):
    _emit = partial(getattr(ir.IRBuilder, "f" + _name.removeprefix("true")), flags=["contract"])
    _define(_emit, *_SAME, function=getattr(operator, _name))
    _define(_emit, *_SAME, function=getattr(operator, "i" + _name))

vec4: Callable[[Any, Any, Any, Any], Vec4] = _define(_gather, _VEC4, *[types.float32] * 4)
splat: Callable[[Any], Vec4] = _define(lambda builder, vector: vector, _VEC4, _VEC4)
splat8: Callable[[Any], Vec8] = _define(lambda builder, vector: vector, _VEC8, _VEC8)
lane: Callable[[Vec4, int], float] = _define(
    ir.IRBuilder.extract_element, types.float32, _VEC4, types.int32
)

# Lane by lane, for either width.
vmin: _Pick = _define(partial(_pick, "<"), *_SAME)
vmax: _Pick = _define(partial(_pick, ">"), *_SAME)
truncate: Callable[[Vec4], Vec4] = _define(_truncate, _VEC4, _VEC4)
if_equal: Callable[[Vec8, Any, Any, Any], Vec8] = _define(_if_equal, _VEC8, *[_VEC8] * 4)

# Across the lanes. `at_most` gives one bit for each.
hsum: Callable[[Vec4], float] = _define(partial(_fold, ir.IRBuilder.fadd), types.float32, _VEC4)
hmin: Callable[[Vec8], np.float32] = _define(
    partial(_fold, partial(_pick, "<")), types.float32, _VEC8
)
at_most: Callable[[Vec8, Number], int] = _define(_at_most, types.int64, _VEC8, _VEC8)

# The n-th vector of an array, counting through all its leading axes. Loads take int16 too.
load: Callable[[Vectors, Any], Vec4] = _define(partial(_load, 4), _VEC4, _ARRAY, types.intp)
load8: Callable[[NDArray[Any], Any], Vec8] = _define(partial(_load, 8), _VEC8, _ARRAY, types.intp)
store: Callable[[Vectors, Any, Vec4 | float], None] = _define(
    _store, types.none, _ARRAY, types.intp, _VEC4
)
store8: Callable[[Vectors, Any, Vec8], None] = _define(
    _store, types.none, _ARRAY, types.intp, _VEC8
)

# A packed RGBA pixel as four numbers from 0 to 255, and back.
channels: Callable[[Any], Vec4] = _define(_channels, _VEC4, types.uint32)
pack: Callable[[Vec4], int] = _define(_pack, types.uint32, _VEC4)

# A float's bit pattern read as a number, which is close to its logarithm, and back.
bits: Callable[[Vec4], Vec4] = _define(_bits, _VEC4, _VEC4)
from_bits: Callable[[Vec4], Vec4] = _define(_from_bits, _VEC4, _VEC4)

# The place of a number's lowest set bit, to walk the lanes that `at_most` found.
first_bit: Callable[[int], int] = _define(
    lambda builder, number: builder.cttz(number, ir.IntType(1)(1)), types.int64, types.int64
)
