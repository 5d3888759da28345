"""Count with NumPy, chunk by chunk: any transform and any check, on any set. It is far slower."""

import dataclasses
import functools

import numpy as np

from catcheck.checks.base import Check
from catcheck.colour_sets.base import ColourSet
from catcheck.conditions import Conditions
from catcheck.geometry.matrices import apply
from catcheck.study.counters.base import Task
from catcheck.study.measures import (
    Arrays,
    already_negative_name,
    failed_name,
    lowest_name,
    negative_name,
    tested_name,
)
from catcheck.study.plan import Plan
from catcheck.transforms.base import LinearTransform, Transform
from catcheck.transforms.function import naming_the_light
from catcheck_datasets.arrays import Flags, Floats, Integers

_SECONDS_PER_COLOUR_AND_TEST = 5e-8  # roughly


class StreamedCounter:
    def __init__(self, plan: Plan, covered: dict[str, Flags]) -> None:
        """`covered` marks, for each set, the tests that are counted elsewhere."""
        self._cells = [cell.conditions(0) for cell in plan.cells]  # each task brings its own whites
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
                with naming_the_light(task.lights[row].name):
                    self._count_set(colours, task, row, rows, halt)

    def _count_set(
        self, colours: ColourSet, task: Task, row: int, rows: Arrays, halt: Integers
    ) -> None:
        """One set under one light, whose rows of the measures are `rows`."""
        cells = [dataclasses.replace(each, white=task.whites[row]) for each in self._cells]
        sampling, tests = self._sampling, self._tests[colours]
        # Parts share out the planes of a set that has some, and otherwise its tests.
        if colours.has_planes:
            sampling = sampling.on_planes(sampling.lightness[task.share])
            failed = rows[failed_name(colours.name)][..., task.share]
        else:
            tests = tests[task.share]
            failed = rows[failed_name(colours.name)][..., None]
        tested = np.zeros(failed.shape[-1], np.int64)
        for chunk in colours.chunks(task.lights[row], sampling):
            planes = np.zeros(len(chunk.xyz), int) if chunk.planes is None else chunk.planes
            tested += np.bincount(planes, minlength=len(tested))
            judge = _ChunkJudge(chunk.xyz, cells[0])
            for m, c in tests:
                if halt[0] or task.undefined[row, m]:
                    continue
                cell, place = divmod(m, len(self._transforms))
                negative, least = judge.after(self._transforms[place], self._checks[c], cells[cell])
                already_negative = judge.before(self._checks[c])
                newly = planes[negative & ~already_negative]
                failed[m, c] += np.bincount(newly, minlength=len(tested))
                rows[negative_name(colours.name)][m, c] += np.count_nonzero(negative)
                lowest = rows[lowest_name(colours.name)]
                lowest[m, c] = np.fmin(lowest[m, c], least)
                if colours.is_lit:
                    rows[already_negative_name(colours.name)][m, c] += already_negative.sum()
            if halt[0]:
                return
        if colours.has_planes:
            rows[tested_name(colours.name)][task.share] = tested


class _ChunkJudge:
    """Judges one chunk for many tests, and calls a transform that is not linear only once."""

    def __init__(self, xyz: Floats, conditions: Conditions) -> None:
        self._xyz = xyz
        self.before = functools.cache(lambda check: check.fails_unadapted(xyz, conditions))
        self._adapted: dict[tuple[Transform, bytes, float], Floats] = {}

    def after(
        self, transform: Transform, check: Check, conditions: Conditions
    ) -> tuple[Flags, float]:
        """Which colours are negative, and the lowest value: minus infinity if one is not finite."""
        if isinstance(transform, LinearTransform) or not check.follows_adaptation:
            responses = check.responses(transform, conditions, self._xyz)
        else:
            own = check.own_conditions(conditions)
            if (key := (transform, own.reference.tobytes(), own.degree)) not in self._adapted:
                self._adapted = {key: transform.adapt(self._xyz, own)}
            responses = apply(check.response_matrix(transform), self._adapted[key])
        least = float(responses.min()) if check.is_linear else np.nan
        if check.is_linear and np.isnan(least):
            least = -np.inf
        if abs(least) <= check.residue:
            least = 0.0
        return check.negative(responses, conditions), 100 * least
