"""The kernels for many tests: the survey of rows, and the count through a pool."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catcheck
import catcheck_kernels as kernels
import naive
from catcheck_kernels.optimal.weights import one_light
from kernel_inputs import GO_ON, borderline_tests, random_planes, seeds, spiky_weights

thresholds = st.sampled_from([0.0, 0.0, 1e-4, 0.02])


def pooled(weights, planes, tests, threshold):
    lights, failed = one_light(weights.T), np.zeros((1, len(tests), len(planes)), np.int64)
    ceilings = kernels.survey_rows(lights, tests[None], threshold).ceilings
    tested = kernels.count_pooled(lights, planes, tests[None], ceilings, GO_ON, threshold, failed)
    return failed[0], tested[0]


def mixed_tests(random, colours):
    """Some graze the colours, some are like real transforms, and some are like nothing."""
    near_identity = np.eye(3) + random.normal(0, 10 ** random.uniform(-17, 0), (12, 3, 3))
    odd = [np.zeros((3, 3)), -np.eye(3), np.eye(3), random.normal(size=(3, 3)) * 1e30]
    return np.concatenate([borderline_tests(random, colours, 12), near_identity, odd])


@given(seeds, st.sampled_from([4, 5, 20]), st.sampled_from([1e-7, 1e-4, 1e-2, 1.0]), thresholds)
def test_pooled_counts_equal_the_reference(seed, step, tolerance, threshold):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, step)
    colours = naive.optimum_colours(weights)
    tests, planes = mixed_tests(random, colours), random_planes(random, tolerance)
    failed, tested = pooled(weights, planes, tests, threshold)
    by_plane = [colours[(low <= colours[:, 1]) & (colours[:, 1] <= high)] for low, high in planes]
    assert tested.tolist() == [len(each) for each in by_plane]
    for rows, counts in zip(tests, failed, strict=True):
        assert counts.tolist() == [naive.failures(rows, c, False, threshold) for c in by_plane]


@given(seeds, st.sampled_from([0.1, 0.3]), st.sampled_from([1e-9, 1e-5, 1e-3]), thresholds)
def test_pooling_changes_no_count_on_fine_grids(seed, step, tolerance, threshold):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, step)
    tests = mixed_tests(random, np.vstack([weights, np.cumsum(weights, axis=0)]))
    planes, linear = random_planes(random, tolerance), np.zeros(len(tests), int)
    whole = kernels.count_optimal(weights.T, planes, tests, linear, False, GO_ON, threshold)
    found = pooled(weights, planes, tests, threshold)
    assert [part.tolist() for part in found] == [part.tolist() for part in whole]


@given(seeds, st.sampled_from([4, 5, 20]), thresholds, st.booleans())
def test_no_colour_above_a_ceiling_fails(seed, step, threshold, has_nodes_without_y):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, step)
    if has_nodes_without_y:
        weights[: len(weights) // 8, 1] = 0
    colours = naive.optimum_colours(weights)
    tests = mixed_tests(random, colours)
    survey = kernels.survey_rows(one_light(weights.T), tests[None], threshold)
    assert survey.lowest[0].tobytes() == kernels.lowest_responses(weights.T, tests).tobytes()
    for row, ceiling in zip(tests.reshape(-1, 3), survey.ceilings.ravel(), strict=True):
        fails = naive.responses(np.array([row] * 3), colours).min(axis=-1) < -threshold
        assert (colours[fails, 1] <= ceiling).all()


def test_a_ceiling_is_near_the_lightest_failing_colour():
    weights = naive.weights(*naive.spectrum("A"), step=1)
    colours, row = naive.optimum_colours(weights), np.array([-0.02, 0.01, 1])
    survey = kernels.survey_rows(one_light(weights.T), np.array([[[row] * 3]]), 0)
    lightest = colours[colours @ row < 0, 1].max()
    assert lightest < survey.ceilings[0, 0, 0] < 1.1 * lightest


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"threads": 64},  # each light is cut into parts
        {"checks": ["hpe", "rgb:srgb", "sensor"], "step": 1},
        {"matrices": ["all", "two-step:cat16", "cat02", "safe:cat16"], "step": 1, "threshold": 0.1},
        {"illuminants": ["A", "xy:0.3,0.3", "F2", "xy:0.2,0.1", "planck:1000"]},
    ],
)
def test_a_pooled_run_equals_one_without_pruning(options, monkeypatch):
    plan = {"matrices": "all", "illuminants": ["A", "F11"], "reference": ["D50", "A", "planck:9e4"]}
    plan |= {"degree": [0.8, 1], "step": 0.4, **options}
    calls, count_pooled = [], kernels.count_pooled
    monkeypatch.setattr(kernels, "count_pooled", lambda *a: calls.append(1) or count_pooled(*a))
    whole = catcheck.run(**plan, prune=False).arrays
    assert not calls
    found = catcheck.run(**plan).arrays
    assert bool(calls) == ("checks" not in options)  # rgb: is not for the kernels on these colours
    assert found["optimal_failed"].any()
    for name, array in whole.items():
        assert found[name].tobytes() == array.tobytes(), name
