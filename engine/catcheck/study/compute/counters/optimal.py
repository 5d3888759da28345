"""Find the worst case and count the optimum colours. Both start from a light's node weights."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

import catcheck_kernels as kernels
from catcheck.study.compute.counters.base import SECONDS_PER_COLOUR_AND_TEST, KernelTests, Task
from catcheck.study.measures import WORST, Arrays, NamesOf
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.light import Light

# Rough costs in seconds.
_PER_NODE_AND_PLANE = 8e-10
_PER_PRUNED_TEST = 2e-11  # for each node and plane
_PER_POOLED_COLOUR = 2e-9
_PER_POOLED_TEST = 8e-12  # for each colour

_NODES_AT_ONCE = 400_000  # of all the lights in one call of a kernel
_FEWEST_POOLED_TESTS = 64  # on fewer, pooling saves less time than its kernels take to compile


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
        self._rules = np.tile(tests.rules[self._checks], len(tests.transform_places))
        self._places = tests.transform_places[:, None], tests.check_places[self._checks]
        self._covers_all = self.covered.all() and (np.diff(tests.transform_places) > 0).all()
        self._pools = (
            self._counts
            and prune
            and np.array_equal(self._checks, tests.linear)
            and len(tests) >= _FEWEST_POOLED_TESTS
            and self._seconds_pooled() < self._seconds_boxed()
        )

    @property
    def has_work(self) -> bool:
        return bool(self._tests)

    @property
    def covered(self) -> Flags:
        """The tests that it counts on the planes."""
        return self._tests.mask(self._checks)

    def seconds_per_light(self) -> float:
        return self._seconds_pooled() if self._pools else self._seconds_boxed()

    def _seconds_boxed(self) -> float:
        tests, nodes = len(self._tests), self._sampling.grid.size
        seconds = SECONDS_PER_COLOUR_AND_TEST * tests * nodes
        if self._counts:
            planes = len(self._sampling.lightness)
            evaluated = self._sampling.expected_colours * (0.01 if self._prune else 1)
            seconds += planes * nodes * (_PER_NODE_AND_PLANE + _PER_PRUNED_TEST * tests)
            seconds += SECONDS_PER_COLOUR_AND_TEST * tests * evaluated
        return seconds

    def _seconds_pooled(self) -> float:
        finding = _PER_NODE_AND_PLANE * len(self._sampling.lightness) * self._sampling.grid.size
        per_colour = _PER_POOLED_COLOUR + _PER_POOLED_TEST * len(self._tests)
        return finding + per_colour * self._sampling.expected_colours

    def count(self, task: Task, found: Arrays, halt: Integers) -> None:
        tests, grid = self._tests, self._sampling.grid
        matrices = tests.matrices(task)
        places = tests.transform_places[task.share, None], tests.check_places[tests.linear]
        for rows in _stretches_with_spectra(task.lights, max(1, _NODES_AT_ONCE // grid.size)):
            powers = np.array([grid.power(light) for light in task.lights[rows]])
            lights = kernels.weigh_lights(powers, grid.matching)
            worst, ceilings = self._survey(lights, matrices[rows], task.share)
            shape = len(powers), len(places[0]), len(tests.linear), 3
            found[WORST.name][rows, *places] = 100 * worst.reshape(shape)
            if self._name and self._counts and self._sampling.lightness[task.share]:
                failed = found[NamesOf(self._name).failed][rows]
                tested = self._count_planes(lights, matrices[rows], ceilings, task, failed, halt)
                found[NamesOf(self._name).tested][rows, task.share] = tested
        if self._name:
            found[NamesOf(self._name).failed].sum(axis=-1, out=found[NamesOf(self._name).negative])
            x, y, z = (found[WORST.name][..., channel] for channel in range(3))
            np.minimum(np.minimum(x, y), z, out=found[NamesOf(self._name).lowest])

    def _survey(
        self, lights: kernels.Lights, matrices: Floats, share: slice
    ) -> tuple[Floats, Floats | None]:
        """The worst cases of a share of the transforms; and, for a pool, every row's ceiling."""
        if not self._pools:
            tests = _tests_with(matrices[:, share], self._tests.linear)
            return kernels.lowest_by_light(lights, tests), None
        threshold = self._tests.conditions.threshold
        lowest, ceilings = kernels.survey_rows(
            lights, _tests_with(matrices, self._checks), threshold
        )
        return lowest.reshape(*matrices.shape[:2], -1)[:, share], ceilings

    def _count_planes(
        self,
        lights: kernels.Lights,
        matrices: Floats,
        ceilings: Floats | None,
        task: Task,
        failed: Integers,
        halt: Integers,
    ) -> Integers:
        """Fill in `failed`, and return the colours tested."""
        planes, threshold = self._sampling.planes[task.share], self._tests.conditions.threshold
        tests = _tests_with(matrices, self._checks)
        # The counts are large, so the kernel writes them in their place if it can.
        in_place = self._covers_all and task.parts == 1
        shape = *tests.shape[:2], len(planes)
        counts = failed.reshape(shape) if in_place else np.zeros(shape, np.int64)
        if ceilings is None:
            settings = self._rules, self._prune, halt, threshold, self._tests.luminance_factor
            tested = kernels.count_boxed(lights, planes, tests, *settings, counts)
        else:
            tested = kernels.count_pooled(lights, planes, tests, ceilings, halt, threshold, counts)
        if not in_place:
            by_check = counts.reshape(len(tests), -1, len(self._checks), len(planes))
            failed[:, *self._places, task.share] = by_check
        return tested


def _tests_with(matrices: Floats, checks: Integers) -> Floats:
    """The tests that have some of the checks, as the kernels take them: (lights, tests, 3, 3)."""
    chosen = matrices if len(checks) == matrices.shape[2] else matrices.take(checks, axis=2)
    return chosen.reshape(len(matrices), -1, 3, 3)


def _stretches_with_spectra(lights: Sequence[Light], longest: int) -> Iterator[slice]:
    """Slices of at most `longest` neighbouring lights, which leave out the whites alone."""
    begin = 0
    for has_spectrum, alike in itertools.groupby(lights, lambda light: light.has_spectrum):
        end = begin + len(list(alike))
        if has_spectrum:
            yield from (slice(at, min(at + longest, end)) for at in range(begin, end, longest))
        begin = end
