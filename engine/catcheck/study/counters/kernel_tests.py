"""The tests that kernels can take: linear transforms, with checks whose rule the kernels know."""

import dataclasses

import numpy as np

from catcheck.checks.achromatic import luminance_factor
from catcheck.study.counters.base import Task
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats, Integers


class KernelTests:
    """Each is a 3 × 3 matrix under each light. A *place* is an index into the plan's own lists."""

    def __init__(self, plan: Plan) -> None:
        self.conditions = plan.conditions(0)  # each task brings its own whites
        batches = plan.transforms.linear_batches()
        self._batches = [batch for _, batch in batches]
        self._shape = len(plan.transforms), len(plan.checks)
        self.transform_places = np.array([place for places, _ in batches for place in places], int)
        self.check_places = np.flatnonzero([check.kernel_rule is not None for check in plan.checks])
        self.checks = [plan.checks[place] for place in self.check_places]
        self.linear = np.flatnonzero([check.is_linear for check in self.checks])
        self.rules = np.array([check.kernel_rule for check in self.checks], np.int64)
        self.luminance_factor = luminance_factor(plan.adapting_luminance)

    def __len__(self) -> int:
        return len(self.transform_places) * len(self.checks)

    def mask(self, checks: Integers | slice = slice(None)) -> Flags:
        """These tests, or those with some of the checks, among the plan's (transforms, checks)."""
        mask = np.zeros(self._shape, bool)
        mask[self.transform_places[:, None], self.check_places[checks]] = True
        return mask

    def matrices(self, task: Task) -> Floats:
        """Shape (lights, transforms, checks, 3, 3). Undefined pairs get zeros."""
        conditions = dataclasses.replace(self.conditions, white=task.whites[:, None])
        with np.errstate(divide="ignore", invalid="ignore"):
            by_check = [
                np.concatenate([check.kernel_rows(batch, conditions) for batch in self._batches], 1)
                for check in self.checks
            ]
        matrices = np.stack(by_check, axis=2)
        matrices[task.undefined[:, self.transform_places]] = 0
        return matrices
