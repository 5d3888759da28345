"""Lanes in compiled code: a Numba type that is an LLVM vector, and its operations.

LLVM maps a vector onto whatever the CPU has: one AVX-512 register, two of AVX2, or four of SSE2
or NEON. No index is checked.

Each plain function in __init__.py has a *twin* here. Numba calls the twin at compile time with the
types of the arguments. It returns a signature, and a function `emit` that writes the instructions.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import TypingError, types
from numba.extending import lower_builtin, models, register_model, type_callable

from catcheck_kernels import lanes as plain
from catcheck_kernels.arrays import SINGLE_WIDTH, WIDTH

Twin = Callable[..., Any]

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_ANY_ARGUMENTS = ((types.VarArg(types.Any),),)


def twin_of(function: Any, patterns: Any = _ANY_ARGUMENTS) -> Callable[[Twin], Twin]:
    """A decorator that registers a twin: the code that Numba emits for calls of `function`.

    A twin takes the arguments' types, and returns a signature and an `emit` function, or None if it
    does not apply. `patterns` are the argument types that it is registered for.
    """

    def register(twin: Twin) -> Twin:
        def signature_for(*arguments: Any) -> Any:
            # Without `unliteral`, each constant would be a type of its own.
            found = twin(*map(types.unliteral, arguments))
            return found and found[0]

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            result = twin(*signature.args)[1](context, builder, values)
            return context.get_dummy_value() if result is None else result

        # Numba matches a call's arguments against these parameters.
        signature_for.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
        type_callable(function)(lambda _: signature_for)
        for pattern in patterns:
            lower_builtin(function, *pattern)(emit)
        return twin

    return register


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"catcheck.Lanes({dtype})")

    @property
    def vector(self) -> Any:
        """The LLVM type of these lanes."""
        return {
            types.float64: ir.VectorType(ir.DoubleType(), WIDTH),
            types.int64: ir.VectorType(_INT64, WIDTH),
            types.float32: ir.VectorType(ir.FloatType(), SINGLE_WIDTH),
        }[self.dtype]


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _c_ordered(array: Any) -> Any:
    """The Numba array type itself, or a TypingError unless it is C-ordered with two axes."""
    if array.layout != "C" or array.ndim != 2:
        raise TypingError(f"Lanes need a C-ordered array with two axes, not {array}.")
    return array


def _row_start(context: Any, builder: Any, array: Any, value: Any, row: Any) -> Any:
    """A pointer to a row of an array with two axes."""
    fields = context.data_model_manager[array]
    columns = builder.extract_value(fields.get(builder, value, "shape"), 1)
    return builder.gep(fields.get(builder, value, "data"), [builder.mul(row, columns)])


def _address(context: Any, builder: Any, array: Any, values: Any) -> Any:
    """A pointer to the vector that begins at (array, row, column)."""
    pointer = builder.gep(_row_start(context, builder, array, *values[:2]), [values[2]])
    return builder.bitcast(pointer, _Lanes(array.dtype).vector.as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    """A scalar repeated in every lane. A vector stays as it is."""
    if isinstance(value.type, ir.VectorType):
        return value
    width = SINGLE_WIDTH if value.type == ir.FloatType() else WIDTH
    blank = ir.Constant(ir.VectorType(value.type, width), None)
    first = builder.insert_element(blank, value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INT32, width), None))


def _is_integer(value: Any) -> bool:
    """Whether an LLVM value is a 64-bit integer, or a vector of them."""
    return bool(getattr(value.type, "element", value.type) == _INT64)


def _less(builder: Any, left: Any, right: Any) -> Any:
    """Emit the comparison `left < right`, of integers or floats. It is false for a NaN."""
    return (builder.icmp_signed if _is_integer(left) else builder.fcmp_ordered)("<", left, right)


def _bits_below(builder: Any, lanes: Any, limits: Any) -> Any:
    """Emit an integer whose bit k is set where lane k is below its limit."""
    bits = builder.bitcast(_less(builder, lanes, limits), ir.IntType(lanes.type.count))
    return builder.zext(bits, _INT64)


@twin_of(plain.unsigned)
def _unsigned(index: Any) -> Any:
    """The compiled `unsigned`: it gives an index the type uint64, without any check."""
    return types.uint64(types.int64), lambda _, __, values: values[0]


@twin_of(plain.load)
def _load(array: Any, row: Any, column: Any) -> Any:
    """The compiled `load`: it reads neighbouring entries of a row as one vector."""

    def emit(context: Any, builder: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values), align=4)

    return _Lanes(array.dtype)(_c_ordered(array), types.intp, types.intp), emit


@twin_of(plain.store)
def _store(array: Any, row: Any, column: Any, lanes: Any) -> Any:
    """The compiled `store`: it writes a vector to a row. A read-only array is a TypingError."""
    if not array.mutable:
        raise TypingError("A vector cannot be stored in a read-only array.")

    def emit(context: Any, builder: Any, values: Any) -> None:
        address = _address(context, builder, array, values)
        builder.store(_spread(builder, values[3]), address, align=8)

    return types.void(_c_ordered(array), types.intp, types.intp, lanes), emit


@twin_of(plain.gather)
def _gather(array: Any, row: Any, columns: Any) -> Any:
    """The compiled `gather`: it reads a row's entries at eight columns into one vector.

    It uses eight loads, as the gather instruction is slower on many CPUs. Integers are loaded as
    floats too, which x86 puts into a vector in fewer steps.
    """
    result = _Lanes(array.dtype)

    def emit(context: Any, builder: Any, values: Any) -> Any:
        start = _row_start(context, builder, array, *values[:2])
        start = builder.bitcast(start, ir.DoubleType().as_pointer())
        lanes = ir.Constant(_Lanes(types.float64).vector, None)
        for lane in map(_INT32, range(WIDTH)):
            pointer = builder.gep(start, [builder.extract_element(values[2], lane)])
            lanes = builder.insert_element(lanes, builder.load(pointer), lane)
        return builder.bitcast(lanes, result.vector)

    return result(_c_ordered(array), types.intp, columns), emit


@twin_of(plain.splat)
def _splat(value: Any) -> Any:
    """The compiled `splat`: it repeats a scalar in all eight lanes."""
    return _Lanes(value)(value), lambda _, builder, values: _spread(builder, values[0])


@twin_of(plain.ramp)
def _ramp() -> Any:
    """The compiled `ramp`: the constant vector of the integers 0 to 7."""
    result = _Lanes(types.int64)
    return result(), lambda *_: ir.Constant(result.vector, list(range(WIDTH)))


@twin_of(plain.reinterpret)
def _reinterpret(lanes: Any) -> Any:
    """The compiled `reinterpret`: it takes the bits of floats as integers, or the reverse."""
    result = types.int64 if getattr(lanes, "dtype", lanes) == types.float64 else types.float64
    result = _Lanes(result) if isinstance(lanes, _Lanes) else result

    def emit(context: Any, builder: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(result))

    return result(lanes), emit


@twin_of(plain.negative_bits)
def _negative_bits(lanes: Any) -> Any:
    """The compiled `negative_bits`: an integer whose bit k is set where lane k is < 0."""
    zeros = ir.Constant(lanes.vector, None)
    return types.int64(lanes), lambda _, builder, values: _bits_below(builder, values[0], zeros)


@twin_of(plain.bits_below)
def _bits_below_limit(lanes: Any, limit: Any) -> Any:
    """The compiled `bits_below`: an integer whose bit k is set where lane k is < limit."""

    def emit(_: Any, builder: Any, values: Any) -> Any:
        return _bits_below(builder, values[0], _spread(builder, values[1]))

    return types.int64(lanes, limit if limit == lanes else lanes.dtype), emit


@twin_of(plain.choose)
def _choose(bits: Any, chosen: Any, others: Any) -> Any:
    """The compiled `choose`: lane k comes from `chosen` where bit k is set, or else `others`."""

    def emit(_: Any, builder: Any, values: Any) -> Any:
        byte = builder.trunc(values[0], ir.IntType(WIDTH))
        flags = builder.bitcast(byte, ir.VectorType(ir.IntType(1), WIDTH))
        return builder.select(flags, values[1], values[2])

    return chosen(types.int64, chosen, chosen), emit


def _intrinsic(name: str) -> Twin:
    """A twin that applies one of LLVM's own functions, such as "sqrt", to each lane of floats."""

    def twin(lanes: Any) -> Any:
        def emit(_: Any, builder: Any, values: Any) -> Any:
            full_name = f"llvm.{name}.v{lanes.vector.count}f{lanes.dtype.bitwidth}"
            kind = ir.FunctionType(lanes.vector, [lanes.vector])
            declared = builder.module.globals.get(full_name)
            return builder.call(declared or ir.Function(builder.module, kind, full_name), values)

        return (lanes(lanes), emit) if isinstance(lanes, _Lanes) else None

    return twin


def _fold(combine: Callable[[Any, Any, Any], Any]) -> Twin:
    """A twin that reduces the lanes to one scalar with `combine`, always in the same order."""

    def emit(_: Any, builder: Any, values: Any) -> Any:
        lanes = values[0]
        for distance in (4, 2, 1):
            order = ir.Constant(ir.VectorType(_INT32, WIDTH), [k ^ distance for k in range(WIDTH)])
            lanes = combine(builder, lanes, builder.shuffle_vector(lanes, lanes, order))
        return builder.extract_element(lanes, _INT32(0))

    return lambda lanes: (lanes.dtype(lanes), emit)


@twin_of(plain.count_bits)
def _count_bits(bits: Any) -> Any:
    """The compiled `count_bits`: how many bits of an integer are set."""
    return types.int64(types.int64), lambda _, builder, values: builder.ctpop(values[0])


@twin_of(plain.lowest_bit)
def _lowest_bit(bits: Any) -> Any:
    """The compiled `lowest_bit`: the position of the lowest set bit, or 64 if there is none."""

    def emit(_: Any, builder: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


def _lanewise(combine: Callable[[Any, Any, Any], Any], scalars_too: bool = False) -> Twin:
    """A twin that applies `combine` lane by lane, to two vectors or to a vector and a scalar.

    With `scalars_too`, it also takes two scalars of one type.
    """

    def emit(_: Any, builder: Any, values: Any) -> Any:
        return combine(builder, *(_spread(builder, value) for value in values))

    def twin(left: Any, right: Any) -> Any:
        if isinstance(left, _Lanes) or isinstance(right, _Lanes):
            return (left if isinstance(left, _Lanes) else right)(left, right), emit
        if scalars_too and left == right:
            return left(left, right), lambda _, builder, values: combine(builder, *values)
        return None

    return twin


def _lesser(builder: Any, left: Any, right: Any) -> Any:
    """Emit the minimum of two LLVM values. It is `right` at a tie or a NaN."""
    return builder.select(_less(builder, left, right), left, right)


def _greater(builder: Any, left: Any, right: Any) -> Any:
    """Emit the maximum of two LLVM values. It is `right` at a tie or a NaN."""
    return builder.select(_less(builder, right, left), left, right)


def _instruction(for_floats: str, for_integers: str) -> Callable[[Any, Any, Any], Any]:
    """A function that emits one of two named LLVM instructions, by the type of its operands."""

    def combine(builder: Any, left: Any, right: Any) -> Any:
        return getattr(builder, for_integers if _is_integer(left) else for_floats)(left, right)

    return combine


twin_of(plain.square_root)(_intrinsic("sqrt"))
twin_of(abs, [(_Lanes,)])(_intrinsic("fabs"))
twin_of(plain.minimum)(_lanewise(_lesser, scalars_too=True))
twin_of(plain.maximum)(_lanewise(_greater, scalars_too=True))
twin_of(plain.high_bits)(_lanewise(_instruction("", "lshr"), scalars_too=True))
twin_of(plain.total)(_fold(_instruction("fadd", "add")))
twin_of(plain.least)(_fold(_lesser))
twin_of(plain.greatest)(_fold(_greater))

_WITH_LANES = ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes))
for _operator, _names in {
    operator.add: ("fadd", "add"),
    operator.sub: ("fsub", "sub"),
    operator.mul: ("fmul", "mul"),
    operator.truediv: ("fdiv", ""),
    operator.rshift: ("", "ashr"),
    operator.lshift: ("", "shl"),
    operator.and_: ("", "and_"),
    operator.or_: ("", "or_"),
}.items():
    twin_of(_operator, _WITH_LANES)(_lanewise(_instruction(*_names)))
