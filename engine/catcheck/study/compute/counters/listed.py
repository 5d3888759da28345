"""Count with the kernels on sets whose colours can be listed: all but the optimum colours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import catcheck_kernels as kernels
from catcheck.study.compute.counters.base import SECONDS_PER_COLOUR_AND_TEST, KernelTests, Task
from catcheck.study.measures import Arrays, NamesOf
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Floats, Integers

_SECONDS_TO_LIGHT_A_SET = 3e-4  # roughly


class _Colours(NamedTuple):
    """Colours as the kernels take them."""

    columns: Floats  # X, Y and Z, padded
    among: range  # the colours to count
    already_negative: Sequence[NDArray[np.uint8]]  # for each check, a bit for each colour


class ListedCounter:
    def __init__(self, plan: Plan, tests: KernelTests) -> None:
        self._tests = tests
        self._sampling = plan.sampling
        # A set that is the same under every light is laid out for the kernels once, here.
        self._fixed = {
            colours.name: _Colours(
                colours.columns,
                range(len(colours.xyz)),
                [
                    kernels.packed(plan.already_negative[colours.name][c])
                    for c in tests.check_places
                ],
            )
            for colours in plan.listed_sets
        }
        without_planes = [each for each in plan.colour_sets if not each.has_planes]
        self._lit = [each for each in without_planes if each.name not in self._fixed]
        self._sizes = [each.size(plan.sampling) for each in without_planes]

    @property
    def has_work(self) -> bool:
        return bool(self._tests and self._sizes)

    def seconds_per_light(self) -> float:
        checking = 2 * SECONDS_PER_COLOUR_AND_TEST * len(self._tests) * sum(self._sizes)
        return checking + _SECONDS_TO_LIGHT_A_SET * len(self._lit)

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        """Count this task's share of each set.

        Where a light is cut into parts, each part takes some of the colours of a fixed set. A lit
        set has to be made whole, so there each part takes some of the transforms.
        """
        tests, matrices, everything = self._tests, self._tests.matrices(task), slice(None)
        for name, colours in self._fixed.items():  # one call serves all the task's lights
            share = colours._replace(
                among=kernels.stretch(len(colours.among), task.part, task.parts)
            )
            self._add(name, share, matrices, everything, everything, found)
        for lit in self._lit:
            for row, light in enumerate(task.lights):
                for chunk in lit.chunks(light, self._sampling):
                    flags = [
                        each.fails_unadapted(chunk.xyz, tests.conditions) for each in tests.checks
                    ]
                    bits = list(map(kernels.packed, flags))
                    colours = _Colours(kernels.padded(chunk.xyz.T), range(len(chunk.xyz)), bits)
                    self._add(lit.name, colours, matrices, slice(row, row + 1), task.share, found)
                    places = row, tests.transform_places[task.share, None], tests.check_places
                    found[NamesOf(lit.name).already_negative][places] += np.sum(flags, axis=1)

    def _add(
        self,
        name: str,
        colours: _Colours,
        matrices: Floats,
        lights: slice,
        transforms: slice,
        found: Arrays,
    ) -> None:
        """Add some colours' results, for some lights and transforms, to a set's measures."""
        tests = self._tests
        for c, check in enumerate(tests.checks):
            rows = matrices[lights, transforms, c]
            tally = kernels.tally_colours(
                colours.columns,
                colours.among,
                colours.already_negative[c],
                rows.reshape(-1, 3, 3),
                int(tests.rules[c]),
                check.threshold(tests.conditions),
                tests.luminance_factor,
            )
            negative, failed, least = (each.reshape(rows.shape[:2]) for each in tally)
            place = lights, tests.transform_places[transforms], tests.check_places[c]
            found[NamesOf(name).failed][*place, 0] += failed
            found[NamesOf(name).negative][place] += negative
            if check.is_linear:
                least[np.abs(least) <= check.residue] = 0
                lowest = found[NamesOf(name).lowest]
                lowest[place] = np.fmin(lowest[place], 100 * least)
