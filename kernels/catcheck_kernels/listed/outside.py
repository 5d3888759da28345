"""Count the colours that lie outside the cone of real colours.

A map of the chromaticity diagram settles most of them. Only a colour whose cell the cone's edge
may cross is put to every facet.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, Lanes, padded, read_only
from catcheck_kernels.checks import lanes_before, vector_at
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import (
    bits_below,
    count_bits,
    gather,
    lowest_bit,
    maximum,
    minimum,
    negative_bits,
    reinterpret,
    unsigned,
)
from catcheck_kernels.listed.facets import least_facet_response

_CELLS = 128  # along x and along y. The outermost stand for all that lies beyond, too
_PER_UNIT = _CELLS - 4  # a cell's centre is at (its number - 1) / this
_OUTSIDE, _DOUBTFUL, _INSIDE = range(-1, 2)
_CLEARLY = 1e-6  # far more than rounding, and than any slack
_ROUNDER = 2.0**52  # adding it leaves the nearest integer in the low bits


class Cone(NamedTuple):
    """The cone of real colours: its facets, and a map of which cells of xy lie inside it."""

    facets: Floats  # from `padded`
    cells: Integers  # one row


def map_cone(facets: Floats) -> Cone:
    """Prepare a cone for `count_outside`: mark each cell of xy as inside, outside or doubtful.

    `facets` are the cone's unit normals, shape (facets, 3), and point inwards.
    """
    edges = (np.arange(_CELLS + 1) - 1.5) / _PER_UNIT
    is_inside, is_outside = np.ones((_CELLS, _CELLS), bool), np.zeros((_CELLS, _CELLS), bool)
    for a, b, c in facets:
        in_x, in_y = ([by * edges[:-1], by * edges[1:]] for by in (a - c, b - c))
        is_inside &= np.add.outer(np.minimum(*in_x), np.minimum(*in_y) + c) > _CLEARLY
        is_outside |= np.add.outer(np.maximum(*in_x), np.maximum(*in_y) + c) < -_CLEARLY
    cells = np.select([is_inside, is_outside], [_INSIDE, _OUTSIDE], _DOUBTFUL).astype(np.int64)
    cells[[0, -1], :] = cells[:, [0, -1]] = _DOUBTFUL
    return Cone(read_only(padded(facets.T)), cells.reshape(1, -1))


@inline
def _cell(share: Lanes) -> Lanes:
    """The index of the cell along one axis, for a scaled chromaticity. NaN goes to the first."""
    return reinterpret(minimum(maximum(share + 1.0, 0.0), _CELLS - 1.0) + _ROUNDER) & (_CELLS - 1)


@inline
def _is_outside(facets: Floats, x: float, y: float, z: float, slack: float) -> bool:
    """Whether one colour is outside the facets' cone by over `slack` times |X| + |Y| + |Z|."""
    return least_facet_response(facets, x, y, z) < -slack * (abs(x) + abs(y) + abs(z))


@kernel
def _count_outside(colours: Floats, begin: int, end: int, cone: Cone, slack: float) -> int:
    """How many of the colours in columns `begin` to `end` lie outside the cone of real colours."""
    count = 0
    for at in range(begin, end, WIDTH):
        x, y, z = vector_at(colours, at)
        scale = (1.0 * _PER_UNIT) / maximum(x + y + z, 0.0)  # a sum of 0 or less leaves the map
        verdicts = gather(cone.cells, 0, _cell(x * scale) * _CELLS + _cell(y * scale))
        present = lanes_before(at, end)
        count += count_bits(negative_bits(verdicts) & present)
        doubtful = bits_below(verdicts, _INSIDE) & ~negative_bits(verdicts) & present
        while doubtful:
            one = unsigned(at + lowest_bit(doubtful))
            count += _is_outside(
                cone.facets, colours[0, one], colours[1, one], colours[2, one], slack
            )
            doubtful &= doubtful - 1
    return count


def count_outside(colours: Floats, among: range, cone: Cone, slack: float) -> int:
    """How many colours have a response to some facet below `-slack * (|X| + |Y| + |Z|)`.

    `colours` and `among` are as for `tally_colours`, and `slack` is at most 1e-7.
    """
    return _count_outside(read_only(colours), among.start, among.stop, cone, float(slack))
