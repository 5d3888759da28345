"""Count with the compiled kernels: linear transforms, and checks whose rule the kernels know."""

import dataclasses

import numpy as np

from catcheck.checks.base import KernelRule
from catcheck.study.counting import Task
from catcheck.study.measures import WORST, Arrays, failed_name, tested_name
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats, Integers

# Rough costs in seconds.
_PER_NODE_AND_PLANE = 8e-10
_PER_PRUNED_TEST = 2e-11  # for each node and plane
_PER_COLOUR_AND_TEST = 2e-10


class KernelCounter:
    """Each of its tests is a 3 × 3 matrix under each light."""

    def __init__(self, plan: Plan, prune: bool) -> None:
        self._prune = prune
        self._conditions = plan.conditions(0)  # each task brings its own whites
        self._sampling = plan.sampling

        batches = plan.transforms.linear_batches()
        self._batches = [batch for _, batch in batches]
        self._transform_places = np.array([place for places, _ in batches for place in places], int)
        self._check_places = np.flatnonzero([bool(check.kernel_rule) for check in plan.checks])
        self._checks = [plan.checks[place] for place in self._check_places]
        self._linear = np.flatnonzero([check.is_linear for check in self._checks])
        self._is_achromatic = np.array(
            [check.kernel_rule is KernelRule.NEGATIVE_ACHROMATIC for check in self._checks], bool
        )

        # Black fails nothing, so it stands in for the colours that no transform is to blame for.
        self._listed = {
            failed_name(colours): np.where(
                plan.already_negative[colours.name][self._check_places, None], 0.0, colours.xyz.T
            ).copy()
            for colours in plan.listed_sets
        }

        # The pruned kernel cannot leave such colours out, so it takes the checks that have none.
        nodes = plan.sampling.grid.table[1:].T
        self._on_planes = np.flatnonzero([each.passes_all_mixtures(nodes) for each in self._checks])
        self._set_with_planes = plan.set_with_planes if len(self._on_planes) else None

    @property
    def has_work(self) -> bool:
        return bool(self._batches and self._checks)

    def covered(self, plan: Plan) -> dict[str, Flags]:
        """For each set, the tests that this counter takes: shape (transforms, checks)."""
        covered = {}
        for colours in plan.colour_sets:
            checks = self._check_places[self._on_planes if colours.has_planes else slice(None)]
            covered[colours.name] = np.zeros((len(plan.transforms), len(plan.checks)), bool)
            covered[colours.name][self._transform_places[:, None], checks] = True
        return covered

    def seconds_per_light(self) -> float:
        tests = len(self._transform_places) * len(self._checks)
        nodes = self._sampling.grid.size
        listed = sum(colours.shape[2] for colours in self._listed.values())
        seconds = _PER_COLOUR_AND_TEST * tests * (listed + nodes)
        if self._set_with_planes:
            planes = len(self._sampling.lightness)
            evaluated = self._sampling.expected_colours * (0.01 if self._prune else 1)
            seconds += planes * nodes * (_PER_NODE_AND_PLANE + _PER_PRUNED_TEST * tests)
            seconds += _PER_COLOUR_AND_TEST * tests * evaluated
        return seconds

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        tests = self._tests(task)
        self._count_listed(task, tests[:, task.share], found)
        self._count_surfaces(task, tests, found, halt)

    def _tests(self, task: Task) -> Floats:
        """Shape (lights, transforms, checks, 3, 3). Undefined pairs get zeros, which never fail."""
        conditions = dataclasses.replace(self._conditions, white=task.whites[:, None])
        with np.errstate(divide="ignore", invalid="ignore"):
            by_check = [
                np.concatenate([check.kernel_rows(batch, conditions) for batch in self._batches], 1)
                for check in self._checks
            ]
        tests = np.stack(by_check, axis=2)
        tests[task.undefined[:, self._transform_places]] = 0
        return tests

    def _count_listed(self, task: Task, tests: Floats, found: Arrays) -> None:
        import catcheck_kernels as kernels  # Numba takes a while to import

        transforms = self._transform_places[task.share]
        for check, place in enumerate(self._check_places):
            # The colours are the same under every light, so one call serves all the task's lights.
            matrices = np.ascontiguousarray(tests[:, :, check]).reshape(-1, 3, 3)
            for name, colours in self._listed.items():
                failed = kernels.count_colours(colours[check], matrices, self._is_achromatic[check])
                found[name][:, transforms, place] = failed.reshape(tests.shape[:2])

    def _count_surfaces(self, task: Task, tests: Floats, found: Arrays, halt: Integers) -> None:
        """The worst case and the optimum colours, which both start from a light's weights."""
        import catcheck_kernels as kernels

        # The loop below holds the GIL between kernels, so all that can be is prepared before it.
        grid, planes = self._sampling.grid, self._sampling.planes[task.share].copy()
        worst_tests = tests[:, task.share].take(self._linear, axis=2)
        plane_tests = tests.take(self._on_planes, axis=2)
        is_achromatic = np.tile(self._is_achromatic[self._on_planes], tests.shape[1])
        lowest = np.full(worst_tests.shape[:-1], np.nan)
        plane_places = self._transform_places[:, None], self._check_places[self._on_planes]
        for row, light in enumerate(task.lights):
            if not light.has_spectrum:
                continue
            weights = kernels.node_weights(grid.power(light), grid.matching)
            lowest[row].flat = kernels.lowest_responses(weights, worst_tests[row].reshape(-1, 3, 3))
            if colours := self._set_with_planes:
                matrices = plane_tests[row].reshape(-1, 3, 3)
                failed, tested = kernels.count_optimal(
                    weights, planes, matrices, is_achromatic, self._prune, halt
                )
                failed = failed.reshape(*plane_tests.shape[1:3], -1)
                found[failed_name(colours)][row, *plane_places, task.share] = failed
                found[tested_name(colours)][row, task.share] = tested
        transforms = self._transform_places[task.share, None]
        found[WORST.name][:, transforms, self._check_places[self._linear]] = 100 * lowest
        found[WORST.name][task.undefined] = WORST.blank
