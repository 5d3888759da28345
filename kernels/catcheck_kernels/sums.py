"""Find the runs of nodes whose luminance lies in a band.

The run from `start` up to `end` has the colour `sums[end] - sums[start]`. Luminance is compared as
a *level*, Y in fixed point: subtraction is then exact, and a search is one look into a table.

The top bits of a level pick an entry, whose own top bits count the sums in earlier buckets. Its low
bits are set so that adding the level's low bits carries exactly when the level lies above the sum
in this bucket. A crowded bucket, where the light or the observer is weak, holds `~count` instead.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, Lanes
from catcheck_kernels.jit import helper, inline
from catcheck_kernels.lanes import count_bits, gather, load, negative_bits, store, unsigned

FRACTION_BITS = 60
UNIT = 2.0**FRACTION_BITS
BUCKETS_PER_NODE = 3
PADDING = 4 * WIDTH  # room for vector loads past the last node


class Sums(NamedTuple):
    """Prefix sums of a light's node weights, read from one end of the spectrum."""

    nodes: int
    xyz: Floats  # (3, nodes + 1 + PADDING)
    levels: Integers  # one row, padded with a level above white
    white: tuple[float, float, float]  # the sum of all nodes
    white_level: int
    shift: int  # a level's bucket is level >> shift
    table: Integers  # one row


@inline
def _fill_table(sums: Sums) -> None:
    levels, shift, filled = sums.levels[0], sums.shift, 0
    for node in range(sums.nodes + 2):
        bucket = levels[node] >> shift
        if bucket >= filled:
            for empty in range(filled, bucket, WIDTH):
                store(sums.table, 0, empty, node << shift)
            alone = (node << shift) + (~levels[node] & ((1 << shift) - 1))
            crowded = levels[node + 1] >> shift == bucket
            sums.table[0, unsigned(bucket)] = ~node << shift if crowded else alone
            filled = bucket + 1


@helper
def prefix_sums(weights: Floats) -> Sums:
    """The sums from the short-wave end, of weights whose Y add up to 1."""
    nodes, shift = weights.shape[1], FRACTION_BITS
    while 1 << (FRACTION_BITS - shift) < BUCKETS_PER_NODE * nodes:
        shift -= 1
    # As one block, the allocator keeps the memory for the next light; page faults are dear.
    length, buckets = nodes + 1 + PADDING, (1 << (FRACTION_BITS - shift)) + 2 * WIDTH
    block = np.empty(4 * length + buckets, np.int64)
    xyz = block[: 3 * length].view(np.float64).reshape((3, length))
    levels = block[3 * length : 4 * length].reshape((1, length))
    x = y = z = 0.0
    for node in range(length):
        xyz[0, node], xyz[1, node], xyz[2, node] = x, y, z
        levels[0, node] = np.int64(y * UNIT) + (node > nodes) * (2 << shift)
        if node < nodes:
            x, y, z = x + weights[0, node], y + weights[1, node], z + weights[2, node]
    table = block[4 * length :].reshape((1, buckets))
    sums = Sums(nodes, xyz, levels, (x, y, z), levels[0, nodes], shift, table)
    _fill_table(sums)
    return sums


@inline
def mirror(sums: Sums) -> None:
    """Make these the sums from the other end. Negation is exact, so each run keeps its bits."""
    xyz, levels, white = sums.xyz, sums.levels[0], sums.white_level
    for node in range(sums.nodes // 2 + 1):
        twin = unsigned(sums.nodes - node)
        for axis in range(3):
            xyz[axis, node], xyz[axis, twin] = -xyz[axis, twin], -xyz[axis, node]
        levels[node], levels[twin] = (
            white - levels[twin],
            white - levels[node],
        )
    _fill_table(sums)


@inline
def look_up(sums: Sums, levels: Lanes) -> Lanes:
    """How many sums lie below each level, from 0 to white + 1; `~count` in a crowded bucket."""
    entries = gather(sums.table, 0, levels >> sums.shift)
    return (entries + (levels & ((1 << sums.shift) - 1))) >> sums.shift


@inline
def search(sums: Sums, level: int, count: int) -> int:
    """How many sums lie below a level, given that the first `count` do."""
    near = count_bits(negative_bits(load(sums.levels, 0, count) - level))
    if near < WIDTH:
        return count + near
    next_count = sums.table[0, unsigned((level >> sums.shift) + 1)] >> sums.shift
    span = max(next_count, ~next_count) - count
    while span > PADDING:
        half = span >> 1
        count += half & ((sums.levels[0, unsigned(count + half)] - level) >> 63)  # no branch
        span -= half
    below = 0
    for offset in range(0, PADDING, WIDTH):
        below += count_bits(negative_bits(load(sums.levels, 0, count + offset) - level))
    return count + below


@inline
def count_below(sums: Sums, level: int) -> int:
    """How many sums lie below any one level."""
    level = min(max(level, 0), sums.white_level + 1)
    count = sums.table[0, unsigned(level >> sums.shift)] >> sums.shift
    return search(sums, level, max(count, ~count))
