"""Enumerate the optimum colours that the main kernel counts, in chunks of bounded size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Flags, Floats, Integers
from catcheck_kernels.bands import (
    BATCH_STARTS,
    BOX_STARTS,
    FIRST_END,
    STOP_END,
    Band,
    Runs,
    boxes_in_batch,
    find_half,
    find_runs,
    make_band,
    new_runs,
    run_colours,
)
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import ramp, store, unsigned
from catcheck_kernels.sums import Sums, mirror, prefix_sums

# The cursor says where the next chunk begins: which half of which band, and which run in it.
_HALF, _START, _END = range(3)
_HALVES_PER_PLANE = 4  # two for each type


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
    weights = np.ascontiguousarray(weights, np.float64)
    planes = np.ascontiguousarray(planes, np.float64)
    both_sums = _sums_from_both_ends(weights)
    cursor = np.zeros(3, np.int64)
    # The kernel writes whole vectors, so its buffers have room for one more.
    xyz = np.empty((3, chunk_size + WIDTH))
    nodes = np.empty((2, chunk_size + WIDTH), np.int64)
    while cursor[_HALF] < _HALVES_PER_PLANE * len(planes):
        complement = np.empty(chunk_size, np.bool_)
        plane = np.empty(chunk_size, np.int64)
        size = _fill_chunk(both_sums, planes, cursor, xyz, nodes, complement, plane)
        if size:
            first, last = nodes[:, :size].copy()
            yield OptimumChunk(xyz[:, :size].copy(), first, last, complement[:size], plane[:size])


@kernel
def _sums_from_both_ends(weights: Floats) -> tuple[Sums, Sums]:
    mirrored = prefix_sums(weights)
    mirror(mirrored)
    return prefix_sums(weights), mirrored


@inline
def _write_half(
    runs: Runs,
    sums: Sums,
    band: Band,
    mirrored: bool,
    cursor: Integers,
    xyz: Floats,
    nodes: Integers,
    size: int,
) -> int:
    """Append the colours from the cursor on, until the half or the chunk ends. Return the size."""
    capacity = xyz.shape[1] - WIDTH
    first_start, stop_start, least_end = find_half(sums, band, mirrored)
    resumed_start, resumed_end = cursor[_START], cursor[_END]
    for batch_start in range(max(first_start, resumed_start), stop_start, BATCH_STARTS):
        box_count = boxes_in_batch(batch_start, stop_start)
        find_runs(runs, sums, band, batch_start, box_count, least_end)
        if batch_start == resumed_start:  # the last chunk may have taken some of its ends
            runs.ends[FIRST_END, 0] = max(runs.ends[FIRST_END, 0], resumed_end)
        for index in range(box_count * BOX_STARTS):
            start = batch_start + index
            end = runs.ends[FIRST_END, unsigned(index)]
            stop = runs.ends[STOP_END, unsigned(index)]
            while True:  # a start with no ends writes a vector too: that is cheaper than a branch
                for axis in range(3):
                    store(xyz, axis, size, run_colours(sums, band, axis, start, end))
                if mirrored:
                    store(nodes, 0, size, (sums.nodes - end) - ramp())
                    store(nodes, 1, size, sums.nodes - 1 - start)
                else:
                    store(nodes, 0, size, start)
                    store(nodes, 1, size, (end - 1) + ramp())
                size += min(stop - end, WIDTH)
                if size > capacity:
                    cursor[_START] = start
                    cursor[_END] = min(end + WIDTH, stop) - (size - capacity)
                    return size
                end += WIDTH
                if end >= stop:
                    break
    cursor[_HALF] += 1
    cursor[_START] = cursor[_END] = 0
    return size


@kernel
def _fill_chunk(
    both_sums: tuple[Sums, Sums],
    planes: Floats,
    cursor: Integers,
    xyz: Floats,
    nodes: Integers,
    complements: Flags,
    plane_indices: Integers,
) -> int:
    """Write the next colours, move the cursor past them, and return their number."""
    runs = new_runs()
    capacity = len(plane_indices)
    size = np.int64(0)  # a plain 0 would make Numba compile `_write_half` twice
    while size < capacity and cursor[_HALF] < _HALVES_PER_PLANE * len(planes):
        plane, half = divmod(cursor[_HALF], _HALVES_PER_PLANE)
        complement = half >= 2
        mirrored = half % 2 == 1
        sums = both_sums[half % 2]
        band = make_band(sums, planes[plane, 0], planes[plane, 1], complement)
        new_size = min(_write_half(runs, sums, band, mirrored, cursor, xyz, nodes, size), capacity)
        for index in range(size, new_size):
            complements[unsigned(index)] = complement
            plane_indices[unsigned(index)] = plane
        size = new_size
    return size
