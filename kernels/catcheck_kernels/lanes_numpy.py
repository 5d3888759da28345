"""Lanes as NumPy arrays of eight, for running the kernels with the JIT off.

Each function gives the same bits as its twin in lanes_llvm.py. Where that would read or write
outside an array, this raises an IndexError.
"""

from typing import Any

import numpy as np

from catcheck_kernels.arrays import WIDTH, Lanes

_INTEGER_BITS = 64
_ALL_BITS = (1 << _INTEGER_BITS) - 1
_LANE_BITS = 1 << np.arange(WIDTH)


def unsigned(index: Any) -> int:
    """An index that cannot be negative. It is no uint64 here: with an int64 that gives a float."""
    if index < 0:
        raise IndexError(f"The index {index} is negative.")
    return int(index)


def _columns(array: Any, column: int) -> slice:
    if not 0 <= column <= array.shape[1] - WIDTH:
        raise IndexError(f"A vector at column {column} does not fit in {array.shape[1]} columns.")
    return slice(column, column + WIDTH)


def load(array: Any, row: int, column: int) -> Lanes:
    """`array[row, column:column + 8]`"""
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
    """0, 1 ... 7"""
    return np.arange(WIDTH)


def reinterpret(lanes: Lanes) -> Lanes:
    """The bits of floats as integers, or the other way round."""
    return lanes.view(np.int64 if lanes.dtype == np.float64 else np.float64)


def negative_bits(lanes: Lanes) -> int:
    """An integer whose bit k is set where lane k is < 0. Minus zero is not."""
    return int(_LANE_BITS[lanes < 0].sum())


def bits_below(lanes: Lanes, limit: float) -> int:
    """An integer whose bit k is set where lane k is < limit."""
    return int(_LANE_BITS[lanes < limit].sum())


def total(lanes: Lanes) -> Any:
    """The sum of the lanes, always in the same order."""
    while len(lanes) > 1:
        half = len(lanes) // 2
        lanes = lanes[:half] + lanes[half:]
    return lanes.item()


def count_bits(bits: int) -> int:
    """How many bits of an integer are set."""
    return (int(bits) & _ALL_BITS).bit_count()


def lowest_bit(bits: int) -> int:
    """The position of an integer's lowest set bit, or 64 if it has none."""
    bits = int(bits)
    return (bits & -bits).bit_length() - 1 if bits else _INTEGER_BITS


def minimum(left: Lanes, right: Lanes) -> Lanes:
    """The lesser in each lane. Unlike `np.minimum`, it takes `right` at a tie or a NaN."""
    return np.where(left < right, left, right)


def maximum(left: Lanes, right: Lanes) -> Lanes:
    """The greater in each lane. Unlike `np.maximum`, it takes `right` at a tie or a NaN."""
    return np.where(right < left, left, right)
