"""Find the worst case and count the optimum colours. Both start from a light's node weights."""

import numpy as np

import catcheck_kernels as kernels
from catcheck.study.counters.base import SECONDS_PER_COLOUR_AND_TEST, Task
from catcheck.study.counters.kernel_tests import KernelTests
from catcheck.study.measures import (
    WORST,
    Arrays,
    failed_name,
    lowest_name,
    negative_name,
    tested_name,
)
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Integers

# Rough costs in seconds.
_PER_NODE_AND_PLANE = 8e-10
_PER_PRUNED_TEST = 2e-11  # for each node and plane


class OptimalCounter:
    def __init__(self, plan: Plan, tests: KernelTests, prune: bool) -> None:
        self._tests = tests
        self._prune = prune
        self._sampling = plan.sampling
        self._name = plan.set_with_planes.name if plan.set_with_planes else None
        # The pruned kernel cannot leave out colours that fail with no adaptation, so it takes only
        # the checks that have none.
        samples = plan.sampling.grid.matching.T
        self._checks = np.flatnonzero([each.passes_all_mixtures(samples) for each in tests.checks])
        self._counts = bool(self._name and len(self._checks) and plan.sampling.lightness)

    @property
    def has_work(self) -> bool:
        return bool(self._tests)

    @property
    def covered(self) -> Flags:
        """The tests that it counts on the planes."""
        return self._tests.mask(self._checks)

    def seconds_per_light(self) -> float:
        tests, nodes = len(self._tests), self._sampling.grid.size
        seconds = SECONDS_PER_COLOUR_AND_TEST * tests * nodes
        if self._counts:
            planes = len(self._sampling.lightness)
            evaluated = self._sampling.expected_colours * (0.01 if self._prune else 1)
            seconds += planes * nodes * (_PER_NODE_AND_PLANE + _PER_PRUNED_TEST * tests)
            seconds += SECONDS_PER_COLOUR_AND_TEST * tests * evaluated
        return seconds

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        # The loop below holds the GIL between kernels, so all that can be is prepared before it.
        tests, grid = self._tests, self._sampling.grid
        matrices = tests.matrices(task)
        for_worst = matrices[:, task.share].take(tests.linear, axis=2)
        for_planes = matrices.take(self._checks, axis=2)
        planes = self._sampling.planes[task.share].copy()
        rules = np.tile(tests.rules[self._checks], matrices.shape[1])
        settings = rules, self._prune, halt, tests.conditions.threshold, tests.luminance_factor
        places = tests.transform_places[:, None], tests.check_places[self._checks]
        worst = np.full(for_worst.shape[:-1], np.nan)
        for row, light in enumerate(task.lights):
            if not light.has_spectrum:
                continue
            weights = kernels.node_weights(grid.power(light), grid.matching)
            worst[row].flat = kernels.lowest_responses(weights, for_worst[row].reshape(-1, 3, 3))
            if self._name and self._counts:
                rows = for_planes[row].reshape(-1, 3, 3)
                failed, tested = kernels.count_optimal(weights, planes, rows, *settings)
                failed = failed.reshape(*for_planes.shape[1:3], -1)
                found[failed_name(self._name)][row, *places, task.share] = failed
                found[tested_name(self._name)][row, task.share] = tested
        worst_places = tests.transform_places[task.share, None], tests.check_places[tests.linear]
        found[WORST.name][:, *worst_places] = 100 * worst
        if self._name:
            found[negative_name(self._name)][:] = found[failed_name(self._name)].sum(axis=-1)
            found[lowest_name(self._name)][:] = found[WORST.name].min(axis=-1)
