"""Eight float64 values as one Numba value.

The kernels' loops are often a few dozen colours long, too short for LLVM's loop vectoriser, so
they name their vectors. LLVM maps eight lanes onto whatever the CPU has (one AVX-512 register, two
of AVX2, four of SSE2 or NEON), and each lane is rounded as a scalar would be.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Lanes: TypeAlias = Any  # exists in compiled code only

WIDTH = 8

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ZERO = ir.Constant(_VECTOR, None)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="catcheck.Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()


def _address(context: Any, builder: Any, array_type: Any, arguments: Any) -> Any:
    array = context.make_array(array_type)(context, builder, arguments[0])
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, arguments[1:3])
    return builder.bitcast(pointer, _VECTOR.as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_ZERO, value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INT32, WIDTH), None))


@intrinsic
def load(_: Any, array: Any, row: Any, column: Any) -> Any:
    """`array[row, column:column + 8]` of a C-ordered array, unchecked."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, arguments), align=8)

    return _LANES(array, types.intp, types.intp), emit


@intrinsic
def store(_: Any, array: Any, row: Any, column: Any, lanes: Any) -> Any:
    """`array[row, column:column + 8] = lanes`, unchecked. A scalar fills all lanes."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        address = _address(context, builder, array, arguments)
        builder.store(_spread(builder, arguments[3]), address, align=8)

    return types.void(array, types.intp, types.intp, lanes), emit


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same value in every lane."""
    return _LANES(types.float64), lambda _, builder, __, values: _spread(builder, values[0])


@intrinsic
def minimum(_: Any, left: Any, right: Any) -> Any:
    """The smaller value in each lane."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        left, right = (_spread(builder, value) for value in arguments)
        return builder.select(builder.fcmp_ordered("<", left, right), left, right)

    return _LANES(left, right), emit


@intrinsic
def negative_bits(_: Any, lanes: Any) -> Any:
    """An integer whose bit k is set where lane k is < 0. Minus zero is not."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        below = builder.fcmp_ordered("<", arguments[0], _ZERO)
        return builder.zext(builder.bitcast(below, ir.IntType(WIDTH)), _INT64)

    return types.int64(_LANES), emit


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes, from first to last."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        result = builder.extract_element(arguments[0], _INT32(0))
        for lane in range(1, WIDTH):
            result = builder.fadd(result, builder.extract_element(arguments[0], _INT32(lane)))
        return result

    return types.float64(_LANES), emit


@intrinsic
def count_bits(_: Any, bits: Any) -> Any:
    """How many bits are set."""
    return types.int64(types.int64), lambda _, builder, __, values: builder.ctpop(values[0])


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The position of the lowest set bit."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), emit


def _define(operation: Callable[..., Any], instruction: str) -> None:
    """Give lanes an arithmetic operator, with lanes or a float on the other side."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*(_spread(builder, a) for a in arguments))

        return _LANES(left, right), emit

    def select(left, right):  # type: ignore[no-untyped-def]  # Numba compares the signatures
        if _LANES in (left, right) and {left, right} <= {_LANES, types.float64}:
            return lambda left, right: apply(left, right)
        return None

    overload(operation, jit_options={"forceinline": True})(select)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
