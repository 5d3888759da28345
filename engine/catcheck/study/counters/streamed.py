"""Count with NumPy, chunk by chunk: any transform and any check, on any set. It is far slower."""

import dataclasses

import numpy as np

from catcheck.colour_sets.base import Chunk, ColourSet
from catcheck.conditions import Conditions
from catcheck.study.counters.base import Task
from catcheck.study.measures import Arrays, failed_name, lowest_name, negative_name, tested_name
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Integers

_SECONDS_PER_COLOUR_AND_TEST = 5e-8  # roughly


class StreamedCounter:
    def __init__(self, plan: Plan, covered: dict[str, Flags]) -> None:
        """`covered` marks, for each set, the tests that are counted elsewhere."""
        self._conditions = plan.conditions(0)  # each task brings its own whites
        self._sampling = plan.sampling
        self._checks = plan.checks
        self._transforms = plan.transforms
        self._tests: dict[ColourSet, list[list[int]]] = {
            colours: np.argwhere(~covered[colours.name]).tolist()
            for colours in plan.colour_sets
            if not covered[colours.name].all()
        }

    @property
    def has_work(self) -> bool:
        return bool(self._tests)

    def seconds_per_light(self) -> float:
        sizes = (len(tests) * each.size(self._sampling) for each, tests in self._tests.items())
        return _SECONDS_PER_COLOUR_AND_TEST * sum(sizes)

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        for row in range(len(task.lights)):
            rows = {name: array[row] for name, array in found.items()}
            for colours in self._tests:
                self._count_set(colours, task, row, rows, halt)

    def _count_set(
        self, colours: ColourSet, task: Task, row: int, rows: Arrays, halt: Integers
    ) -> None:
        """One set under one light, whose rows of the measures are `rows`."""
        conditions = dataclasses.replace(self._conditions, white=task.whites[row])
        sampling, tests = self._sampling, self._tests[colours]
        # Parts share out the planes of a set that has some, and otherwise its tests.
        if colours.has_planes:
            sampling = sampling.on_planes(sampling.lightness[task.share])
            failed = rows[failed_name(colours.name)][..., task.share]
        else:
            tests = tests[task.share]
            failed = rows[failed_name(colours.name)][..., None]
        tested = np.zeros(failed.shape[-1], np.int64)
        lowest = rows[lowest_name(colours.name)]
        for chunk in colours.chunks(task.lights[row], sampling):
            planes = np.zeros(len(chunk.xyz), int) if chunk.planes is None else chunk.planes
            tested += np.bincount(planes, minlength=len(tested))
            for m, c in tests:
                if halt[0] or task.undefined[row, m]:
                    continue
                negative, newly, least = self._judge(chunk, m, c, conditions)
                failed[m, c] += np.bincount(planes[newly], minlength=len(tested))
                rows[negative_name(colours.name)][m, c] += negative
                lowest[m, c] = np.fmin(lowest[m, c], least)
            if halt[0]:
                return
        if colours.has_planes:
            rows[tested_name(colours.name)][task.share] = tested

    def _judge(
        self, chunk: Chunk, transform: int, check_place: int, conditions: Conditions
    ) -> tuple[int, Flags, float]:
        """How many colours are negative, which of them count as failures, and the lowest value."""
        check = self._checks[check_place]
        responses = check.responses(self._transforms[transform], conditions, chunk.xyz)
        negative = check.fails(responses, conditions)
        newly = check.passed_unadapted(negative, chunk.xyz, conditions)
        least = 100 * float(responses.min()) if check.is_linear else np.nan
        return int(np.count_nonzero(negative)), newly, least
