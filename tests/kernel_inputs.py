"""Seeded inputs for the kernels, made to sit on their edge cases."""

import numpy as np
from hypothesis import strategies as st

import catcheck_kernels as kernels
import naive

GO_ON = np.zeros(1, np.int64)
MIXED = np.arange(9) % 3 == 1  # which tests are achromatic
seeds = st.integers(0, 2**32)


def spiky_weights(random, step):
    """A few lines and gaps, over a floor that may be absent or very faint."""
    nm = np.arange(380.0, 781.0)
    power = np.full(len(nm), random.choice([0, 1e-9, 1e-3, 1.0]))
    lines = random.integers(0, len(nm), random.integers(1, 12))
    power[lines] += 10 ** random.uniform(-2, 3, len(lines))
    power[random.random(len(nm)) < random.choice([0, 0.3])] = 0
    power[180] += 0.01  # 560 nm, a node of every grid used here
    return naive.weights(nm, power, step=step)


def borderline_tests(random, colours, count):
    """Rows whose zero plane passes, to within rounding, through colours of the set."""
    pairs = colours[random.integers(0, len(colours), (count, 3, 2))]
    tests = np.cross(pairs[:, :, 0], pairs[:, :, 1])
    tests[random.random((count, 3)) < 0.5] = [0, 0, 1]
    return tests


def random_planes(random, tolerance):
    centres = random.uniform(0, 1, 4) ** 2
    return np.column_stack([centres - tolerance, centres + tolerance])


def one_light(weights):
    """`Lights` with exactly these weights, of shape (nodes, 3), which `weigh_lights` scales."""
    room = np.zeros((1, 3, len(weights) + 16))
    room[0, :, : len(weights)] = weights.T
    return kernels.Lights(room, np.array([len(weights)]))


def counted(weights, planes, tests, rules=None, prune=True, threshold=0.0):
    """The kernel's failures under one light, by test and plane, and its colours by plane."""
    rules = np.zeros(len(tests), int) if rules is None else rules
    tested, failed, failed_in_all = kernels.count_optimal(
        one_light(weights), planes, tests[None], rules, prune, GO_ON, threshold
    )
    assert failed_in_all.tolist() == failed.sum(axis=-1).tolist()
    return failed[0], tested[0]


def counted_in_list(colours, tests, rule, threshold=0.0):
    """How many of some colours, of shape (n, 3), the kernel for lists finds to fail each test."""
    none_excused = kernels.packed(np.zeros(len(colours), bool))
    given = kernels.padded(colours.T), range(len(colours)), none_excused, tests
    return kernels.tally_colours(*given, rule, threshold, 1.0).negative
