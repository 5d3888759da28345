"""Each kernel, count for count against the plain reference."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catcheck
import catcheck_kernels as kernels
import naive
from catcheck_datasets.matrices import MATRICES
from kernel_inputs import (
    MIXED,
    borderline_tests,
    counted,
    counted_in_list,
    random_planes,
    seeds,
    spiky_weights,
)


@pytest.mark.parametrize(
    ("light", "reference", "observer", "step", "degree", "tolerance"),
    [
        ("A", "D50", "1931", 1, 1, 0.05),
        ("FL11", "A", "1964", 0.7, 0.8, 0.01),
        ("HP1", "E", "2015-2", 2, 0.35, 0.5),
        ("LED-RGB1", "D65", "2015-10", 0.5, 1, 0.02),
        ("planck:1500", "daylight:9000", "1931", 5, 0.9, 4),
        ("daylight:30000", "planck:2700", "1964", 1, 1, 30),
    ],
)
def test_a_run_equals_the_reference(light, reference, observer, step, degree, tolerance):
    names, checks = ["cat02", "bradford", "new", "cat16"], ["xyz", "hpe", "sensor"]
    planes = [0, 1, 7.5, 8, 20, 50, 77, 99, 100]
    options = {"observer": observer, "step": step, "degree": degree, "tolerance": tolerance}
    found = catcheck.run(
        names, light, reference=reference, checks=checks, lightness=planes, **options
    ).arrays
    weights = naive.weights(*naive.spectrum(light), observer, step)
    reference_white = naive.weights(*naive.spectrum(reference), observer, step).sum(axis=0)
    by_plane = naive.on_planes(naive.optimum_colours(weights), planes, tolerance)
    assert found["optimal_tested"][0].tolist() == [len(colours) for colours in by_plane]
    assert found["optimal_failed"].any()
    for m, name in enumerate(names):
        for c, check in enumerate(checks):
            matrix = MATRICES[name].array
            rows = naive.check_rows(check, matrix, weights.sum(axis=0), reference_white, degree)
            expected = [naive.failures(rows, colours) for colours in by_plane]
            assert found["optimal_failed"][0, m, c].tolist() == expected
            assert found["locus_failed"][0, m, c] == naive.failures(rows, naive.locus(observer))
            assert found["worst"][0, m, c] == pytest.approx(naive.worst(rows, weights), abs=1e-11)


@given(seeds, st.sampled_from([1, 4, 20]), st.sampled_from([1e-7, 1e-4, 1e-2, 1.0]), st.booleans())
def test_optimal_counts_equal_the_reference(seed, step, tolerance, prune):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, step)
    colours = naive.optimum_colours(weights)
    tests, planes = borderline_tests(random, colours, 5), random_planes(random, tolerance)
    failed, tested = counted(weights, planes, tests, MIXED[:5], prune)
    by_plane = [colours[(low <= colours[:, 1]) & (colours[:, 1] <= high)] for low, high in planes]
    assert tested.tolist() == [len(each) for each in by_plane]
    for rows, compressed, counts in zip(tests, MIXED, failed, strict=False):
        assert counts.tolist() == [naive.failures(rows, each, compressed) for each in by_plane]


@pytest.mark.parametrize("octaves", [1, 20, 45])
@pytest.mark.parametrize("nodes", [1, 2, 3, 15, 16, 255, 256, 4001, 20_000, 70_000])
def test_runs_that_lie_on_the_very_edge_of_a_plane_are_found(nodes, octaves):
    """Whole multiples of 2**-50 add up exactly. Wide ranges of them crowd the table's buckets."""
    random, white = np.random.default_rng([nodes, octaves]), 2**50
    shares = 2.0 ** -random.uniform(0, octaves, nodes)
    shares[-1] = shares.sum() / 100  # like a sharp edge, it leaves one sum alone in its bucket
    units = (shares / shares.sum() * white).astype(np.int64)
    units[units.argmax()] += white - units.sum()
    sums = np.concatenate([[0], units.cumsum()])
    runs = np.abs(random.choice(sums, (20, 2)) - random.choice(sums, (20, 2)))
    near_black = (white * 2.0 ** -random.uniform(10, 20, (20, 2))).astype(np.int64)
    edges = np.vstack([runs, white - runs, near_black, white - near_black])
    edges = np.sort(edges + random.integers(-1, 2, edges.shape), axis=1)
    edges[::4, 1] = edges[::4, 0]

    def runs_between(low, high):
        first = np.maximum(sums.searchsorted(sums + low), np.arange(nodes + 1) + 1)
        return np.maximum(sums.searchsorted(sums + high, "right") - first, 0).sum()

    weights, never_fails = np.tile(units / white, (3, 1)), np.eye(3)[None]
    _, tested = counted(weights.T, edges / white, never_fails)
    assert tested.tolist() == [
        runs_between(low, high) + runs_between(white - high, white - low) for low, high in edges
    ]


@given(seeds, st.sampled_from([0.05, 0.2]), st.sampled_from([1e-9, 1e-5, 1e-3, 2e-2]))
def test_pruning_changes_no_count_on_fine_grids(seed, step, tolerance):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, step)
    some_colours = np.vstack([weights, np.cumsum(weights, axis=0)])
    tests, planes = borderline_tests(random, some_colours, 9), random_planes(random, tolerance)
    pruned, whole = (counted(weights, planes, tests, MIXED, prune) for prune in (True, False))
    assert [part.tolist() for part in pruned] == [part.tolist() for part in whole]


@given(seeds, st.sampled_from([1, 7, 8, 9, 1023, 1024, 1025, 3000]), st.booleans())
def test_listed_colours_equal_the_reference(seed, count, compressed):
    random = np.random.default_rng(seed)
    colours = random.normal(0.5, 0.5, (count, 3))
    tests = borderline_tests(random, colours, 4)
    expected = [naive.failures(rows, colours, compressed) for rows in tests]
    assert counted_in_list(colours, tests, compressed).tolist() == expected


def test_zero_and_minus_zero_do_not_fail():
    colours = np.array([[0.0, -0.0, -5e-324], [0, -0.0, 0], [0, -0.0, 0]])
    assert counted_in_list(colours.T, np.eye(3)[None], False).tolist() == [1]


def test_nodes_without_power_are_dropped():
    matching = np.arange(1.0, 10).reshape(3, 3)
    weights = kernels.node_weights(np.array([2.0, 0, 2]), matching)
    assert weights.tolist() == [[0.1, 0.3], [0.4, 0.6], [0.7, 0.9]]


def test_the_achromatic_sign_is_resolved_finely_at_every_scale():
    green = 10.0 ** np.arange(-200, 3, 0.37)
    power = 0.5 / (1 + 27.13 / green**0.42)  # red's compression that cancels green's
    red = -((27.13 * power / (1 - power)) ** (1 / 0.42))
    for factor, expected in ((1 + 1e-11, len(green)), (1 - 1e-11, 0)):
        colours = np.array([red * factor, green, 0 * green])
        assert counted_in_list(colours.T, np.eye(3)[None], True).tolist() == [expected]
