"""The types that the kernels take and give, and helpers that lay arrays out for them.

Their arrays are all C-ordered. A kernel works on 64 bytes at once: such a group of values is a
*vector*, and each of its values a *lane*.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Integers: TypeAlias = NDArray[np.int64]
Bytes: TypeAlias = NDArray[np.uint8]
Flags: TypeAlias = NDArray[np.bool_]

Lanes: TypeAlias = Any  # floats or integers that are worked on at once; see lanes/
WIDTH = 8  # lanes of float64 or int64
SINGLE_WIDTH = 16  # lanes of float32
ALL_LANES = (1 << WIDTH) - 1  # as a set of bits
_CACHE_LINE = 64  # bytes


def read_only(array: Any, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A caller's array as kernels take it: a C-ordered view, or a copy if it must be.

    Numba refuses to compile a write to it. It would also compile a kernel twice, if some callers'
    arrays were writable and others were not.
    """
    view = np.ascontiguousarray(array, dtype).view()
    view.setflags(write=False)
    return view


def padded(vectors: Floats, multiple: int = WIDTH) -> Floats:
    """Vectors of shape (3, n), with the last column repeated until n is divisible by `multiple`.

    The array is copied only if it must be.
    """
    count = vectors.shape[1]
    if count % multiple == 0:
        return np.ascontiguousarray(vectors, np.float64)
    copy = room_for_colours(count, multiple)
    copy[:, :count], copy[:, count:] = vectors, vectors[:, -1:]
    return copy


def room_for_colours(count: int, multiple: int = WIDTH) -> Floats:
    """An empty array of shape (3, n), where n is `count` rounded up to a multiple of `multiple`."""
    return aligned(3, count + -count % multiple)


def padded_in_place(room: Floats, count: int) -> Floats:
    """Repack the first `count` colours of `room` in place, padded to whole vectors of eight.

    `room` is from `room_for_colours`. The result is a view of it, equal to what `padded` gives.
    """
    width = count + -count % WIDTH
    found = room.reshape(-1)[: 3 * width].reshape(3, width)
    for row in range(3):
        found[row, :count] = room[row, :count]
        found[row, count:] = found[row, count - 1]
    return found


def stretch(colours: int, part: int, parts: int) -> range:
    """The indices of part number `part`, of `parts` about equal parts of `colours` colours.

    It starts at a multiple of `WIDTH`, and may be empty.
    """
    length = WIDTH * -(-colours // (WIDTH * parts))
    return range(part * length, min((part + 1) * length, colours))


def aligned(rows: int, columns: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """An empty array that begins on a cache line. A vector that straddles two is slow to load."""
    block = np.empty(rows * columns + SINGLE_WIDTH, dtype)
    begin = -block.ctypes.data % _CACHE_LINE // block.itemsize
    return block[begin : begin + rows * columns].reshape(rows, columns)
