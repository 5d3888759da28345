"""Enumerate the optimum colours that the main kernel counts, in chunks of bounded size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Flags, Floats, Integers, read_only
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import maximum, minimum, ramp, store, unsigned
from catcheck_kernels.optimal.bands import (
    BATCH_STARTS,
    FIRST_END,
    STOP_END,
    STRIP_STARTS,
    Band,
    Runs,
    find_half,
    find_runs,
    make_band,
    new_runs,
    strips_in_batch,
)
from catcheck_kernels.optimal.sums import Sums, sums_from_both_ends

# The cursor says where the next chunk begins: which half of which band, and which run in it.
_HALF, _START, _END = range(3)
_HALVES_PER_PLANE = 4  # two for each type

# A run is listed as one integer, with its start in the high bits and its end in the low.
_END_BITS = 32


class OptimumChunk(NamedTuple):
    """Some optimum colours. Each array is C-ordered, and belongs to this chunk alone."""

    xyz: Floats  # (3, n)
    first: Integers  # the run's first node, as a column of the weights
    last: Integers  # its last node, which is part of it
    complement: Flags  # true for type 2: the colour is the white less the run
    plane: Integers  # a row of the planes


def optimum_colours(
    weights: Floats, planes: Floats, chunk_size: int = 65536
) -> Iterator[OptimumChunk]:
    """Yield the colours that `count_optimal` tests, bit for bit.

    They come plane by plane, type 1 before type 2, in an order that `chunk_size` does not change.
    A colour that lies on several planes comes once for each.

    Args:
        weights: shape (3, nodes), from `node_weights`.
        planes: shape (planes, 2); each plane's lowest and highest Y, within -2 to 2.
        chunk_size: the colours in each chunk but the last, which may have fewer. None is empty.

    Example:
        >>> weights = np.array([[0.5, 0.25, 0.25]] * 3)
        >>> (chunk,) = optimum_colours(weights, np.array([[0.7, 0.8]]))
        >>> chunk.first.tolist(), chunk.last.tolist(), chunk.complement.tolist()
        ([0, 1, 2], [1, 1, 2], [False, True, True])
    """
    if chunk_size < 1:
        raise ValueError(f"chunk_size must be at least 1, not {chunk_size}.")
    planes, both_sums, runs = read_only(planes), sums_from_both_ends(read_only(weights)), new_runs()
    cursor = np.zeros(3, np.int64)
    listed = np.empty((1, chunk_size + WIDTH), np.int64)  # the last vector may overrun
    while cursor[_HALF] < _HALVES_PER_PLANE * len(planes):
        chunk = _empty_chunk(chunk_size)
        size = _fill_chunk(chunk, both_sums, planes, cursor, listed, runs)
        if size == chunk_size:
            yield chunk
        elif size:
            yield OptimumChunk._make(np.ascontiguousarray(array[..., :size]) for array in chunk)


def _empty_chunk(size: int) -> OptimumChunk:
    """An unfilled chunk for `size` colours. All arrays but `complement` share a block."""
    # The allocator reuses one block for the next chunk; separate arrays would cost page faults.
    block = np.empty((6, size), np.int64)
    xyz = block[:3].view(np.float64)
    return OptimumChunk(xyz, block[3], block[4], np.empty(size, np.bool_), block[5])


@inline
def _list_runs(
    listed: Integers,
    room: int,
    runs: Runs,
    sums: Sums,
    band: Band,
    mirrored: bool,
    cursor: Integers,
) -> int:
    """List up to `room` runs of nodes from one half of a band, and return how many.

    Each goes into `listed` as one integer that holds its start and end. It begins at the cursor,
    and moves the cursor past them.
    """
    first_start, stop_start, least_end = find_half(sums, band, mirrored)
    count = 0
    for batch_start in range(maximum(first_start, cursor[_START]), stop_start, BATCH_STARTS):
        strip_count = strips_in_batch(batch_start, stop_start)
        find_runs(runs, sums, band, batch_start, strip_count, least_end)
        if batch_start == cursor[_START]:  # the chunk before may have taken some of its ends
            runs.ends[FIRST_END, 0] = maximum(runs.ends[FIRST_END, 0], cursor[_END])
        for index in range(strip_count * STRIP_STARTS):
            start = batch_start + index
            end = runs.ends[FIRST_END, unsigned(index)]
            stop = runs.ends[STOP_END, unsigned(index)]
            while True:  # a start with no ends writes a vector too: that is cheaper than a branch
                store(listed, 0, count, ramp() + ((start << _END_BITS) + end))
                count += minimum(stop - end, WIDTH)  # the next vector overwrites the spare lanes
                if count > room:
                    cursor[_START] = start
                    cursor[_END] = minimum(end + WIDTH, stop) - (count - room)
                    return room
                end += WIDTH
                if end >= stop:
                    break
    cursor[_HALF] += 1
    cursor[_START] = cursor[_END] = 0
    return count


@kernel
def _fill_chunk(
    chunk: OptimumChunk,
    both_sums: tuple[Sums, Sums],
    planes: Floats,
    cursor: Integers,
    listed: Integers,
    runs: Runs,
) -> int:
    """Fill a chunk with the next optimum colours, move the cursor on, and return their number."""
    capacity = len(chunk.plane)
    size = 0
    while size < capacity and cursor[_HALF] < _HALVES_PER_PLANE * len(planes):
        plane, half = cursor[_HALF] // _HALVES_PER_PLANE, cursor[_HALF] % _HALVES_PER_PLANE
        complement = half >= 2
        mirrored = half % 2 == 1
        sums = both_sums[half % 2]
        band = make_band(sums, planes[plane, 0], planes[plane, 1], complement)
        count = _list_runs(listed, capacity - size, runs, sums, band, mirrored, cursor)
        for index in range(count):
            start = listed[0, unsigned(index)] >> _END_BITS
            end = listed[0, unsigned(index)] & ((1 << _END_BITS) - 1)
            at = unsigned(size + index)
            for axis in range(3):
                run = sums.xyz[axis, unsigned(end)] - sums.xyz[axis, unsigned(start)]
                chunk.xyz[axis, at] = band.origin[axis] + band.sign * run
            chunk.first[at] = sums.nodes - end if mirrored else start
            chunk.last[at] = (sums.nodes - start if mirrored else end) - 1
        for index in range(size, size + count):
            chunk.complement[unsigned(index)] = complement
            chunk.plane[unsigned(index)] = plane
        size += count
    return size
