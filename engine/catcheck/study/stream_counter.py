"""Count with NumPy, chunk by chunk: any transform and any check, on any set. It is far slower."""

import dataclasses
import itertools
from collections.abc import Iterable

import numpy as np

from catcheck.colour_sets.base import Chunk, ColourSet
from catcheck.conditions import Conditions
from catcheck.study.counting import Task
from catcheck.study.measures import Arrays, failed_name, tested_name
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Integers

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
        for row, light in enumerate(task.lights):
            conditions = dataclasses.replace(self._conditions, white=task.whites[row])
            for colours, tests in self._tests.items():
                # Parts share out the planes of a set that has some, and otherwise its tests.
                sampling, planes = self._sampling, slice(None)
                if colours.has_planes:
                    planes = task.share
                    sampling = sampling.on_planes(sampling.lightness[planes])
                else:
                    tests = tests[task.share]
                tests = [test for test in tests if not task.undefined[row, test[0]]]
                chunks = itertools.takewhile(lambda _: not halt[0], colours.chunks(light, sampling))
                failed = found[failed_name(colours)][row]
                by_plane = failed[..., planes] if colours.has_planes else failed[..., None]
                tested = self._count_chunks(chunks, tests, conditions, by_plane)
                if colours.has_planes:
                    found[tested_name(colours)][row, planes] = tested

    def _count_chunks(
        self,
        chunks: Iterable[Chunk],
        tests: list[list[int]],
        conditions: Conditions,
        failed: Integers,
    ) -> Integers:
        """Add to `failed`, by transform, check and plane, and return the colours on each plane."""
        tested = np.zeros(failed.shape[-1], np.int64)
        for chunk in chunks:
            planes = np.zeros(len(chunk.xyz), int) if chunk.planes is None else chunk.planes
            tested += np.bincount(planes, minlength=len(tested))
            for m, c in tests:
                failing = self._checks[c].newly_failing(self._transforms[m], conditions, chunk.xyz)
                failed[m, c] += np.bincount(planes[failing], minlength=len(tested))
        return tested
