"""A 64-byte vector type for numba kernels: 8 float64 lanes or 16 float32 lanes.

Left to itself, LLVM vectorises neither a running maximum that must skip NaN nor a tile of
accumulators. Written with this type, both are vector code on every processor: LLVM splits a
vector into as many registers as it takes. Vectors support ``+ - * /``, also with scalars.
Nothing is bounds-checked, so kernels take arrays whose last axis is :func:`padded`.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

BYTES = 64

intrinsic: Any = extending.intrinsic  # an intrinsic is called without its first parameter


def padded(array: np.ndarray, fill: float) -> np.ndarray:
    """A C-ordered copy whose last axis is filled up to a whole number of vectors."""
    lanes = BYTES // array.itemsize
    length = array.shape[-1]
    result = aligned((*array.shape[:-1], length + -length % lanes), array.dtype, np.empty)
    result[..., :length] = array
    result[..., length:] = fill
    return result


def plain(array: np.ndarray, dtype: Any = None) -> np.ndarray:
    """The array in the one form that kernels are compiled for; a copy only if need be."""
    if type(array) is np.ndarray and array.flags.carray and dtype is None:  # quicker than require
        return array
    return np.require(array, dtype, ["C", "A", "W"])


def aligned(shape: tuple[int, ...], dtype: Any, make: Any = np.zeros) -> np.ndarray:
    """An array that starts on a cache line; a vector that straddles two costs two loads."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = make(size + BYTES, np.uint8)
    start = -memory.ctypes.data % BYTES
    return memory[start : start + size].view(dtype).reshape(shape)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.lanes = 8 * BYTES // dtype.bitwidth
        super().__init__(f"TropicalVector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _shuffle(builder: Any, value: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.VectorType(ir.IntType(32), len(order))(order))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    if given == vector:
        return value
    scalar = context.cast(builder, value, given, vector.dtype)
    blank = context.get_value_type(vector)(ir.Undefined)
    first = builder.insert_element(blank, scalar, ir.IntType(32)(0))
    return _shuffle(builder, first, [0] * vector.lanes)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind, index_kinds = signature.args[:2]
    index = [
        context.cast(builder, value, given, types.intp)
        for value, given in zip(cgutils.unpack_tuple(builder, args[1]), index_kinds, strict=True)
    ]
    array = context.make_array(kind)(context, builder, args[0])
    pointer = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(pointer, context.get_value_type(Vector(kind.dtype)).as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The vector that starts at ``array[index]``; the index is a tuple."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)

    return (Vector(array.dtype)(array, index), emit) if array.layout == "C" else None


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write a vector, or a scalar repeated, from ``array[index]`` on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vector = _as_vector(context, builder, args[2], value, Vector(array.dtype))
        builder.store(vector, _address(context, builder, signature, args), align=1)

    return (types.void(array, index, value), emit) if array.layout == "C" else None


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring the vector at ``array[index]`` into the cache."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, args), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data

    return types.void(array, index), emit


@intrinsic
def full_like(_: Any, array: Any, scalar: Any) -> Any:
    """A vector of the array's dtype with the scalar in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_vector(context, builder, args[1], scalar, signature.return_type)

    return Vector(array.dtype)(array, scalar), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, in an order that is the same on every processor."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = args[0]
        while (half := value.type.count // 2) > 0:
            low = list(range(half))
            high = list(range(half, 2 * half))
            value = builder.fadd(_shuffle(builder, value, low), _shuffle(builder, value, high))
        return builder.extract_element(value, ir.IntType(32)(0))

    return vector.dtype(vector), emit


def _lanewise(emit: Callable[..., Any], *aliases: Any) -> Any:
    """Teach numba the function that ``emit(builder, *vectors)`` builds, also under aliases."""

    def result_type(*given: Any) -> Vector | None:
        return next((kind for kind in given if isinstance(kind, Vector)), None)

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vectors = [
            _as_vector(context, builder, value, given, signature.return_type)
            for value, given in zip(args, signature.args, strict=True)
        ]
        return emit(builder, *vectors)

    for alias in aliases:
        type_callable(alias)(lambda _: lambda a, b: result_type(a, b))
        for operands in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
            lower_builtin(alias, *operands)(lower)
    if not aliases:
        type_callable(emit)(lambda _: lambda a, b=None, c=None, d=None: result_type(a, b, c, d))
        lower_builtin(emit, types.VarArg(types.Any))(lower)
    return emit


_lanewise(ir.IRBuilder.fadd, operator.add, operator.iadd)
_lanewise(ir.IRBuilder.fsub, operator.sub, operator.isub)
_lanewise(ir.IRBuilder.fmul, operator.mul)
_lanewise(ir.IRBuilder.fdiv, operator.truediv)


def _llvm(builder: Any, name: str, x: Any) -> Any:
    suffix = f"v{x.type.count}f{8 * BYTES // x.type.count}"
    kind = ir.FunctionType(x.type, [x.type])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}")
    return builder.call(function, [x])


@_lanewise
def maximum(builder: Any, best: Any, x: Any) -> Any:
    """The larger in each lane; a NaN in `x` is skipped."""
    return builder.select(builder.fcmp_ordered(">", x, best), x, best)


@_lanewise
def minimum(builder: Any, best: Any, x: Any) -> Any:
    """The smaller in each lane; a NaN in `x` is skipped."""
    return builder.select(builder.fcmp_ordered("<", x, best), x, best)


@_lanewise
def where_equal(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("==", a, b), then, otherwise)


@_lanewise
def where_at_most(builder: Any, x: Any, limit: Any, then: Any) -> Any:
    """`then` in the lanes where `x` is at most the limit, and 0 in the others."""
    return builder.select(builder.fcmp_ordered("<=", x, limit), then, then.type(None))


@_lanewise
def absolute(builder: Any, x: Any) -> Any:
    return _llvm(builder, "fabs", x)


type_callable(math.sqrt)(lambda _: lambda x: x if isinstance(x, Vector) else None)
lower_builtin(math.sqrt, Vector)(lambda _, builder, __, args: _llvm(builder, "sqrt", args[0]))
sqrt: Any = math.sqrt  # of a scalar, or of each lane


_INTEGERS = ir.VectorType(ir.IntType(32), 16)
_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127  # of a float32


def _polynomial(builder: Any, x: Any, *coefficients: float) -> Any:
    """Horner's rule, highest power first."""
    value = x.type(coefficients[0])
    for coefficient in coefficients[1:]:
        value = builder.fadd(builder.fmul(value, x), x.type(coefficient))
    return value


@_lanewise
def exp2(builder: Any, x: Any) -> Any:
    """2 ** x to four digits, for float32 lanes within ±126."""
    whole = _llvm(builder, "floor", x)
    exponent = builder.add(builder.fptosi(whole, _INTEGERS), _INTEGERS(_EXPONENT_BIAS))
    power = builder.bitcast(builder.shl(exponent, _INTEGERS(_MANTISSA_BITS)), x.type)
    rest = _polynomial(builder, builder.fsub(x, whole), 0.0781456, 0.2261736, 0.6955569, 1.0)
    return builder.fmul(power, rest)


@_lanewise
def rough_exp2(builder: Any, x: Any) -> Any:
    """2 ** x in straight lines between whole x, which is up to 6 % high; lanes as for exp2."""
    bits = builder.fmul(builder.fadd(x, x.type(float(_EXPONENT_BIAS))), x.type(2.0**_MANTISSA_BITS))
    return builder.bitcast(builder.fptosi(bits, _INTEGERS), x.type)


@_lanewise
def log2(builder: Any, x: Any) -> Any:
    """The logarithm to base 2 within 0.001, for positive float32 lanes."""
    bits = builder.bitcast(x, _INTEGERS)
    exponent = builder.sub(builder.ashr(bits, _INTEGERS(_MANTISSA_BITS)), _INTEGERS(_EXPONENT_BIAS))
    fraction = builder.sitofp(builder.and_(bits, _INTEGERS(2**_MANTISSA_BITS - 1)), x.type)
    fraction = builder.fmul(fraction, x.type(2.0**-_MANTISSA_BITS))
    rest = _polynomial(builder, fraction, 0.1563861, -0.5772507, 1.4208645, 0.0)
    return builder.fadd(builder.sitofp(exponent, x.type), rest)
