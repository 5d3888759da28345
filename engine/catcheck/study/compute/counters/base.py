"""What all counters share: a task, and the tests that kernels can take.

A *test* is one transform with one check. Each test on each set belongs to exactly one counter.
"""

import dataclasses
import itertools
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from catcheck.model.checks.achromatic import luminance_factor
from catcheck.study.measures import Arrays
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.light import Light

SECONDS_PER_COLOUR_AND_TEST = 2e-10  # roughly, in a kernel


@dataclass(frozen=True, eq=False)
class Task:
    """Some lights, or one of several parts of them."""

    rows: Integers  # the lights' places in the plan
    lights: tuple[Light, ...]
    whites: Floats
    undefined: Flags  # (lights, transforms): the pairs to leave blank
    part: int = 0
    parts: int = 1
    found: Arrays | None = None  # its blank rows of the measures, if it may fill them in place

    @property
    def share(self) -> slice:
        """This part's planes; or, for a measure that has none, its transforms. It may be empty."""
        return slice(self.part, None, self.parts)


class Counter(Protocol):
    @property
    def has_work(self) -> bool:
        """Whether any test of the plan falls to it."""

    def seconds_per_light(self) -> float:
        """A rough cost, which sizes the tasks and decides nothing else."""

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        """Fill in its tests' places in the task's rows of the measures."""


class KernelTests:
    """Each is a 3 × 3 matrix under each light. A *place* is an index into the plan's own lists.

    In a sweep, the list of transforms repeats for each cell.
    """

    def __init__(self, plan: Plan) -> None:
        self.conditions = plan.conditions(0)  # each task brings its own whites
        batches = plan.transforms.linear_batches()
        ends = itertools.accumulate(len(places) for places, _ in batches)
        self._batches = [
            (slice(end - len(places), end), batch)
            for end, (places, batch) in zip(ends, batches, strict=True)
        ]
        cells, count = plan.cell_count, len(plan.transforms)
        self._shape = cells * count, len(plan.checks)
        in_a_cell = np.array([place for places, _ in batches for place in places], int)
        self.transform_places = (count * np.arange(cells)[:, None] + in_a_cell).ravel()
        self._references = plan.lighting.reference_whites
        self._degrees = plan.degrees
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
        lights, references, degrees = len(task.whites), len(self._references), len(self._degrees)
        count = len(self.transform_places) // (references * degrees)
        matrices = np.empty((lights, references, degrees, count, len(self.checks), 3, 3))
        white, reference = task.whites[:, None, None], self._references[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            for d, degree in enumerate(self._degrees):
                conditions = dataclasses.replace(
                    self.conditions, white=white, reference=reference, degree=degree
                )
                for (columns, batch), (c, check) in itertools.product(
                    self._batches, enumerate(self.checks)
                ):
                    matrices[:, :, d, columns, c] = check.kernel_rows(batch, conditions)
        matrices = matrices.reshape(lights, -1, len(self.checks), 3, 3)
        if task.undefined.any():
            matrices[task.undefined[:, self.transform_places]] = 0
        return matrices
