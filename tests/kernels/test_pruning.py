"""The main kernel's bounds only skip work: for any number of tests, on any CPU, at any scale."""

import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from llvmlite import binding

import catcheck
import catcheck_kernels as kernels
import knife_edges
import naive
from kernel_inputs import borderline_tests, counted, one_light, random_planes, seeds, spiky_weights

thresholds = st.sampled_from([0.0, 0.0, 1e-4, 0.02])
test_counts = st.sampled_from([1, 15, 16, 17, 70])


def mixed_tests(random, colours, count):
    """Some graze the colours, some are like real transforms, and some are like nothing."""
    near_identity = np.eye(3) + random.normal(0, 10 ** random.uniform(-17, 0), (30, 3, 3))
    extreme = [random.normal(size=(3, 3)) * scale for scale in (1e-320, 1e-250, 1e-45, 1e45, 1e250)]
    odd = [np.zeros((3, 3)), -np.eye(3), np.eye(3), np.diag([1, -1e-60, 1]), np.ones((3, 3))]
    tests = np.concatenate([borderline_tests(random, colours, 30), near_identity, extreme, odd])
    return random.permutation(tests)[:count]


@given(seeds, st.sampled_from([4, 20]), st.sampled_from([1e-4, 1e-2, 1.0]), thresholds, test_counts)
def test_counts_equal_the_reference(seed, step, tolerance, threshold, count):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, step)
    colours = naive.optimum_colours(weights)
    tests, planes = mixed_tests(random, colours, count), random_planes(random, tolerance)
    failed, tested = counted(weights, planes, tests, threshold=threshold)
    by_plane = [colours[(low <= colours[:, 1]) & (colours[:, 1] <= high)] for low, high in planes]
    assert tested.tolist() == [len(each) for each in by_plane]
    for rows, counts in zip(tests, failed, strict=True):
        assert counts.tolist() == [naive.failures(rows, c, False, threshold) for c in by_plane]


@given(seeds, st.sampled_from([1e-9, 1e-5, 1e-3]), thresholds, test_counts, st.booleans())
def test_pruning_changes_no_count_on_fine_grids(seed, tolerance, threshold, count, with_models):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, 0.2)
    tests = mixed_tests(random, np.vstack([weights, np.cumsum(weights, axis=0)]), count)
    planes, rules = (
        random_planes(random, tolerance),
        with_models * random.choice([0, 1, 3, 7], count),
    )
    pruned, whole = (counted(weights, planes, tests, rules, each, threshold) for each in (1, 0))
    assert [part.tolist() for part in pruned] == [part.tolist() for part in whole]


@given(seeds)
def test_rows_that_are_nearly_zero_on_whole_boxes(seed):
    knife_edges.check(seed)


@pytest.mark.parametrize(("cpu", "features"), [("generic", ""), ("haswell", "+avx2,+fma")])
def test_such_rows_with_the_code_for_other_cpus(cpu, features, tmp_path):
    if features and not binding.get_host_cpu_features().get("avx2"):
        pytest.skip("this CPU cannot run AVX2 code")
    settings = {
        "NUMBA_CPU_NAME": cpu,
        "NUMBA_CPU_FEATURES": features,
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    done = subprocess.run(
        [sys.executable, knife_edges.__file__],
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("scale", [1e-300, 1e-42, 1e6, 1e7, 1e39, 1e200])
def test_colours_that_float32_cannot_hold(scale):
    random = np.random.default_rng(0)
    weights = spiky_weights(random, 4) * [scale, 1, scale]
    colours = naive.optimum_colours(weights)
    tests = random.normal(size=(20, 3, 3)) / [scale, 1, scale] * min(scale, 1)
    failed, _ = counted(weights, np.array([[-1, 2.0]]), tests)
    assert failed[:, 0].tolist() == [naive.failures(rows, colours) for rows in tests]


@given(seeds, st.sampled_from([0.1, 1, 20]), st.booleans())
def test_worst_cases_equal_the_reference(seed, step, has_empty_nodes):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, step)
    if has_empty_nodes:
        weights[: len(weights) // 8] = 0
    tests = mixed_tests(random, weights, 70)
    (found,) = kernels.lowest_responses(one_light(weights), tests[None])
    for rows, lowest in zip(tests, found, strict=True):
        expected, size = naive.worst(rows, weights) / 100, np.abs(rows) @ weights.sum(axis=0)
        assert (np.abs(lowest - expected) <= 1e-12 * size + 1e-300).all()
        if size.min() > 1e-200:  # or else responses underflow
            assert (lowest < 0).tolist() == (expected < 0).tolist()


@pytest.mark.parametrize("threads", [1, 64])
@pytest.mark.parametrize(("step", "bits"), [(0.5, 15), (0.004, 31)])
def test_counts_too_large_for_a_narrow_integer(step, bits, threads):
    plan = {"colours": "optimal", "checks": "xyz", "lightness": [55, 60], "tolerance": 40}
    negate = "fixed:-1 0 0; 0 -1 0; 0 0 -1"
    results = catcheck.run(negate, "E", **plan, step=step, threads=threads, output="run.h5")
    for each in (results, catcheck.load("run.h5")):
        failed, tested = each.arrays["optimal_failed"], each.arrays["optimal_tested"]
        assert failed.dtype == np.int64
        assert failed.ravel().tolist() == tested.ravel().tolist()
        assert failed.min() > 2**bits
        assert each.totals[0]["failed"] == tested.sum()


def test_a_halt_ends_the_count_within_one_batch_of_starts():
    weights, tests = np.full((400_000, 3), 1 / 400_000), np.tile(-np.eye(3), (1, 4096, 1, 1))
    counted(
        weights[:9], np.array([[0, 1.0]]), tests[0]
    )  # so that the timer does not end in a compilation
    halt = np.zeros(1, np.int64)
    threading.Timer(0.1, halt.fill, [1]).start()
    given = one_light(weights), np.array([[0, 1.0]]), tests, np.zeros(4096), False, halt
    assert kernels.count_optimal(*given).tested.item() <= 512 * len(weights)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"threads": 64},  # each light is cut into parts
        {"checks": ["hpe", "rgb:srgb", "sensor", "ciecam16"], "step": 1},
        {"matrices": ["all", "two-step:cat16", "cat02", "safe:cat16"], "step": 1, "threshold": 0.1},
        {"illuminants": ["A", "xy:0.3,0.3", "F2", "xy:0.2,0.1", "planck:1000"]},
    ],
)
def test_a_sweep_equals_one_without_pruning(options):
    plan = {"matrices": "all", "illuminants": ["A", "F11"], "reference": ["D50", "A", "planck:9e4"]}
    plan |= {"degree": [0.8, 1], "step": 0.4, **options}
    whole, found = catcheck.run(**plan, prune=False).arrays, catcheck.run(**plan).arrays
    assert found["optimal_failed"].any()
    for name, array in whole.items():
        assert found[name].tobytes() == array.tobytes(), name
