"""Lanes in compiled code: a Numba type that is an LLVM vector, and its operations.

LLVM maps eight lanes onto whatever the CPU has: one AVX-512 register, two of AVX2, or four of SSE2
or NEON. Arrays must be C-ordered, and no index is checked.

An intrinsic is called at compile time with the *types* of its arguments. It returns a signature,
and a function `emit` that writes the instructions. lanes_numpy.py says the same in plain NumPy.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from catcheck_kernels.arrays import WIDTH

# An index that cannot be negative. Numba then leaves out its test for counting from the end.
unsigned: Callable[[Any], Any] = np.uint64

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"catcheck.Lanes({dtype})")

    @property
    def vector(self) -> Any:
        return ir.VectorType(
            {types.float64: ir.DoubleType(), types.int64: _INT64}[self.dtype], WIDTH
        )


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _address(context: Any, builder: Any, array: Any, value: Any, indices: Any) -> Any:
    """A pointer to the vector that begins at an element of an array."""
    parts = context.make_array(array)(context, builder, value)
    pointer = cgutils.get_item_pointer(context, builder, array, parts, indices)
    return builder.bitcast(pointer, _Lanes(array.dtype).vector.as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    """A scalar repeated in every lane. A vector stays as it is."""
    if isinstance(value.type, ir.VectorType):
        return value
    blank = ir.Constant(ir.VectorType(value.type, WIDTH), None)
    first = builder.insert_element(blank, value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INT32, WIDTH), None))


def _less(builder: Any, left: Any, right: Any) -> Any:
    compare = builder.icmp_signed if left.type.element == _INT64 else builder.fcmp_ordered
    return compare("<", left, right)


@intrinsic
def load(_: Any, array: Any, row: Any, column: Any) -> Any:
    """`array[row, column:column + 8]`"""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values[0], values[1:]), align=8)

    return _Lanes(array.dtype)(array, types.intp, types.intp), emit


@intrinsic
def store(_: Any, array: Any, row: Any, column: Any, lanes: Any) -> Any:
    """`array[row, column:column + 8] = lanes`. A scalar fills all eight."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        address = _address(context, builder, array, values[0], values[1:3])
        builder.store(_spread(builder, values[3]), address, align=8)

    return types.void(array, types.intp, types.intp, lanes), emit


@intrinsic
def gather(_: Any, array: Any, row: Any, columns: Any) -> Any:
    """`array[row, columns]`, as eight loads: the gather instruction is slower on many CPUs."""
    result = _Lanes(array.dtype)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        parts = context.make_array(array)(context, builder, values[0])
        lanes = ir.Constant(result.vector, None)
        for lane in map(_INT32, range(WIDTH)):
            indices = [values[1], builder.extract_element(values[2], lane)]
            pointer = cgutils.get_item_pointer(context, builder, array, parts, indices)
            lanes = builder.insert_element(lanes, builder.load(pointer), lane)
        return lanes

    return result(array, types.intp, columns), emit


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same value in every lane."""
    return _Lanes(value)(value), lambda _, builder, __, values: _spread(builder, values[0])


@intrinsic
def ramp(_: Any) -> Any:
    """0, 1 ... 7"""
    result = _Lanes(types.int64)
    return result(), lambda *_: ir.Constant(result.vector, list(range(WIDTH)))


@intrinsic
def reinterpret(_: Any, lanes: Any) -> Any:
    """The bits of floats as integers, or the other way round."""
    result = _Lanes(types.int64 if lanes.dtype == types.float64 else types.float64)
    return result(lanes), lambda _, builder, __, values: builder.bitcast(values[0], result.vector)


@intrinsic
def negative_bits(_: Any, lanes: Any) -> Any:
    """An integer whose bit k is set where lane k is < 0. Minus zero is not."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        below = _less(builder, values[0], ir.Constant(lanes.vector, None))
        return builder.zext(builder.bitcast(below, ir.IntType(WIDTH)), _INT64)

    return types.int64(lanes), emit


@intrinsic
def bits_below(_: Any, lanes: Any, limit: Any) -> Any:
    """An integer whose bit k is set where lane k is < limit."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        below = _less(builder, values[0], _spread(builder, values[1]))
        return builder.zext(builder.bitcast(below, ir.IntType(WIDTH)), _INT64)

    return types.int64(lanes, lanes.dtype), emit


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes, always in the same order."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        add = builder.add if lanes.dtype == types.int64 else builder.fadd
        sums = values[0]
        for distance in (4, 2, 1):
            order = ir.Constant(ir.VectorType(_INT32, WIDTH), [k ^ distance for k in range(WIDTH)])
            sums = add(sums, builder.shuffle_vector(sums, sums, order))
        return builder.extract_element(sums, _INT32(0))

    return lanes.dtype(lanes), emit


@intrinsic
def count_bits(_: Any, bits: Any) -> Any:
    """How many bits of an integer are set."""
    return types.int64(types.int64), lambda _, builder, __, values: builder.ctpop(values[0])


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The position of an integer's lowest set bit."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.false_bit)

    return types.int64(types.int64), emit


def _lanewise(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """A function of two lanes, or of lanes and a scalar of their kind."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
            return combine(builder, *(_spread(builder, value) for value in values))

        return (left if isinstance(left, _Lanes) else right)(left, right), emit

    return apply


minimum = _lanewise(lambda builder, a, b: builder.select(_less(builder, a, b), a, b))
maximum = _lanewise(lambda builder, a, b: builder.select(_less(builder, b, a), a, b))


def _define_operator(operation: Callable[..., Any], for_floats: str, for_integers: str) -> None:
    """Give lanes a Python operator, by the names of its LLVM instructions."""

    def combine(builder: Any, left: Any, right: Any) -> Any:
        instruction = for_integers if left.type.element == _INT64 else for_floats
        return getattr(builder, instruction)(left, right)

    apply = _lanewise(combine)

    def select(left, right):  # type: ignore[no-untyped-def]  # Numba compares the signatures
        if isinstance(left, _Lanes) or isinstance(right, _Lanes):
            return lambda left, right: apply(left, right)
        return None

    overload(operation, jit_options={"forceinline": True})(select)


_define_operator(operator.add, "fadd", "add")
_define_operator(operator.sub, "fsub", "sub")
_define_operator(operator.mul, "fmul", "mul")
_define_operator(operator.truediv, "fdiv", "")
_define_operator(operator.rshift, "", "ashr")
_define_operator(operator.lshift, "", "shl")
_define_operator(operator.and_, "", "and_")
