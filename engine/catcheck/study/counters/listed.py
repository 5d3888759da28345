"""Count with the kernels on sets whose colours can be listed: all but the optimum colours."""

import numpy as np

from catcheck.colour_sets.base import ColourSet
from catcheck.colour_sets.listed import ListedColours
from catcheck.study.counters.base import SECONDS_PER_COLOUR_AND_TEST, Task
from catcheck.study.counters.kernel_tests import KernelTests
from catcheck.study.measures import (
    Arrays,
    already_negative_name,
    failed_name,
    lowest_name,
    negative_name,
)
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats, Integers

_SECONDS_TO_LIGHT_A_SET = 3e-4  # roughly

# For each check: the colours that pass it with no adaptation, and the others. Each is (3, n).
_Split = list[tuple[Floats, Floats]]


class ListedCounter:
    def __init__(self, plan: Plan, tests: KernelTests) -> None:
        self._tests = tests
        self._sampling = plan.sampling
        self._sizes = [each.size(plan.sampling) for each in plan.colour_sets if not each.has_planes]
        # A set that is the same under every light is prepared once. Only its name is kept.
        self._fixed = {
            colours.name: _split(
                colours.xyz, plan.already_negative[colours.name][tests.check_places]
            )
            for colours in plan.listed_sets
        }
        self._lit: list[ColourSet] = [
            colours
            for colours in plan.colour_sets
            if not (colours.has_planes or isinstance(colours, ListedColours))
        ]

    @property
    def has_work(self) -> bool:
        return bool(self._tests and self._sizes)

    def seconds_per_light(self) -> float:
        checking = 2 * SECONDS_PER_COLOUR_AND_TEST * len(self._tests) * sum(self._sizes)
        return checking + _SECONDS_TO_LIGHT_A_SET * len(self._lit)

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        matrices = self._tests.matrices(task)[:, task.share]
        for name, split in self._fixed.items():  # one call serves all the task's lights
            self._add(name, split, matrices, slice(None), task, found)
        for colours in self._lit:
            for row, light in enumerate(task.lights):
                for chunk in colours.chunks(light, self._sampling):
                    already_negative = [
                        check.fails_unadapted(chunk.xyz, self._tests.conditions)
                        for check in self._tests.checks
                    ]
                    split = _split(chunk.xyz, np.array(already_negative))
                    self._add(colours.name, split, matrices, slice(row, row + 1), task, found)

    def _add(
        self, name: str, split: _Split, matrices: Floats, lights: slice, task: Task, found: Arrays
    ) -> None:
        """Add some colours' results under some of the task's lights to a set's measures."""
        import catcheck_kernels as kernels  # Numba takes a while to import

        tests = self._tests
        shape = matrices[lights].shape[:2]
        for check, (passing, already_negative) in enumerate(split):
            rows = np.ascontiguousarray(matrices[lights, :, check]).reshape(-1, 3, 3)
            threshold = tests.checks[check].threshold(tests.conditions)
            rule = int(tests.rules[check]), threshold, tests.luminance_factor
            failed = kernels.count_colours(passing, rows, *rule)
            negative = failed + kernels.count_colours(already_negative, rows, *rule)
            place = lights, tests.transform_places[task.share], tests.check_places[check]
            found[failed_name(name)][place] += failed.reshape(shape)
            found[negative_name(name)][place] += negative.reshape(shape)
            if already_negative_name(name) in found:
                found[already_negative_name(name)][place] += already_negative.shape[1]
            if tests.checks[check].is_linear:
                least = np.minimum(*(kernels.least_responses(part, rows) for part in split[check]))
                least[np.abs(least) <= tests.checks[check].residue] = 0
                lowest = found[lowest_name(name)]
                lowest[place] = np.fmin(lowest[place], 100 * least.reshape(shape))


def _split(xyz: Floats, already_negative: Flags) -> _Split:
    rows = xyz.T
    return [
        (rows.compress(~flags, axis=1), rows.compress(flags, axis=1)) for flags in already_negative
    ]
