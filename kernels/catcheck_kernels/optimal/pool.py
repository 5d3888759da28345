"""A *pool* of one plane's colours, in *groups* of 64 with a tight box around each. See pooled.py.

A set of groups is the bits of an integer.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, aligned
from catcheck_kernels.checks import extent
from catcheck_kernels.jit import inline, outlined
from catcheck_kernels.lanes import (
    count_bits,
    store,
    unsigned,
)

GROUP = 64
GROUPS = 56  # whole vectors of them, short of an integer's sign bit
POOL = GROUP * GROUPS

_GAP_BITS = 6  # enough for the number of a group's empty places


class Pool(NamedTuple):
    colours: Floats  # (3, POOL and room to overrun). An empty place is NaN, which fails no test
    gaps: Integers  # for each bit of a group's number of empty places, the groups where it is set
    boxes: Floats  # (4, GROUPS): lowest X, highest X, lowest Z, highest Z


def new_pool() -> Pool:
    return Pool(aligned(3, POOL + GROUP + WIDTH), np.zeros(_GAP_BITS, np.int64), aligned(4, GROUPS))


@outlined
def close_group(pool: Pool, size: int) -> int:
    """Leave the rest of the last group empty, and return the pool's size with it."""
    gap = -size % GROUP
    for axis in range(3):
        for at in range(size, size + gap, WIDTH):
            store(pool.colours, axis, at, np.nan)
    for bit in range(_GAP_BITS):
        pool.gaps[bit] |= ((gap >> bit) & 1) << (size // GROUP)
    return size + gap


@inline
def forget_gaps(pool: Pool) -> None:
    for bit in range(_GAP_BITS):
        pool.gaps[bit] = 0


@inline
def colours_in(pool: Pool, groups: int) -> int:
    """How many colours a set of groups holds."""
    count = GROUP * count_bits(groups)
    for bit in range(_GAP_BITS):
        count -= count_bits(groups & pool.gaps[bit]) << bit
    return count


@inline
def bound_groups(pool: Pool, groups: int) -> tuple[float, float]:
    """Fill in the boxes, and return the lowest and highest Y: it hardly varies on a plane."""
    for side in range(4):
        store(pool.boxes, side, (groups - 1) & -WIDTH, np.nan)  # for the last vector's spare lanes
    for group in range(groups):
        for side in range(0, 4, 2):
            low, high = extent(pool.colours, side, group * GROUP, (group + 1) * GROUP)
            pool.boxes[side, unsigned(group)], pool.boxes[side + 1, unsigned(group)] = low, high
    return extent(pool.colours, 1, 0, groups * GROUP)
