"""Some lights' node weights, and the lowest response that any reflectance gives under each."""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, Lanes, aligned, read_only
from catcheck_kernels.checks import respond, vector_at
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import load, minimum, splat, store, total, unsigned


class Lights(NamedTuple):
    """The weights of several lights. Kernels take them in one call, to hold the GIL less often."""

    weights: Floats  # (lights, 3, room): XYZ of each node that has power, and then black
    nodes: Integers  # for each light, how many have power


def _room_for(lights: int, nodes: int) -> Floats:
    """An empty array of shape (lights, 3, room) for node weights, padded for loads of eight."""
    return aligned(3 * lights, nodes + -nodes % WIDTH + WIDTH).reshape(lights, 3, -1)


@kernel
def _fill_weights(powers: Floats, matching: Floats, lights: Lights) -> None:
    """Write into `lights` the XYZ of each light's nodes that have power, with Y adding up to 1."""
    for light in range(len(powers)):
        weights = lights.weights[light]
        nodes, luminance = 0, 0.0
        for node in range(powers.shape[1]):
            power = powers[light, unsigned(node)]
            if power > 0:
                for axis in range(3):
                    weights[axis, unsigned(nodes)] = power * matching[axis, unsigned(node)]
                luminance += weights[1, unsigned(nodes)]
                nodes += 1
        for axis in range(3):
            for node in range(0, nodes, WIDTH):
                store(weights, axis, node, load(weights, axis, node) / luminance)
            store(weights, axis, nodes, 0.0)
        lights.nodes[light] = nodes


def weigh_lights(powers: Floats, matching: Floats) -> Lights:
    """The XYZ of each node that has power, for each light, scaled so that its Y add up to 1.

    `powers` has the shape (lights, nodes), and the colour-matching functions (3, nodes).
    """
    lights = Lights(_room_for(*powers.shape), np.empty(len(powers), np.int64))
    _fill_weights(read_only(powers), read_only(matching), lights)
    return lights


def node_weights(power: Floats, matching: Floats) -> Floats:
    """XYZ of each node that has power, shape (3, nodes), scaled so that all Y add up to 1."""
    weights, nodes = weigh_lights(power[None], matching)
    return weights[0, :, : nodes[0]].copy()


def one_light(weights: Floats) -> Lights:
    """`Lights` for a single light, from its weights of shape (3, nodes)."""
    nodes = weights.shape[1]
    room = _room_for(1, nodes)
    room[0, :, :nodes], room[0, :, nodes:] = weights, 0
    return Lights(room, np.array([nodes], np.int64))


@inline
def add_negative(
    lowest: Lanes, weights: Floats, begin: int, end: int, tests: Floats, test: int, row: int
) -> Lanes:
    """Add to eight running sums a test row's negative responses to the nodes `begin` to `end`."""
    for node in range(begin, end, WIDTH):
        x, y, z = vector_at(weights, node)
        lowest = lowest + minimum(respond(tests, test, row, x, y, z), 0.0)
    return lowest


@kernel
def _fill_lowest(lights: Lights, tests: Floats, lowest: Floats) -> None:
    """Write into `lowest` the lowest response to any reflectance, by light, test and row."""
    for light in range(len(tests)):
        weights, nodes, own = lights.weights[light], lights.nodes[light], tests[light]
        for test in range(len(own)):
            for row in range(3):
                lowest[light, test, row] = total(
                    add_negative(splat(0.0), weights, 0, nodes, own, test, row)
                )


def lowest_by_light(lights: Lights, tests: Floats) -> Floats:
    """The lowest response of each row to any reflectance, with white at Y = 1.

    That is the sum of its negative responses to the nodes. `tests` has the shape (lights, tests, 3,
    3), and the result (lights, tests, 3).
    """
    lowest = np.empty(tests.shape[:3])
    _fill_lowest(lights, read_only(tests), lowest)
    return lowest


def lowest_responses(weights: Floats, tests: Floats) -> Floats:
    """Each test row's lowest response to any reflectance under one light, with white at Y = 1.

    `weights` has the shape (3, nodes), `tests` (tests, 3, 3), and the result (tests, 3).
    """
    return lowest_by_light(one_light(weights), tests[None])[0]
