"""Prefix sums of a light's node weights, and a table that finds a luminance among them.

The run of nodes `start` to `end - 1` has the colour `sums[end] - sums[start]`.
Luminance is compared as a *level*, Y in fixed point, so that subtraction is exact.

The table answers "how many sums lie below this level?" without a search. Towards the end of the
spectrum the sums lie ever closer together, so the table's *buckets* narrow too: they are spaced
like floating-point numbers, by a level's *gap* to white. Each bucket has one entry:

- The entry's high bits count the sums in the buckets further from white.
- Its low bits are all set. If the bucket holds one sum, the low bits of that sum's gap are added.
  Subtracting those of a level's gap then leaves the count 1 higher exactly when the level lies
  above the sum.
- A *crowded* bucket holds several sums, as where the light is weak. Its entry has the sign bit set,
  and `count_below` goes on to search.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, Lanes
from catcheck_kernels.jit import inline, kernel, outlined
from catcheck_kernels.lanes import (
    count_bits,
    gather,
    high_bits,
    load,
    maximum,
    minimum,
    negative_bits,
    reinterpret,
    store,
    unsigned,
)

FRACTION_BITS = 60
UNIT = 2.0**FRACTION_BITS
PADDING = 4 * WIDTH  # room for vector loads past the last node

# The gaps from one power of two to the next are an *octave*. All octaves have as many buckets.
_OCTAVES = 14
_WHITE_GAP = 1 << (FRACTION_BITS - _OCTAVES)  # is added to every gap, as zero is in no octave
# An octave has at least one bucket for every 4 of the light's nodes. With only one for every 8, a
# count would not fit into an entry's high bits.
_NODES_PER_BUCKET = 4
_CROWDED = -(1 << 63)

# A float's bits are an integer that rises with it: an octave's number, and then a mantissa.
_MANTISSA_BITS = 52
_SPARE_BITS = FRACTION_BITS + 1 - _MANTISSA_BITS  # of a gap, which a mantissa has no room for
_BASE_BITS = (_OCTAVES + 3) << _MANTISSA_BITS  # so that the least gap falls into octave 1
_BASE = float(np.int64(_BASE_BITS).view(np.float64))


class Sums(NamedTuple):
    """Prefix sums of a light's node weights, read from one end of the spectrum."""

    nodes: int
    xyz: Floats  # (3, nodes + 1 + PADDING)
    levels: Integers  # one row, as lanes load from rows; padded with a level above white
    white: tuple[float, float, float]  # the sum of all nodes
    white_level: int
    shift: int  # how many low bits an entry has. The widest buckets span 1 << shift levels
    table: Integers  # one row


@inline
def _gap(sums: Sums, level: Lanes) -> Lanes:
    """How far a level lies below white. All above white share one gap, in a bucket of its own."""
    return maximum(sums.white_level + _WHITE_GAP - level, _WHITE_GAP - 1)


@inline
def _bucket(sums: Sums, gap: Lanes) -> Lanes:
    """The index in the look-up table for a level's gap to white: its leading bits as a float.

    Many CPUs cannot convert a vector of integers. So the gap is made the mantissa of a power of
    two, and that power is subtracted again.
    """
    as_float = reinterpret(high_bits(gap, _SPARE_BITS) + _BASE_BITS) - _BASE
    return high_bits(reinterpret(as_float), _MANTISSA_BITS - (FRACTION_BITS - sums.shift))


@inline
def _low_bits(sums: Sums, gap: Lanes) -> Lanes:
    """The lowest `sums.shift` bits of a gap to white, which order the levels within a bucket."""
    return gap & ((1 << sums.shift) - 1)


@outlined
def _fill_table(sums: Sums) -> None:
    """Build `sums.table`, in which `count_below` looks up how many sums lie below a luminance."""
    previous = _bucket(sums, _WHITE_GAP - 1) - 1
    for node in range(sums.nodes, -1, -1):
        gap = _gap(sums, sums.levels[0, unsigned(node)])
        bucket = _bucket(sums, gap)
        entry = ((node + 1) << sums.shift) - 1  # `node`, and all low bits set
        for empty in range(previous + 1, bucket, WIDTH):
            store(sums.table, 0, empty, entry + (1 << sums.shift))
        entry += _CROWDED if bucket == previous else _low_bits(sums, gap)
        sums.table[0, unsigned(bucket)] = entry
        previous = bucket


def room_for_sums(nodes: int) -> Sums:
    """Empty arrays, for `prefix_sums` to fill with the sums of up to so many nodes."""
    octave_bits = (nodes // _NODES_PER_BUCKET).bit_length()
    length = nodes + 1 + PADDING
    buckets = ((_OCTAVES + 3) << octave_bits) + 2 * WIDTH
    # The allocator reuses one block for the next light; separate arrays would cost page faults.
    block = np.empty(4 * length + buckets, np.int64)
    xyz = block[: 3 * length].view(np.float64).reshape((3, length))
    levels = block[3 * length : 4 * length].reshape((1, length))
    table = block[4 * length :].reshape((1, buckets))
    return Sums(nodes, xyz, levels, (0.0, 0.0, 0.0), 0, FRACTION_BITS - octave_bits, table)


@outlined
def prefix_sums(weights: Floats, nodes: int, room: Sums) -> Sums:
    """The running XYZ sums of node weights from the short-wave end, in the arrays of `room`.

    `weights` has the shape (3, at least `nodes`), and its Y add up to 1.
    """
    xyz, levels = room.xyz, room.levels
    x = y = z = 0.0
    for node in range(nodes + 1 + PADDING):
        xyz[0, node], xyz[1, node], xyz[2, node] = x, y, z
        levels[0, node] = np.int64(y * UNIT) + (node > nodes)
        if node < nodes:
            x, y, z = x + weights[0, node], y + weights[1, node], z + weights[2, node]
    sums = Sums(nodes, xyz, levels, (x, y, z), levels[0, nodes], room.shift, room.table)
    _fill_table(sums)
    return sums


@outlined
def mirror(sums: Sums) -> None:
    """Turn prefix sums, in place, into those read from the other end of the spectrum.

    The sums are negated, so each run's colour keeps its bits.
    """
    xyz, levels, white = sums.xyz, sums.levels, sums.white_level
    for node in range(sums.nodes // 2 + 1):
        twin = unsigned(sums.nodes - node)
        for axis in range(3):
            xyz[axis, node], xyz[axis, twin] = -xyz[axis, twin], -xyz[axis, node]
        levels[0, node], levels[0, twin] = white - levels[0, twin], white - levels[0, node]
    _fill_table(sums)


@kernel
def _fill_both(weights: Floats, rooms: tuple[Sums, Sums]) -> None:
    """Fill two rooms with the weights' prefix sums, one from each end of the spectrum."""
    prefix_sums(weights, weights.shape[1], rooms[0])
    mirror(prefix_sums(weights, weights.shape[1], rooms[1]))


def sums_from_both_ends(weights: Floats) -> tuple[Sums, Sums]:
    """The prefix sums of weights of shape (3, nodes), from the short-wave and the long-wave end.

    It allocates them, and so is for a caller in Python.
    """
    nodes = weights.shape[1]
    forward, backward = room_for_sums(nodes), room_for_sums(nodes)
    _fill_both(weights, (forward, backward))
    white, level = tuple(forward.xyz[:, nodes].tolist()), int(forward.levels[0, nodes])
    return forward._replace(white=white, white_level=level), backward._replace(
        white=white, white_level=level
    )


@inline
def count_below(sums: Sums, level: int) -> int:
    """How many of the prefix sums have a luminance below `level`, which is Y in fixed point."""
    level = minimum(maximum(level, 0), sums.white_level + 1)
    gap = _gap(sums, level)
    entry = sums.table[0, unsigned(_bucket(sums, gap))] - _low_bits(sums, gap)
    count = (entry & ~_CROWDED) >> sums.shift
    if entry >= 0:
        return count
    span = sums.nodes + 1 - count if sums.levels[0, unsigned(count + WIDTH)] < level else WIDTH
    while span > WIDTH:  # bisect, until one vector covers what is left
        half = span >> 1
        count += half if sums.levels[0, unsigned(count + half)] < level else 0
        span -= half
    return count + count_bits(negative_bits(load(sums.levels, 0, count) - level))


@inline
def locate(sums: Sums, levels: Lanes) -> tuple[Lanes, Lanes]:
    """The look-up table's buckets, and the gaps to white, of eight luminances in fixed point.

    They must not be negative. `look_up` then counts the prefix sums below each.
    """
    gaps = _gap(sums, levels)
    return _bucket(sums, gaps), gaps


@inline
def look_up(sums: Sums, buckets: Lanes, gaps: Lanes) -> tuple[Lanes, Lanes]:
    """How many prefix sums lie below each of eight levels, from `locate`'s buckets and gaps.

    It also gives the table's entries, which are negative where a bucket holds several sums. Such a
    bucket gives a count that is greater than the number of sums, and needs `count_below`.
    """
    entries = gather(sums.table, 0, buckets) - _low_bits(sums, gaps)
    return high_bits(entries, sums.shift), entries
