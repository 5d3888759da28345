"""The safe transform: von Kries, bent near the locus so that real colours stay real."""

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats
from catcheck_kernels.checks import padded
from catcheck_kernels.jit import inline, kernel, outlined
from catcheck_kernels.lanes import load, minimum, splat, store

KNEE = 0.95  # purities up to this are not bent
ROUNDING = 1e-10  # of X + Y + Z. Only a negative value this small is set to zero


@outlined
def _least_facet(facets: Floats, colours: Floats, at: int, least: Floats, row: int) -> None:
    """Store the least response of any facet to eight colours."""
    x, y, z = load(colours, 0, at), load(colours, 1, at), load(colours, 2, at)
    lowest = splat(np.inf)
    for facet in range(len(facets)):
        lowest = minimum(lowest, facets[facet, 0] * x + facets[facet, 1] * y + facets[facet, 2] * z)
    store(least, row, 0, lowest)


@inline
def _bent_purity(before: float, after: float) -> float:
    """Stretch purities so that the locus lies at infinity, scale as von Kries does, and go back."""
    if before >= 1:
        return before
    stretched = after
    if before > KNEE:
        stretched *= ((1 - KNEE) * (1 - KNEE) / (1 - before) + 2 * KNEE - 1) / before
    if stretched <= KNEE:
        return stretched
    return 1 - (1 - KNEE) * (1 - KNEE) / (stretched - 2 * KNEE + 1)


@kernel
def bend(
    colours: Floats, adapted: Floats, levels: Floats, facets: Floats, reference: Floats
) -> Floats:
    """Bend the von Kries results of some colours.

    Args:
        colours, adapted: shape (3, n); before and after von Kries.
        levels: shape (n,); each colour's mean response, with white at 1.
        facets: shape (2, facets, 3); those of the cone of real colours, scaled to give 1 for the
            test white and for the reference.
        reference: the white that was adapted to.

    Returns:
        Shape (n, 3).
    """
    count = colours.shape[1]
    colours, adapted = padded(colours), padded(adapted)
    result, least = np.empty((count, 3)), np.empty((2, WIDTH))
    for at in range(0, count, WIDTH):
        _least_facet(facets[0], colours, at, least, 0)
        _least_facet(facets[1], adapted, at, least, 1)
        for index in range(at, min(at + WIDTH, count)):
            for axis in range(3):
                result[index, axis] = adapted[axis, index]
            level = levels[index]
            if not level > 0:
                continue
            before, after = 1 - least[0, index - at] / level, 1 - least[1, index - at] / level
            if before <= KNEE and after <= KNEE:
                continue
            share = _bent_purity(before, after) / after
            for axis in range(3):
                grey = level * reference[axis]
                result[index, axis] = grey + share * (adapted[axis, index] - grey)
            residue = ROUNDING * (result[index, 0] + result[index, 1] + result[index, 2])
            for axis in range(3):
                if -residue <= result[index, axis] < 0:
                    result[index, axis] = 0.0
    return result
