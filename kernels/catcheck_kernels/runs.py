"""Find the runs of nodes whose luminance lies in a band.

The run from `start` up to `end` has the colour `sums[end] - sums[start]`. Luminance is compared in
fixed point, where subtraction is exact and the top bits of a value index a table of where to look.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catcheck_kernels.jit import helper, inline
from catcheck_kernels.lanes import WIDTH, Floats, Integers

FRACTION_BITS = 60
UNIT = 2.0**FRACTION_BITS
BUCKETS_PER_NODE = 3


class Sums(NamedTuple):
    """Prefix sums of a light's node weights, read from one end of the spectrum."""

    nodes: int
    xyz: Floats  # (3, nodes + 1), and room to load a vector at the last
    levels: Integers  # Y in fixed point, then sentinels
    shift: int  # a level's bucket is level >> shift
    below: NDArray[np.uint32]  # for each bucket, the number of levels in the buckets before it


@helper
def _indexed(nodes: int, xyz: Floats, levels: Integers) -> Sums:
    shift = FRACTION_BITS
    while 1 << (FRACTION_BITS - shift) < BUCKETS_PER_NODE * nodes:
        shift -= 1
    below = np.zeros(((levels[nodes] + 1) >> shift) + 2, np.uint32)
    for node in range(nodes + 1):
        below[np.uint64((levels[node] >> shift) + 1)] = node + 1
    seen = below[0]
    for bucket in range(len(below)):
        seen = max(seen, below[bucket])
        below[bucket] = seen
    for node in range(nodes + 1, len(levels)):
        levels[node] = 1 << 62
    return Sums(nodes, xyz, levels, shift, below)


@helper
def prefix_sums(weights: Floats) -> Sums:
    """The sums from the short-wave end."""
    nodes = weights.shape[1]
    xyz = np.zeros((3, nodes + 1 + WIDTH))
    levels = np.zeros(nodes + 1 + WIDTH, np.int64)
    x = y = z = 0.0
    for node in range(nodes):
        x, y, z = x + weights[0, node], y + weights[1, node], z + weights[2, node]
        xyz[0, node + 1], xyz[1, node + 1], xyz[2, node + 1] = x, y, z
        levels[node + 1] = np.int64(y * UNIT)
    return _indexed(nodes, xyz, levels)


@helper
def mirrored(sums: Sums) -> Sums:
    """The sums from the long-wave end. Negation is exact, so each run keeps its very bits."""
    nodes = sums.nodes
    xyz = np.zeros((3, nodes + 1 + WIDTH))
    levels = np.zeros(nodes + 1 + WIDTH, np.int64)
    for node in range(nodes + 1):
        twin = np.uint64(nodes - node)
        for axis in range(3):
            xyz[axis, node] = -sums.xyz[axis, twin]
        levels[node] = sums.levels[nodes] - sums.levels[twin]
    return _indexed(nodes, xyz, levels)


@inline
def count_below(sums: Sums, level: int) -> int:
    """How many of the sums lie below a level, which is from 0 to one above the last."""
    # Unsigned indices spare Numba's test for negative ones.
    bucket = np.uint64(level >> sums.shift)
    count = np.int64(sums.below[bucket])
    if sums.levels[np.uint64(count + 2)] >= level:
        near = sums.levels[np.uint64(count)] < level
        return count + near + (sums.levels[np.uint64(count + 1)] < level)
    # A crowded bucket, where the light or the observer is weak.
    span = np.int64(sums.below[bucket + np.uint64(1)]) - count
    while span > 1:
        half = span >> 1
        count += half * (sums.levels[np.uint64(count + half)] < level)
        span -= half
    return count + 1


@inline
def ends_in_band(sums: Sums, start: int, low: int, high: int) -> tuple[int, int]:
    """The half-open range of ends at which a run from `start` has a level from `low` to `high`."""
    base = sums.levels[np.uint64(start)]
    last = sums.levels[np.uint64(sums.nodes)]
    return count_below(sums, base + low), count_below(sums, min(base + high, last) + 1)
