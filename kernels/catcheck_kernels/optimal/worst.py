"""The worst case: a row's lowest response to any reflectance under a light.

That is the sum of its negative responses to the nodes. So that few nodes need be looked at, they
are cut into 64 *blocks*, each with a box around its chromaticities. Most blocks are positive or
negative throughout for a row, and a negative one adds the response to its sum.
"""

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Lanes, aligned, read_only
from catcheck_kernels.checks import respond, vector_at
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import (
    bits_below,
    choose,
    greatest,
    least,
    load,
    lowest_bit,
    maximum,
    minimum,
    splat,
    total,
)
from catcheck_kernels.optimal.weights import Lights

_BLOCKS = 64  # so that a set of them is the bits of an integer
_MARGIN = 2.0**-40  # of a chromaticity: thousands of times the rounding of a response to it


def lowest_responses(lights: Lights, tests: Floats) -> Floats:
    """The lowest response of each row to any reflectance, with white at Y = 1.

    `tests` has the shape (lights, tests, 3, 3), and the result (lights, tests, 3).
    """
    lowest = np.empty(tests.shape[:3])
    sums, centres, radii = (aligned(3, _BLOCKS) for _ in range(3))
    _fill_lowest(lights, read_only(tests), sums, centres, radii, lowest)
    return lowest


@kernel
def _fill_lowest(
    lights: Lights, all_tests: Floats, sums: Floats, centres: Floats, radii: Floats, lowest: Floats
) -> None:
    """Write into `lowest` the sum of the nodes' negative responses, by light, test and row."""
    for light in range(len(all_tests)):
        weights, nodes, tests = lights.weights[light], lights.nodes[light], all_tests[light]
        size = WIDTH * (nodes // (WIDTH * _BLOCKS) + 1)  # of a block
        _describe_blocks(weights, nodes, size, sums, centres, radii)
        for test in range(len(tests)):
            for row in range(3):
                negative, mixed = _judge_blocks(tests, test, row, sums, centres, radii)
                while mixed:
                    begin = lowest_bit(mixed) * size
                    mixed &= mixed - 1
                    for node in range(begin, minimum(begin + size, nodes), WIDTH):
                        x, y, z = vector_at(weights, node)
                        negative = negative + minimum(respond(tests, test, row, x, y, z), 0.0)
                lowest[light, test, row] = total(negative)


@inline
def _describe_blocks(
    weights: Floats, nodes: int, size: int, sums: Floats, centres: Floats, radii: Floats
) -> None:
    """Write each block's XYZ, and the centre and the radius of the box of its x, y and z.

    A node with no weight has no chromaticity, and a block of such nodes gets the centre NaN.
    """
    for block in range(_BLOCKS):
        for axis in range(3):
            added, low, high = splat(0.0), splat(np.inf), splat(-np.inf)
            for node in range(block * size, minimum((block + 1) * size, nodes), WIDTH):
                x, y, z = vector_at(weights, node)
                weight = load(weights, axis, node)
                share = weight / (x + y + z)
                added, low, high = added + weight, minimum(share, low), maximum(share, high)
            sums[axis, block] = total(added)
            centres[axis, block] = (least(low) + greatest(high)) / 2
            radii[axis, block] = (greatest(high) - least(low)) / 2 + _MARGIN * greatest(high)


@inline
def _judge_blocks(
    tests: Floats, test: int, row: int, sums: Floats, centres: Floats, radii: Floats
) -> tuple[Lanes, int]:
    """A row's responses to the blocks that are negative throughout, added up in lanes.

    It also returns the set of the blocks that may be negative in part.
    """
    a, b, c = tests[test, row, 0], tests[test, row, 1], tests[test, row, 2]
    negative, mixed = splat(0.0), 0
    if minimum(minimum(a, b), c) < 0:
        for block in range(0, _BLOCKS, WIDTH):
            x, y, z = vector_at(centres, block)
            middle = a * x + b * y + c * z
            x, y, z = vector_at(radii, block)
            reach = abs(a) * x + abs(b) * y + abs(c) * z
            whole = bits_below(middle, -1.0 * reach)
            x, y, z = vector_at(sums, block)
            negative = choose(whole, negative + (a * x + b * y + c * z), negative)
            mixed |= (bits_below(middle, reach) & ~whole) << block
    return negative, mixed
