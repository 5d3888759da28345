"""Tests whose rows are nearly zero on whole boxes of colours, where a bound is likeliest to err.

As a script it checks some seeds, so that a test can do that with the code for another CPU.
"""

import numpy as np

import naive
from kernel_inputs import counted


def clustered_weights(random):
    """A few strong nodes with very faint ones between, so that the colours form tiny clusters."""
    weights = random.uniform(0.1, 1, (240, 3)) * 10.0 ** random.uniform(-16, -8)
    weights[random.choice(len(weights), 4, replace=False)] = random.uniform(0.1, 1, (4, 3))
    return (
        weights
        / weights[:, 1].sum()
        * [10 ** random.uniform(-5, 5), 1, 10 ** random.uniform(-5, 5)]
    )


def grazing_tests(random, colour, threshold, count):
    """Each has one row that misses the limit at this colour by 10⁻¹⁷ to 10⁻⁵ of its terms."""
    rows = random.normal(size=(count, 3)) / colour
    if not threshold:
        rows *= 10 ** random.uniform(-30, 30, (count, 1))
    miss = random.choice([-1, 1], count) * 10 ** random.uniform(-17, -5, count)
    wanted = miss * (np.abs(rows) @ colour) - threshold
    rows[:, 1] += (wanted - rows @ colour) / colour[1]
    tests = np.tile(np.eye(3), (count, 1, 1))
    tests[np.arange(count), random.integers(0, 3, count)] = rows
    return tests


def check(seed):
    """Compare the kernel with the reference, for one test at a time and for many together."""
    random = np.random.default_rng(seed)
    weights, threshold = clustered_weights(random), random.choice([0, 0, 1e-6, 0.3])
    colours = naive.optimum_colours(weights)
    colour = random.choice(colours[colours[:, 1] > 0.01])
    width = 1e-13 + 2 * np.sort(weights[:, 1])[:-4].sum()  # so that it holds the whole cluster
    low, high = colour[1] - width, colour[1] + width
    on_plane = colours[(low <= colours[:, 1]) & (colours[:, 1] <= high)]
    tests, planes = grazing_tests(random, colour, threshold, 40), np.array([[low, high]])
    expected = [naive.failures(rows, on_plane, False, threshold) for rows in tests]
    failed, tested = counted(weights, planes, tests, threshold=threshold)
    assert tested.tolist() == [len(on_plane)]
    assert failed[:, 0].tolist() == expected
    alone = [counted(weights, planes, rows[None], threshold=threshold)[0].item() for rows in tests]
    assert alone == expected


if __name__ == "__main__":
    for seed in range(60):
        check(seed)
