"""The least response of any facet of the cone of real colours. Both lists have the shape (3, n).

There are some 140 facets, but only a few can be the least for a group of neighbouring colours.
"""

import numpy as np

from catcheck_kernels.arrays import ALL_LANES, WIDTH, Floats, Lanes
from catcheck_kernels.checks import extent
from catcheck_kernels.jit import inline, outlined
from catcheck_kernels.lanes import (
    bits_below,
    least,
    load,
    lowest_bit,
    maximum,
    minimum,
    splat,
    store,
    unsigned,
)

GROUP = 64  # colours that share a box

_ROUNDING = 1e-14  # far more than that of three products and their sum, relative to their sizes


@inline
def _against_eight(vectors: Floats, at: int, x: float, y: float, z: float) -> Lanes:
    """The dot products of (x, y, z) with the eight columns of `vectors` from `at` on."""
    return load(vectors, 0, at) * x + load(vectors, 1, at) * y + load(vectors, 2, at) * z


@inline
def least_facet_response(facets: Floats, x: float, y: float, z: float) -> float:
    """The least dot product of one colour with any facet. It is negative outside the cone."""
    lowest = splat(np.inf)
    for at in range(0, facets.shape[1], WIDTH):
        lowest = minimum(lowest, _against_eight(facets, at, x, y, z))
    return least(lowest)


@inline
def _nearest_facet(facets: Floats, x: float, y: float, z: float) -> int:
    """The index of the first facet that gives one colour's least response."""
    response = splat(least_facet_response(facets, x, y, z))
    for at in range(0, facets.shape[1], WIDTH):
        lanes = ALL_LANES & ~bits_below(response, _against_eight(facets, at, x, y, z))
        if lanes:
            return at + lowest_bit(lanes)
    return 0


@inline
def _least_lead(facets: Floats, axis: int, at: int, rival: int, ends: tuple[float, float]) -> Lanes:
    """A lower bound on how much more eight facets respond than facet number `rival`, on one axis.

    It holds for colours whose value on that axis lies between `ends`, and allows for rounding.
    """
    own, rivals = load(facets, axis, at), facets[axis, unsigned(rival)]
    size = (abs(own) + abs(rivals)) * (_ROUNDING * maximum(-ends[0], ends[1]))
    return minimum((own - rivals) * ends[0], (own - rivals) * ends[1]) - size


@outlined
def fill_least_facets(colours: Floats, begin: int, facets: Floats, found: Floats, row: int) -> None:
    """Store in `found[row]` the least response of any facet to each of 64 colours from `begin` on.

    The facets are those of the cone of real colours. The one nearest to the group's middle is the
    rival. One that responds more than the rival in all of the group's box is never the least, and
    is passed over.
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
