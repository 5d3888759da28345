"""Small calls of every kernel. As a script, this pickles their results into the file it is given.

It imports little, so that a process with the JIT off starts quickly.
"""

import pickle
import sys
from pathlib import Path

import numpy as np

import catcheck
import catcheck_kernels as kernels

PLANES = np.array([[-0.01, 0.002], [0.3, 0.32], [0.31, 0.311], [0.99, 1.01], [0.6, 0.4], [1.5, 2]])
RULES = np.array([0, 1, 0, 7])


def inputs(nodes):
    """Three humps under a light with a gap, and a stretch so faint that its buckets are crowded."""
    random = np.random.default_rng(nodes)
    place = np.linspace(0, 1, nodes)
    matching = np.exp(-(((place - np.array([[0.7], [0.5], [0.2]])) / 0.2) ** 2))
    power = random.uniform(0.5, 2, nodes)
    power[nodes // 5 : nodes // 2] *= 1e-9
    power[3:5] = 0
    return power, matching, np.eye(3) + random.normal(0, 0.3, (len(RULES), 3, 3))


def node_weights():
    return [kernels.node_weights(*inputs(nodes)[:2]) for nodes in (1, 21, 150)]


def model_sums():
    responses = np.random.default_rng(0).normal(0.5, 1, (3, 21))
    return [kernels.model_sums(responses, rule, 0.7) for rule in (1, 3, 7)]


def bend():
    colours = np.random.default_rng(0).uniform(-0.05, 1, (3, 43)) ** 3
    facets, reference = np.array([np.eye(3), np.diag([1, 1, 2.0])]), np.array([1, 1, 0.5])
    matrix = np.diag(reference) + 0.01 * (np.eye(3) - np.eye(3)[::-1])
    return [kernels.bend(colours, matrix, np.full(3, 1 / 3), facets, reference)]


def scattered(count=43):
    return np.random.default_rng(0).normal(0.5, 0.5, (3, count))


def tally_colours():
    colours, excused = scattered(1030), kernels.packed(np.arange(1030) % 3 == 0)
    colours[:, 8:11] = [0.0, -0.0, -5e-324]
    given = kernels.padded(colours), range(8, 1030), excused, inputs(9)[2]
    return [each for rule in (0, 1, 3, 7) for each in kernels.tally_colours(*given, rule, 0.1, 1)]


def mark_failures():
    marks = kernels.mark_failures(kernels.padded(scattered()), range(43), inputs(9)[2][0], 0.1)
    return list(map(np.array, marks))


def count_outside():
    facets = np.vstack([np.eye(3), [[1, -0.2, 1], [-0.3, 1, 0]]])
    cone = kernels.map_cone(facets)
    return [np.array(kernels.count_outside(kernels.padded(scattered()), range(43), cone, 1e-9))]


def take_in():
    found = np.zeros((3, 48))
    return [np.array(kernels.take_in(scattered().T, range(43), 100, 1e-3, 1e100, found)), found]


def lab_differences():
    first, second = 100 * (scattered(86) - 0.5).reshape(2, 3, 43)
    first[1:, :2], second[1:, 1:3] = 0, 0
    return [kernels.lab_differences(first, second)]


def differences():
    return [kernels.differences(scattered(), inputs(9)[2][0], scattered(), np.eye(3))]


def failing_areas():
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    ring = np.column_stack([0.4 + 0.4 * np.cos(turns), 0 * turns + 0.3, 0.5 + 0.5 * np.sin(turns)])
    vertices = np.vstack([ring, 0.01 * ring])
    return kernels.failing_areas(vertices, np.array([12, 24]), np.ones(3), inputs(9)[2], 0.001)


def edge_crossings():
    weights, angles = np.abs(scattered(9).T) / 5, np.random.default_rng(0).uniform(0, 3, (4, 9))
    rows, others = np.divmod(angles.argsort(axis=None), 9)
    turns = kernels.Turns(2, angles > 2, rows, others, angles[rows, others], others != 4)
    crossings, volume = kernels.edge_crossings(weights, turns, np.linspace(0, 1, 7), 1e-14)
    return [*crossings, np.array(volume)]


def count_optimal():
    (lights, tests), go_on = two_lights(), np.zeros(1, np.int64)
    many = np.eye(3) + np.random.default_rng(0).normal(0, 0.3, (2, 19, 3, 3))
    whole_solid = np.array([[0, 1.0]])  # more colours than a pool holds
    return [
        *kernels.count_optimal(lights, PLANES, tests, RULES, True, go_on, 0.01),
        *kernels.count_optimal(lights, PLANES, tests[:, :1], RULES[:1], False, go_on),
        *kernels.count_optimal(lights, whole_solid, many, np.zeros(19), True, go_on),
    ]


def gather_sections():
    crossings = kernels.Crossings(*edge_crossings()[:3])
    return kernels.gather_sections(crossings, np.ones(3), 0, np.linspace(0, 1, 5), 0.1)


def weigh_lights():
    power, matching, _ = inputs(150)
    lights = kernels.weigh_lights(np.array([power, power[::-1] * (power > 1)]), matching)
    return [lights.nodes, lights.weights[0, :, : lights.nodes[0]]]


def two_lights():
    power, matching, tests = inputs(110)
    lights = kernels.weigh_lights(np.array([power, power[::-1] * (power > 1)]), matching)
    return lights, np.array([tests, tests[::-1]])


def lowest_responses():
    return [kernels.lowest_responses(*two_lights())]


def optimum_colours():
    return [
        array
        for weights, chunk_size in zip(node_weights(), (1, 7, 1000), strict=True)
        for chunk in kernels.optimum_colours(weights, PLANES, chunk_size)
        for array in chunk
    ]


def contains():
    generators = kernels.node_weights(*inputs(21)[:2]).T.copy()
    corners = np.cumsum(generators, axis=0)
    scattered = np.random.default_rng(0).uniform(-0.1, 1.1, (40, 3))
    colours = np.vstack([scattered, corners * [1 + 1e-6, 1, 1], corners * [1 - 1e-6, 1, 1]])
    return [kernels.contains(generators, colours, 1e-9)]


def failing_depths():
    colours = np.random.default_rng(0).normal(0.5, 0.5, (3, 37))
    return [np.nan_to_num(kernels.failing_depths(colours, inputs(9)[2][0], 0.01))]


def lowest_by_square():
    colours = np.random.default_rng(0).normal(0.5, 0.1, (3, 37))
    return kernels.lowest_by_square(colours, np.where(colours[0] > 0.4, -colours[1], np.nan))


def shortest_matrices():
    random = np.random.default_rng(0)
    shapes = (3, 2, 3), (3, 5, 2), (3, 2, 5)
    rows, points, bounds = (random.normal(size=shape) for shape in shapes)
    return [kernels.shortest_matrices(rows, points, bounds - [[[0]], [[1]], [[2]]])]


def run():
    results = catcheck.run(
        "cat02", "A", checks=["xyz", "achromatic"], step=5, lightness=[5, 50, 95], tolerance=1
    )
    return [results.arrays[name] for name in sorted(results.arrays)]


SAMPLES = [
    node_weights,
    lowest_responses,
    model_sums,
    bend,
    tally_colours,
    mark_failures,
    count_outside,
    take_in,
    lab_differences,
    differences,
    failing_areas,
    count_optimal,
    gather_sections,
    edge_crossings,
    weigh_lights,
    optimum_colours,
    contains,
    failing_depths,
    lowest_by_square,
    shortest_matrices,
    run,
]

if __name__ == "__main__":
    assert kernels.jit.JIT_IS_OFF, "the JIT is on"
    Path(sys.argv[1]).write_bytes(pickle.dumps({each.__name__: each() for each in SAMPLES}))
