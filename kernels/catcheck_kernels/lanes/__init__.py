"""Lanes: eight float64 or int64 values, or sixteen float32, that are worked on at once.

The kernels' loops are often a few dozen colours long, too short for LLVM's loop vectoriser, so
they spell out their vectors with these functions and with `abs + - * / << >> & |`. Each lane is
rounded as a scalar would be. Lanes of float32 take only `load`, arithmetic and `bits_below`.

Here lanes are NumPy arrays, as they are with the JIT off. Each function has a compiled twin in
llvm.py that gives the same bits. Where that would leave its array, this raises an IndexError.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from catcheck_kernels.arrays import SINGLE_WIDTH, WIDTH, Lanes

_INTEGER_BITS = 64
_ALL_BITS = (1 << _INTEGER_BITS) - 1
_LANE_BITS = 1 << np.arange(SINGLE_WIDTH)


def unsigned(index: Any) -> int:
    """Mark an index as not negative, which spares Numba the test for counting from the end.

    With the JIT off, a negative one raises an IndexError.
    """
    if index < 0:
        raise IndexError(f"The index {index} is negative.")
    return int(index)


def _columns(array: Any, column: int) -> slice:
    """The slice of one vector from `column` on, or an IndexError if it leaves the array."""
    width = SINGLE_WIDTH if array.dtype == np.float32 else WIDTH
    if not 0 <= column <= array.shape[1] - width:
        raise IndexError(f"A vector at column {column} does not fit in {array.shape[1]} columns.")
    return slice(column, column + width)


def load(array: Any, row: int, column: int) -> Lanes:
    """`array[row, column:column + 8]`, or 16 columns of float32."""
    return array[unsigned(row), _columns(array, column)].copy()


def store(array: Any, row: int, column: int, lanes: Lanes) -> None:
    """`array[row, column:column + 8] = lanes`. A scalar fills all eight."""
    array[unsigned(row), _columns(array, column)] = lanes


def gather(array: Any, row: int, columns: Lanes) -> Lanes:
    """`array[row, columns]`"""
    return array[unsigned(row), [unsigned(column) for column in columns]]


def splat(value: float) -> Lanes:
    """The same value in every lane."""
    return np.full(WIDTH, value)


def ramp() -> Lanes:
    """The integers 0 to 7, one in each lane."""
    return np.arange(WIDTH)


def reinterpret(lanes: Lanes) -> Lanes:
    """The bits of floats as integers, or the other way round. It takes a scalar too."""
    array = np.asarray(lanes)
    return array.view(np.int64 if array.dtype == np.float64 else np.float64)[()]


def high_bits(lanes: Lanes, shift: int) -> Lanes:
    """`>>` that shifts in zeros, whatever the sign. On many CPUs that is the faster kind."""
    return (np.asarray(lanes).view(np.uint64) >> np.uint64(shift)).view(np.int64)


def square_root(lanes: Lanes) -> Lanes:
    """The square root of each lane. It is correctly rounded, and so the same on every CPU."""
    return np.sqrt(lanes)


def negative_bits(lanes: Lanes) -> int:
    """An integer whose bit k is set where lane k is < 0. Minus zero is not."""
    return bits_below(lanes, 0)


def bits_below(lanes: Lanes, limit: Lanes | float) -> int:
    """An integer whose bit k is set where lane k is < limit."""
    return int(_LANE_BITS[: len(lanes)][lanes < limit].sum())


def choose(bits: int, chosen: Lanes, others: Lanes) -> Lanes:
    """Take lane k from `chosen` where bit k of `bits` is set, and from `others` where it is not."""
    return np.where(bits & _LANE_BITS[:WIDTH], chosen, others)


def _fold(lanes: Lanes, combine: Callable[[Lanes, Lanes], Lanes]) -> Any:
    """Reduce the lanes to one scalar, by combining their two halves again and again."""
    while len(lanes) > 1:
        half = len(lanes) // 2
        lanes = combine(lanes[:half], lanes[half:])
    return lanes[0]


def total(lanes: Lanes) -> Any:
    """The sum of the lanes, always in the same order."""
    return _fold(lanes, np.add).item()


def least(lanes: Lanes) -> Any:
    """The least of the lanes, none of which is NaN."""
    return _fold(lanes, minimum)


def greatest(lanes: Lanes) -> Any:
    """The greatest of the lanes, none of which is NaN."""
    return _fold(lanes, maximum)


def count_bits(bits: int) -> int:
    """How many bits of an integer are set."""
    return (int(bits) & _ALL_BITS).bit_count()


def lowest_bit(bits: int) -> int:
    """The position of an integer's lowest set bit, or 64 if it has none."""
    bits = int(bits)
    return (bits & -bits).bit_length() - 1 if bits else _INTEGER_BITS


def _pick(is_left: Any, left: Lanes, right: Lanes) -> Lanes:
    """`left` where `is_left` holds and `right` elsewhere, for lanes or for scalars."""
    return np.where(is_left, left, right) if np.ndim(is_left) else left if is_left else right


def minimum(left: Lanes, right: Lanes) -> Lanes:
    """The lesser in each lane, or of two scalars. It takes `right` at a tie or a NaN.

    Kernels use it in place of `min`, which takes Numba far longer to compile.
    """
    return _pick(left < right, left, right)


def maximum(left: Lanes, right: Lanes) -> Lanes:
    """The greater in each lane, or of two scalars. It takes `right` at a tie or a NaN."""
    return _pick(right < left, left, right)
