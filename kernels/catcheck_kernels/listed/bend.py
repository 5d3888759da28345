"""The safe transform: von Kries, bent near the locus so that real colours stay real."""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Lanes, padded, read_only
from catcheck_kernels.checks import respond, vector_at
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import bits_below, choose, load, minimum, negative_bits, splat, store
from catcheck_kernels.listed.facets import GROUP, fill_least_facets

KNEE = 0.95  # purities up to this are not bent
ROUNDING = 1e-10  # of X + Y + Z. Only a negative value this small is set to zero

_LEVEL = 3  # the row of `Bending.rows` after the three of von Kries


class Bending(NamedTuple):
    """The constants of one adaptation, as the kernel takes them. `bend` describes them."""

    rows: Floats  # (1, 4, 3): the von Kries matrix, and the row that gives a colour's level
    facets_before: Floats  # (3, facets), from `padded`
    facets_after: Floats
    reference: Floats


@inline
def _bent_purity(before: Lanes, after: Lanes) -> Lanes:
    """The purity that the safe transform gives, from those before and after plain von Kries.

    Purity is 0 at the white and 1 on the locus. It is stretched so that the locus lies at infinity,
    scaled as von Kries does, and shrunk back. A purity of 1 or more is kept as it was before.
    """
    factor = ((1 - KNEE) * (1 - KNEE) / (1.0 - before) + 2 * KNEE - 1.0) / before
    stretched = choose(bits_below(splat(KNEE), before), after * factor, after)
    shrunk = 1.0 - (1 - KNEE) * (1 - KNEE) / (stretched - 2 * KNEE + 1.0)
    bent = choose(bits_below(splat(KNEE), stretched), shrunk, stretched)
    return choose(bits_below(before, 1.0), bent, before)


@inline
def _slide(result: Floats, at: int, lanes: int, share: Lanes, level: Lanes, white: Floats) -> None:
    """Move some of the eight colours at column `at` of `result` along their rays from grey.

    `lanes` has a bit for each one to move. It ends at `share` of its distance from `level * white`,
    and a negative value that is only rounding is set to zero.
    """
    size = splat(0.0)
    for axis in range(3):
        grey, straight = level * white[axis], load(result, axis, at)
        moved = choose(lanes, grey + share * (straight - grey), straight)
        store(result, axis, at, moved)
        size = size + moved
    for axis in range(3):
        value = load(result, axis, at)
        is_residue = lanes & negative_bits(value) & ~bits_below(value, -ROUNDING * size)
        store(result, axis, at, choose(is_residue, splat(0.0), value))


@kernel
def _fill_bent(
    colours: Floats, bending: Bending, least: Floats, result: Floats, result_view: Floats
) -> None:
    """Write into `result` the colours adapted by von Kries, and bent near the locus to stay real.

    `least` is scratch. With a read-only view of the result, `fill_least_facets` compiles only once.
    """
    for begin in range(0, colours.shape[1], GROUP):
        end = minimum(begin + GROUP, colours.shape[1])
        for at in range(begin, end, WIDTH):
            x, y, z = vector_at(colours, at)
            for axis in range(3):
                store(result, axis, at, respond(bending.rows, 0, axis, x, y, z))
        fill_least_facets(colours, begin, bending.facets_before, least, 0)
        fill_least_facets(result_view, begin, bending.facets_after, least, 1)
        for at in range(begin, end, WIDTH):
            x, y, z = vector_at(colours, at)
            level = respond(bending.rows, 0, _LEVEL, x, y, z)
            before = 1.0 - load(least, 0, at - begin) / level
            after = 1.0 - load(least, 1, at - begin) / level
            too_pure = bits_below(splat(KNEE), before) | bits_below(splat(KNEE), after)
            lanes = too_pure & bits_below(splat(0.0), level)
            if lanes:
                share = _bent_purity(before, after) / after
                _slide(result, at, lanes, share, level, bending.reference)


def bend(
    colours: Floats, von_kries: Floats, level_row: Floats, facets: Floats, reference: Floats
) -> Floats:
    """Adapt some colours by von Kries, and bend the results. Both have the shape (3, n).

    Args:
        von_kries: the finished matrix.
        level_row: it gives a colour's mean response, with white at 1.
        facets: shape (2, facets, 3); those of the cone of real colours, scaled to give 1 for the
            test white and for the reference.
        reference: the white that is adapted to.
    """
    rows = read_only(np.vstack([von_kries, level_row])[None])
    before, after = (read_only(padded(each.T)) for each in facets)
    bending = Bending(rows, before, after, read_only(reference))
    in_groups = read_only(padded(colours, GROUP))
    result = np.empty_like(in_groups)
    _fill_bent(in_groups, bending, np.empty((2, GROUP)), result, read_only(result))
    return result[:, : colours.shape[1]]
