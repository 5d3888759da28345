"""Prefix sums of a light's node weights, and a table that finds a luminance among them.

The run of nodes `start` to `end - 1` has the colour `sums[end] - sums[start]`.
Luminance is compared as a *level*, Y in fixed point, so that subtraction is exact.

The table answers "how many sums lie below this level?" without a search. A level's high bits name
its *bucket*, and each bucket has one entry:

- The entry's high bits count the sums in earlier buckets.
- If the bucket holds one sum, the entry's low bits are that sum's, inverted. Adding a level's low
  bits then carries 1 into the count exactly when the level lies above the sum.
- A *crowded* bucket holds several sums, as where the light or the observer is weak. Its count is
  stored as `~count`, which is negative, and `search` finishes the job.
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
    levels: Integers  # one row, as lanes load from rows; padded with a level above white
    white: tuple[float, float, float]  # the sum of all nodes
    white_level: int
    shift: int  # a level's bucket is level >> shift
    table: Integers  # one row


@inline
def _fill_table(sums: Sums) -> None:
    levels, shift = sums.levels[0], sums.shift
    next_bucket = 0
    for node in range(sums.nodes + 2):  # up to the first level of the padding
        bucket = levels[node] >> shift
        if bucket >= next_bucket:  # this is the bucket's first sum
            for empty in range(next_bucket, bucket, WIDTH):
                store(sums.table, 0, empty, node << shift)
            entry = (node << shift) + (~levels[node] & ((1 << shift) - 1))
            crowded = levels[node + 1] >> shift == bucket
            sums.table[0, unsigned(bucket)] = ~node << shift if crowded else entry
            next_bucket = bucket + 1


@helper
def prefix_sums(weights: Floats) -> Sums:
    """The sums from the short-wave end, of weights whose Y add up to 1."""
    nodes = weights.shape[1]
    shift = FRACTION_BITS
    while 1 << (FRACTION_BITS - shift) < BUCKETS_PER_NODE * nodes:
        shift -= 1
    length = nodes + 1 + PADDING
    buckets = (1 << (FRACTION_BITS - shift)) + 2 * WIDTH
    # The allocator reuses one block for the next light; separate arrays would cost page faults.
    block = np.empty(4 * length + buckets, np.int64)
    xyz = block[: 3 * length].view(np.float64).reshape((3, length))
    levels = block[3 * length : 4 * length].reshape((1, length))
    table = block[4 * length :].reshape((1, buckets))
    two_buckets = 2 << shift  # lifts the padding above white, and out of its bucket
    x = y = z = 0.0
    for node in range(length):
        xyz[0, node], xyz[1, node], xyz[2, node] = x, y, z
        levels[0, node] = np.int64(y * UNIT) + (two_buckets if node > nodes else 0)
        if node < nodes:
            x, y, z = x + weights[0, node], y + weights[1, node], z + weights[2, node]
    sums = Sums(nodes, xyz, levels, (x, y, z), levels[0, nodes], shift, table)
    _fill_table(sums)
    return sums


@inline
def mirror(sums: Sums) -> None:
    """Reverse the spectrum, in place. The sums are negated, so each run's colour keeps its bits."""
    xyz, levels, white = sums.xyz, sums.levels[0], sums.white_level
    for node in range(sums.nodes // 2 + 1):
        twin = unsigned(sums.nodes - node)
        for axis in range(3):
            xyz[axis, node], xyz[axis, twin] = -xyz[axis, twin], -xyz[axis, node]
        levels[node], levels[twin] = white - levels[twin], white - levels[node]
    _fill_table(sums)


@inline
def look_up(sums: Sums, levels: Lanes) -> Lanes:
    """How many sums lie below each level (0 to white's + 1), or `~count` if it is crowded."""
    entries = gather(sums.table, 0, levels >> sums.shift)
    return (entries + (levels & ((1 << sums.shift) - 1))) >> sums.shift


@inline
def search(sums: Sums, level: int, count: int) -> int:
    """How many sums lie below a level, given that the first `count` do."""
    near = count_bits(negative_bits(load(sums.levels, 0, count) - level))
    if near < WIDTH:
        return count + near
    # Bisect up to the next bucket's count, until a few vectors cover what is left.
    next_count = sums.table[0, unsigned((level >> sums.shift) + 1)] >> sums.shift
    span = max(next_count, ~next_count) - count
    while span > PADDING:
        half = span >> 1
        is_below = (sums.levels[0, unsigned(count + half)] - level) >> 63  # all ones, or zero
        count += half & is_below  # a branch here would often be mispredicted
        span -= half
    below = 0
    for offset in range(0, PADDING, WIDTH):
        below += count_bits(negative_bits(load(sums.levels, 0, count + offset) - level))
    return count + below


@inline
def count_below(sums: Sums, level: int) -> int:
    """How many sums lie below one level, which may be out of range."""
    level = min(max(level, 0), sums.white_level + 1)
    count = sums.table[0, unsigned(level >> sums.shift)] >> sums.shift
    return search(sums, level, max(count, ~count))
