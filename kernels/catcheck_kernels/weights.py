"""A light's node weights, and the lowest response that any reflectance gives under it."""

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats
from catcheck_kernels.checks import padded, respond
from catcheck_kernels.jit import kernel
from catcheck_kernels.lanes import load, minimum, splat, total


@kernel
def node_weights(power: Floats, matching: Floats) -> Floats:
    """XYZ of each node that has power, shape (3, nodes), scaled so that all Y add up to 1."""
    lit = 0  # nodes that have power
    luminance = 0.0
    for node in range(len(power)):
        if power[node] > 0:
            lit += 1
            luminance += power[node] * matching[1, node]
    weights = np.empty((3, lit))
    column = 0
    for node in range(len(power)):
        if power[node] > 0:
            for axis in range(3):
                weights[axis, column] = power[node] * matching[axis, node] / luminance
            column += 1
    return weights


@kernel
def lowest_responses(weights: Floats, tests: Floats) -> Floats:
    """For each row of each test, the sum of its negative responses to the nodes."""
    nodes = padded(weights)
    lowest = np.empty((len(tests), 3))
    for test in range(len(tests)):
        first = second = third = splat(0.0)
        for node in range(0, weights.shape[1], WIDTH):
            x, y, z = load(nodes, 0, node), load(nodes, 1, node), load(nodes, 2, node)
            first = first + minimum(respond(tests, test, 0, x, y, z), 0.0)
            second = second + minimum(respond(tests, test, 1, x, y, z), 0.0)
            third = third + minimum(respond(tests, test, 2, x, y, z), 0.0)
        lowest[test, 0] = total(first)
        lowest[test, 1] = total(second)
        lowest[test, 2] = total(third)
    return lowest
