"""Count with NumPy, chunk by chunk: any transform and any check, on any set. It is far slower."""

import dataclasses

import numpy as np

from catcheck.colour_sets.base import Chunk, ColourSet
from catcheck.conditions import Conditions
from catcheck.study.counting import Task
from catcheck.study.measures import Arrays, failed_name, tested_name
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Integers
from catcheck_datasets.light import Light

_SECONDS_PER_COLOUR_AND_TEST = 5e-8  # roughly


class StreamCounter:
    def __init__(self, plan: Plan, covered: dict[str, Flags]) -> None:
        """`covered` marks, for each set, the tests that are counted elsewhere."""
        self._conditions = plan.conditions(0)  # each task brings its own whites
        self._sampling = plan.sampling
        self._checks = plan.checks
        self._tests: dict[ColourSet, list[list[int]]] = {
            colours: np.argwhere(~covered[colours.name]).tolist()
            for colours in plan.colour_sets
            if not covered[colours.name].all()
        }
        self._transforms = plan.transforms

    @property
    def has_work(self) -> bool:
        return bool(self._tests)

    def seconds_per_light(self) -> float:
        return _SECONDS_PER_COLOUR_AND_TEST * sum(
            len(tests) * colours.expected_size(self._sampling)
            for colours, tests in self._tests.items()
        )

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        for row, (light, white) in enumerate(zip(task.lights, task.whites, strict=True)):
            rows = {name: array[row] for name, array in found.items()}
            conditions = dataclasses.replace(self._conditions, white=white)
            for colours in self._tests:
                count = self._count_on_planes if colours.has_planes else self._count_listed
                count(colours, light, conditions, task, rows, halt)

    def _count_listed(
        self,
        colours: ColourSet,
        light: Light,
        conditions: Conditions,
        task: Task,
        rows: Arrays,
        halt: Integers,
    ) -> None:
        failed = rows[failed_name(colours)]
        for chunk in colours.chunks(light, self._sampling):
            for transform, check in self._tests[colours][task.share]:
                if halt[0]:
                    return
                failing = self._failing(chunk, transform, check, conditions)
                failed[transform, check] += np.count_nonzero(failing)

    def _count_on_planes(
        self,
        colours: ColourSet,
        light: Light,
        conditions: Conditions,
        task: Task,
        rows: Arrays,
        halt: Integers,
    ) -> None:
        lightness = self._sampling.lightness[task.share]
        failed = rows[failed_name(colours)][..., task.share]
        tested = np.zeros(len(lightness), np.int64)
        for chunk in colours.chunks(light, self._sampling.on_planes(lightness)):
            assert chunk.planes is not None
            tested += np.bincount(chunk.planes, minlength=len(lightness))
            for transform, check in self._tests[colours]:
                if halt[0]:
                    return
                planes = chunk.planes[self._failing(chunk, transform, check, conditions)]
                failed[transform, check] += np.bincount(planes, minlength=len(lightness))
        rows[tested_name(colours)][task.share] = tested

    def _failing(self, chunk: Chunk, transform: int, check: int, conditions: Conditions) -> Flags:
        return self._checks[check].newly_failing(self._transforms[transform], conditions, chunk.xyz)
