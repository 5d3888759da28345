"""Colours against the facets of the cone of real colours. Both lists have the shape (3, n).

There are some 140 facets, so both jobs here first find a few that are enough.
"""

import numpy as np

from catcheck_kernels.arrays import ALL_LANES, WIDTH, Floats, Lanes, padded
from catcheck_kernels.checks import extent, vector_at
from catcheck_kernels.jit import inline, kernel, outlined
from catcheck_kernels.lanes import (
    bits_below,
    count_bits,
    least,
    load,
    lowest_bit,
    maximum,
    minimum,
    negative_bits,
    splat,
    store,
    unsigned,
)

GROUP = 64  # colours that share a box

_ROUNDING = 1e-14  # far more than that of three products and their sum, relative to their sizes


@inline
def _against_eight(vectors: Floats, at: int, x: float, y: float, z: float) -> Lanes:
    """The dot products of (x, y, z) with eight of a list."""
    return load(vectors, 0, at) * x + load(vectors, 1, at) * y + load(vectors, 2, at) * z


@inline
def _nearest_facet(facets: Floats, x: float, y: float, z: float) -> int:
    lowest = splat(np.inf)
    for at in range(0, facets.shape[1], WIDTH):
        lowest = minimum(lowest, _against_eight(facets, at, x, y, z))
    response = splat(least(lowest))
    for at in range(0, facets.shape[1], WIDTH):
        lanes = ALL_LANES & ~bits_below(response, _against_eight(facets, at, x, y, z))
        if lanes:
            return at + lowest_bit(lanes)
    return 0


@inline
def _least_lead(facets: Floats, axis: int, at: int, rival: int, ends: tuple[float, float]) -> Lanes:
    """The least by which eight facets' terms for one axis exceed a rival's, less rounding."""
    own, rivals = load(facets, axis, at), facets[axis, unsigned(rival)]
    size = (maximum(own, -1.0 * own) + abs(rivals)) * (_ROUNDING * maximum(-ends[0], ends[1]))
    return minimum((own - rivals) * ends[0], (own - rivals) * ends[1]) - size


@outlined
def fill_least_facets(colours: Floats, begin: int, facets: Floats, found: Floats, row: int) -> None:
    """Store the least response of any facet to each colour of a group.

    The facet nearest to the group's middle is the rival. One that responds more than the rival in
    all of the group's box is never the least, and is passed over.
    """
    end = begin + GROUP
    xs, ys = extent(colours, 0, begin, end), extent(colours, 1, begin, end)
    zs = extent(colours, 2, begin, end)
    rival = _nearest_facet(facets, xs[0] + xs[1], ys[0] + ys[1], zs[0] + zs[1])
    for offset in range(0, GROUP, WIDTH):
        store(found, row, offset, np.inf)
    for at in range(0, facets.shape[1], WIDTH):
        lead = _least_lead(facets, 0, at, rival, xs) + _least_lead(facets, 1, at, rival, ys)
        lead = lead + _least_lead(facets, 2, at, rival, zs)
        candidates = ALL_LANES & ~bits_below(splat(0.0), lead)
        while candidates:
            facet = unsigned(at + lowest_bit(candidates))
            a, b, c = facets[0, facet], facets[1, facet], facets[2, facet]
            for offset in range(0, GROUP, WIDTH):
                response = _against_eight(colours, begin + offset, a, b, c)
                store(found, row, offset, minimum(load(found, row, offset), response))
            candidates &= candidates - 1


@inline
def _least_of_all(facets: Floats, x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    lowest = splat(np.inf)
    for facet in range(facets.shape[1]):
        lowest = minimum(lowest, facets[0, facet] * x + facets[1, facet] * y + facets[2, facet] * z)
    return lowest


@kernel
def _count_outside(
    colours: Floats, begin: int, end: int, facets: Floats, some: Floats, inner: Floats, slack: float
) -> int:
    count = 0
    for at in range(begin, end, WIDTH):
        x, y, z = vector_at(colours, at)
        doubtful = negative_bits(_least_of_all(inner, x, y, z))
        doubtful &= (1 << minimum(end - at, WIDTH)) - 1  # the last vector has spare lanes
        if not doubtful:
            continue
        size = maximum(x, -1.0 * x) + maximum(y, -1.0 * y) + maximum(z, -1.0 * z)
        outside = doubtful & bits_below(_least_of_all(some, x, y, z), -slack * size)
        count += count_bits(outside)
        doubtful &= ~outside
        while doubtful:
            one = unsigned(at + lowest_bit(doubtful))
            a, b, c = colours[0, one], colours[1, one], colours[2, one]
            lowest = splat(np.inf)
            for facet in range(0, facets.shape[1], WIDTH):
                lowest = minimum(lowest, _against_eight(facets, facet, a, b, c))
            count += least(lowest) < -slack * (abs(a) + abs(b) + abs(c))
            doubtful &= doubtful - 1
    return count


def count_outside(
    colours: Floats, among: range, facets: Floats, some: Floats, inner: Floats, slack: float
) -> int:
    """How many colours have a response to some facet below `-slack * (|X| + |Y| + |Z|)`.

    Args:
        colours, among: as for `tally_colours`.
        facets: shape (facets, 3), like the next two, which only save time.
        some: a few of the facets.
        inner: the facets of a simpler cone inside this one.
    """
    lists = padded(facets.T), padded(some.T, 1), padded(inner.T, 1)
    return _count_outside(colours, among.start, among.stop, *lists, float(slack))
