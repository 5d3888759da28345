"""Survey many rows: find each one's worst case, and the Y above which it cannot fail.

A light's nodes are cut into 64 *blocks*. A box around a block's chromaticities gives, for any row,
a *slope*: none of the block's nodes responds less, per unit of Y.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, aligned, read_only
from catcheck_kernels.checks import extent, vector_at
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
    store,
    total,
)
from catcheck_kernels.optimal.weights import Lights, add_negative

BLOCKS = 64

# The rows of the blocks' array, after the box's six: lowest X / Y, highest X / Y, and so on.
_AMOUNT, _SLOPE = 6, 7  # the block's whole Y, and its slope for the row at hand
_MINIMUM_Y = 1e-30  # of X + Z: a node counts as having this much, so that slopes are finite
_NODE_ROUNDING = 1e-14  # far more than that of one node's response, relative to its terms
_COLOUR_ROUNDING = 1e-7  # far more than that of any run's, relative to the white's terms
_PIVOT_FACTORS = (256.0, 16.0, 4.0, 2.0, 2 ** (1 / 2), 2 ** (1 / 4), 2 ** (1 / 8))


class Survey(NamedTuple):
    """The worst case and the ceiling of each row. Both have the shape (lights, tests, 3)."""

    lowest: Floats  # bit for bit as `lowest_by_light` gives it
    ceilings: Floats  # no colour with a greater Y fails the row


@inline
def _bound_blocks(
    weights: Floats, nodes: int, block_nodes: int, blocks: Floats, axis: int
) -> float:
    """Store each block of nodes' least and greatest X / Y, Y / Y or Z / Y, and its whole Y.

    `axis` chooses the ratio. Returns the white's value on that axis.
    """
    white = splat(0.0)
    for block in range(BLOCKS):
        low, high, amount = splat(np.inf), splat(0.0), splat(0.0)
        for at in range(block * block_nodes, minimum((block + 1) * block_nodes, nodes), WIDTH):
            x, y, z = vector_at(weights, at)
            is_lit = bits_below(splat(0.0), x + y + z)
            y = maximum(maximum(y, _MINIMUM_Y * (x + z)), 1e-300)
            ratio = load(weights, axis, at) / y
            low, high = choose(is_lit, minimum(low, ratio), low), maximum(high, ratio)
            amount, white = amount + y, white + load(weights, axis, at)
        blocks[2 * axis, block] = minimum(least(low), greatest(high))
        blocks[2 * axis + 1, block] = greatest(high)
        blocks[_AMOUNT, block] = total(amount)
    return total(white)


@inline
def _fill_slopes(blocks: Floats, a: float, b: float, c: float) -> int:
    """Store each block of nodes' slope: its least response to the row (a, b, c) per unit of Y.

    A negative slope is stored as zero. Returns the blocks that have one, as a set of bits.
    """
    x_side, y_side, z_side = 0 + (a < 0), 2 + (b < 0), 4 + (c < 0)
    a, b, c = a - _NODE_ROUNDING * abs(a), b - _NODE_ROUNDING * abs(b), c - _NODE_ROUNDING * abs(c)
    negative = 0
    for at in range(0, BLOCKS, WIDTH):
        x, y, z = load(blocks, x_side, at), load(blocks, y_side, at), load(blocks, z_side, at)
        slope = a * x + b * y + c * z
        store(blocks, _SLOPE, at, maximum(slope, 0.0))
        negative |= bits_below(slope, 0.0) << at
    return negative


@inline
def _responses_below(blocks: Floats, pivot: float) -> float:
    """A lower bound on the total response of the blocks of nodes whose slope is below `pivot`."""
    responses = splat(0.0)
    for at in range(0, BLOCKS, WIDTH):
        slope = load(blocks, _SLOPE, at)
        response = slope * load(blocks, _AMOUNT, at)
        responses = responses + choose(bits_below(slope, pivot), response, splat(0.0))
    return total(responses)


@inline
def _ceiling(blocks: Floats, budget: float, scale: float) -> float:
    """The most Y that a colour can have, if its nodes' positive responses stay within a budget.

    For any *pivot* p > 0, such a colour has Y ≤ Y + (budget - those responses) / p. A node adds to
    that at most its Y times 1 - slope / p, so no colour gets more than all that add something. The
    bound is least where those just use up the budget; a few steps find that pivot roughly.
    """
    pivot = extent(blocks, _SLOPE, 0, BLOCKS)[0]
    if not pivot > scale / 16384:  # the row comes near zero somewhere
        pivot = scale / 16384
        for factor in _PIVOT_FACTORS:
            pivot = pivot * factor if _responses_below(blocks, pivot * factor) < budget else pivot
    gains = splat(0.0)
    for at in range(0, BLOCKS, WIDTH):
        gains = gains + load(blocks, _AMOUNT, at) * maximum(pivot - load(blocks, _SLOPE, at), 0.0)
    return (total(gains) + budget) / pivot + _COLOUR_ROUNDING


@kernel
def _fill_survey(
    lights: Lights, tests: Floats, threshold: float, blocks: Floats, survey: Survey
) -> None:
    """Write into `survey` each test row's lowest response, and the Y above which it cannot fail.

    That Y is minus infinity for a row that no colour fails.
    """
    for light in range(len(tests)):
        weights, nodes, own = lights.weights[light], lights.nodes[light], tests[light]
        block_nodes = WIDTH * (nodes // (WIDTH * BLOCKS) + 1)
        white_x = _bound_blocks(weights, nodes, block_nodes, blocks, 0)
        white_y = _bound_blocks(weights, nodes, block_nodes, blocks, 1)
        white_z = _bound_blocks(weights, nodes, block_nodes, blocks, 2)
        for test in range(len(own)):
            for row in range(3):
                a, b, c = own[test, row, 0], own[test, row, 1], own[test, row, 2]
                sums, ceiling = splat(0.0), -np.inf
                if not (a >= 0 and b >= 0 and c >= 0):  # or not even rounding makes it fail
                    negative = _fill_slopes(blocks, a, b, c)
                    while negative:  # the other blocks would only add zeros
                        begin = lowest_bit(negative) * block_nodes
                        end = minimum(begin + block_nodes, nodes)
                        sums = add_negative(sums, weights, begin, end, own, test, row)
                        negative &= negative - 1
                    scale = abs(a) * white_x + abs(b) * white_y + abs(c) * white_z
                    budget = _COLOUR_ROUNDING * scale - threshold - total(sums)
                    if not budget < 0:
                        ceiling = _ceiling(blocks, budget, scale)
                survey.lowest[light, test, row] = total(sums)
                survey.ceilings[light, test, row] = ceiling


def survey_rows(lights: Lights, tests: Floats, threshold: float) -> Survey:
    """Each test row's lowest response to any reflectance, and the Y above which it cannot fail.

    The tests are linear, of shape (lights, tests, 3, 3). Both results have white at Y = 1. The Y is
    minus infinity for a row that no colour fails.
    """
    survey = Survey(np.empty(tests.shape[:3]), np.empty(tests.shape[:3]))
    _fill_survey(lights, read_only(tests), float(threshold), aligned(_SLOPE + 1, BLOCKS), survey)
    return survey
