"""Some lights' node weights: the XYZ that each wavelength adds to the white."""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, aligned, read_only
from catcheck_kernels.jit import kernel
from catcheck_kernels.lanes import load, store, unsigned


class Lights(NamedTuple):
    """The weights of several lights. Kernels take them in one call, to hold the GIL less often."""

    weights: Floats  # (lights, 3, room): XYZ of each node that has power, and then black
    nodes: Integers  # for each light, how many have power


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
    count, nodes = powers.shape
    room = aligned(3 * count, nodes + -nodes % WIDTH + WIDTH)  # padded for loads of eight
    lights = Lights(room.reshape(count, 3, -1), np.empty(count, np.int64))
    _fill_weights(read_only(powers), read_only(matching), lights)
    return lights


def node_weights(power: Floats, matching: Floats) -> Floats:
    """XYZ of each node that has power, shape (3, nodes), scaled so that all Y add up to 1."""
    weights, nodes = weigh_lights(power[None], matching)
    return weights[0, :, : nodes[0]].copy()
