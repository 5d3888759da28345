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
from catcheck_kernels.jit import inline, kernel, outlined
from catcheck_kernels.lanes import (
    count_bits,
    gather,
    load,
    maximum,
    minimum,
    negative_bits,
    store,
    unsigned,
)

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


@outlined
def _fill_table(sums: Sums) -> None:
    levels, shift = sums.levels, sums.shift
    next_bucket = 0
    for node in range(sums.nodes + 2):  # up to the first level of the padding
        bucket = levels[0, node] >> shift
        if bucket >= next_bucket:  # this is the bucket's first sum
            for empty in range(next_bucket, bucket, WIDTH):
                store(sums.table, 0, empty, node << shift)
            entry = (node << shift) + (~levels[0, node] & ((1 << shift) - 1))
            crowded = levels[0, node + 1] >> shift == bucket
            sums.table[0, unsigned(bucket)] = ~node << shift if crowded else entry
            next_bucket = bucket + 1


def room_for_sums(nodes: int) -> Sums:
    """Empty arrays, for `prefix_sums` to fill with the sums of up to so many nodes."""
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
    return Sums(nodes, xyz, levels, (0.0, 0.0, 0.0), 0, shift, table)


@outlined
def prefix_sums(weights: Floats, nodes: int, room: Sums) -> Sums:
    """The sums from the short-wave end, of weights whose Y add up to 1."""
    xyz, levels, shift = room.xyz, room.levels, room.shift
    two_buckets = 2 << shift  # lifts the padding above white, and out of its bucket
    x = y = z = 0.0
    for node in range(nodes + 1 + PADDING):
        xyz[0, node], xyz[1, node], xyz[2, node] = x, y, z
        levels[0, node] = np.int64(y * UNIT) + (two_buckets if node > nodes else 0)
        if node < nodes:
            x, y, z = x + weights[0, node], y + weights[1, node], z + weights[2, node]
    sums = Sums(nodes, xyz, levels, (x, y, z), levels[0, nodes], shift, room.table)
    _fill_table(sums)
    return sums


@outlined
def mirror(sums: Sums) -> None:
    """Reverse the spectrum, in place. The sums are negated, so each run's colour keeps its bits."""
    xyz, levels, white = sums.xyz, sums.levels, sums.white_level
    for node in range(sums.nodes // 2 + 1):
        twin = unsigned(sums.nodes - node)
        for axis in range(3):
            xyz[axis, node], xyz[axis, twin] = -xyz[axis, twin], -xyz[axis, node]
        levels[0, node], levels[0, twin] = white - levels[0, twin], white - levels[0, node]
    _fill_table(sums)


@inline
def sums_and_mirror(weights: Floats, nodes: int, rooms: tuple[Sums, Sums]) -> tuple[Sums, Sums]:
    both = prefix_sums(weights, nodes, rooms[0]), prefix_sums(weights, nodes, rooms[1])
    mirror(both[1])
    return both


@kernel
def _fill_both(weights: Floats, rooms: tuple[Sums, Sums]) -> None:
    sums_and_mirror(weights, weights.shape[1], rooms)


def sums_from_both_ends(weights: Floats) -> tuple[Sums, Sums]:
    """The sums from the short-wave end and the mirrored ones, for a caller in Python."""
    nodes = weights.shape[1]
    forward, backward = room_for_sums(nodes), room_for_sums(nodes)
    _fill_both(weights, (forward, backward))
    white, level = tuple(forward.xyz[:, nodes].tolist()), int(forward.levels[0, nodes])
    return forward._replace(white=white, white_level=level), backward._replace(
        white=white, white_level=level
    )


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
    span = maximum(next_count, ~next_count) - count
    while span > PADDING:
        half = span >> 1
        is_below = (sums.levels[0, unsigned(count + half)] - level) >> 63  # all ones, or zero
        count += half & is_below  # a branch here would often be mispredicted
        span -= half
    below = 0
    for offset in range(0, PADDING, WIDTH):
        below += count_bits(negative_bits(load(sums.levels, 0, count + offset) - level))
    return count + below


@outlined
def count_below(sums: Sums, level: int) -> int:
    """How many sums lie below one level, which may be out of range."""
    level = minimum(maximum(level, 0), sums.white_level + 1)
    count = sums.table[0, unsigned(level >> sums.shift)] >> sums.shift
    return search(sums, level, maximum(count, ~count))
