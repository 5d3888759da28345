"""A light's node weights, and the lowest response that any reflectance gives under it."""

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, floats
from catcheck_kernels.checks import respond
from catcheck_kernels.jit import kernel
from catcheck_kernels.lanes import load, minimum, splat, total


@kernel
def _fill_weights(power: Floats, matching: Floats, weights: Floats) -> None:
    luminance = 0.0
    for node in range(len(power)):
        if power[node] > 0:
            luminance += power[node] * matching[1, node]
    column = 0
    for node in range(len(power)):
        if power[node] > 0:
            for axis in range(3):
                weights[axis, column] = power[node] * matching[axis, node] / luminance
            column += 1


def node_weights(power: Floats, matching: Floats) -> Floats:
    """XYZ of each node that has power, shape (3, nodes), scaled so that all Y add up to 1."""
    power = floats(power)
    weights = np.empty((3, np.count_nonzero(power > 0)))
    _fill_weights(power, floats(matching), weights)
    return weights


@kernel
def _fill_lowest(nodes: Floats, tests: Floats, lowest: Floats) -> None:
    for test in range(len(tests)):
        first = second = third = splat(0.0)
        for node in range(0, nodes.shape[1] - WIDTH, WIDTH):
            x, y, z = load(nodes, 0, node), load(nodes, 1, node), load(nodes, 2, node)
            first = first + minimum(respond(tests, test, 0, x, y, z), 0.0)
            second = second + minimum(respond(tests, test, 1, x, y, z), 0.0)
            third = third + minimum(respond(tests, test, 2, x, y, z), 0.0)
        lowest[test, 0] = total(first)
        lowest[test, 1] = total(second)
        lowest[test, 2] = total(third)


def lowest_responses(weights: Floats, tests: Floats) -> Floats:
    """For each row of each test, the sum of its negative responses to the nodes."""
    lowest = np.empty((len(tests), 3))
    _fill_lowest(np.pad(floats(weights), ((0, 0), (0, WIDTH))), floats(tests), lowest)
    return lowest
