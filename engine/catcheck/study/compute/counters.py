"""The counters, which share the work of a task. Each fills in some measures for some tests.

A *test* is one transform with one check, and each test on each set of colours is counted by exactly
one counter. `ListedCounter` and `OptimalCounter` use compiled kernels, for the tests that reduce to
a 3 × 3 matrix. `StreamedCounter`, in `streamed.py`, takes all other tests. `VolumeCounter` adds the
volume, if it is asked for.

To a counter, a sweep is one cell in which the list of transforms repeats for each reference and
degree. So the arrays that it fills have no axes `reference` and `degree`.
"""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

import catcheck_kernels as kernels
from catcheck.arguments.sampling import DEFAULT_SOLID_STEP
from catcheck.geometry import zonohedron
from catcheck.geometry.lab_volume import lab_sections, section_lightness
from catcheck.model.checks.builtin import luminance_factor
from catcheck.study.measures import AREA, VOLUME, WORST, Arrays, NamesOf, put
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.light import Light

# Rough costs, in seconds. They size the tasks, and change no count.
_PER_KERNEL_TEST = 2e-10  # for each colour
_PER_LIT_SET = 3e-4  # to make a set's colours under one light
_PER_NODE_AND_PLANE = 8e-10
_PER_PRUNED_COLOUR = 5e-10  # a finer grid has more colours, but no more of them are looked at
_PER_PRUNED_TEST = 8e-12  # for each of those colours
_PER_SOLID = 0.05
_PER_VOLUME_TEST = 2e-5

_NODES_AT_ONCE = 400_000  # of all the lights in one call of a kernel


@dataclass(frozen=True, eq=False)
class Task:
    """A unit of work: some whole lights, or part number `part` of one light's `parts`."""

    rows: Integers  # the lights' indices in the plan
    lights: tuple[Light, ...]
    whites: Floats
    undefined: Flags  # (lights, transforms): the pairs to leave blank
    part: int = 0
    parts: int = 1

    @property
    def share(self) -> slice:
        """Which planes this part takes, or which transforms if there are no planes; maybe none."""
        return slice(self.part, None, self.parts)


class Counter(Protocol):
    """One way to count. It is built once for a run, and then serves every task."""

    @property
    def has_work(self) -> bool:
        """Whether any test of the plan falls to it."""

    def seconds_per_light(self) -> float:
        """An estimate of its time for one light. No count depends on it."""

    def count(self, task: Task, matrices: Floats, found: Arrays, halt: Integers) -> None:
        """Write its tests' results into `found`, which has a row for each of the task's lights.

        `matrices` are the task's `KernelTests.matrices`. Another thread may set `halt[0]` to end
        the work early.
        """


class KernelTests:
    """The tests that the kernels can take: a linear transform with a check that has a kernel rule.

    Under each light, such a test is one 3 × 3 matrix from XYZ to the check's responses.
    `transform_indices` and `check_indices` say where the tests are in the plan's lists; in a sweep,
    the list of transforms repeats for each cell. `linear` indexes the linear ones among `checks`.
    """

    def __init__(self, plan: Plan) -> None:
        self.conditions = plan.conditions(0)  # each task brings its own whites
        batches = plan.transforms.linear_batches()
        ends = itertools.accumulate(len(indices) for indices, _ in batches)
        self._batches = [
            (slice(end - len(indices), end), batch)
            for end, (indices, batch) in zip(ends, batches, strict=True)
        ]
        cells, count = plan.cell_count, len(plan.transforms)
        self._shape = cells * count, len(plan.checks)
        in_a_cell = np.array([index for indices, _ in batches for index in indices], int)
        self.transform_indices = (count * np.arange(cells)[:, None] + in_a_cell).ravel()
        self._references = plan.lighting.reference_whites
        self._degrees = plan.degrees
        self.check_indices = np.flatnonzero(
            [check.kernel_rule is not None for check in plan.checks]
        )
        self.checks = [plan.checks[index] for index in self.check_indices]
        self.linear = np.flatnonzero([check.is_linear for check in self.checks])
        self.rules = np.array([check.kernel_rule for check in self.checks], np.int64)
        self.luminance_factor = luminance_factor(plan.adapting_luminance)

    def __len__(self) -> int:
        return len(self.transform_indices) * len(self.checks)

    def mask(self, checks: Integers | slice = slice(None)) -> Flags:
        """Flags on the plan's (transforms, checks), which are set for these tests.

        `checks` narrows them to some of `self.checks`, by index.
        """
        mask = np.zeros(self._shape, bool)
        mask[self.transform_indices[:, None], self.check_indices[checks]] = True
        return mask

    def matrices(self, task: Task) -> Floats:
        """The tests' matrices under the task's lights: shape (lights, transforms, checks, 3, 3).

        A transform that is undefined under a light gets zeros.
        """
        lights, references, degrees = len(task.whites), len(self._references), len(self._degrees)
        count = len(self.transform_indices) // (references * degrees)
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
        matrices = matrices.reshape(lights, len(self.transform_indices), len(self.checks), 3, 3)
        if task.undefined.any():
            matrices[task.undefined[:, self.transform_indices]] = 0
        return matrices


class _Colours(NamedTuple):
    """Colours as the kernels take them."""

    columns: Floats  # X, Y and Z, padded
    among: range  # the colours to count
    already_negative: Sequence[NDArray[np.uint8]]  # for each check, a bit for each colour


class ListedCounter:
    """Counts with the kernels on the sets that can be listed: all but the optimum colours.

    A *fixed* set has the same XYZ under every light. A *lit* set is made anew for each.
    """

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
                    for c in tests.check_indices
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
        checking = 2 * _PER_KERNEL_TEST * len(self._tests) * sum(self._sizes)
        return checking + _PER_LIT_SET * len(self._lit)

    def count(self, task: Task, matrices: Floats, found: Arrays, halt: Integers) -> None:
        """Count this task's share of each set.

        Where a light is cut into parts, each part takes some of the colours of a fixed set. A lit
        set has to be made whole, so there each part takes some of the transforms.
        """
        tests, everything = self._tests, slice(None)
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
                    indices = row, tests.transform_indices[task.share, None], tests.check_indices
                    found[NamesOf(lit.name).already_negative][indices] += np.sum(flags, axis=1)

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
            index = lights, tests.transform_indices[transforms], tests.check_indices[c]
            found[NamesOf(name).failed][*index, 0] += failed
            found[NamesOf(name).negative][index] += negative
            if check.is_linear:
                least[np.abs(least) <= check.residue] = 0
                lowest = found[NamesOf(name).lowest]
                lowest[index] = np.fmin(lowest[index], 100 * least)


class OptimalCounter:
    """Finds each linear test's worst case, and counts the optimum colours with the kernels.

    Both start from a light's weights at the wavelength nodes.
    """

    def __init__(self, plan: Plan, tests: KernelTests, prune: bool) -> None:
        self._tests = tests
        self._prune = prune
        self._sampling = plan.sampling
        self._name = plan.set_with_planes.name if plan.set_with_planes else None
        # The pruned kernel cannot leave out colours that fail with no adaptation, so it takes only
        # the checks that have none.
        samples = plan.sampling.grid.matching.T
        self._checks = np.flatnonzero([each.passes_all_mixtures(samples) for each in tests.checks])
        self._counts_planes = bool(self._name and len(self._checks) and plan.sampling.lightness)
        self._planes_index = _index_of(tests.transform_indices, tests.check_indices[self._checks])
        self._rules = np.tile(tests.rules[self._checks], len(tests.transform_indices))

    @property
    def has_work(self) -> bool:
        return bool(self._tests)

    @property
    def covered(self) -> Flags:
        """Flags on the plan's (transforms, checks): the tests that it counts on the planes."""
        return self._tests.mask(self._checks)

    def seconds_per_light(self) -> float:
        tests, sampling = len(self._tests), self._sampling
        if not self._counts_planes:
            return _PER_KERNEL_TEST * tests * sampling.grid.size
        starts, colours = len(sampling.lightness) * sampling.grid.size, sampling.expected_colours
        finding = _PER_NODE_AND_PLANE * starts
        if not self._prune:
            return finding + _PER_KERNEL_TEST * tests * colours
        return finding + (_PER_PRUNED_COLOUR + _PER_PRUNED_TEST * tests) * min(colours, 4 * starts)

    def count(self, task: Task, matrices: Floats, found: Arrays, halt: Integers) -> None:
        tests, grid = self._tests, self._sampling.grid
        at_once = max(1, _NODES_AT_ONCE // grid.size)
        worst_index = _index_of(
            tests.transform_indices[task.share], tests.check_indices[tests.linear]
        )
        for rows in _slices_with_spectra(task.lights, at_once):
            powers = np.array([grid.power(light) for light in task.lights[rows]])
            lights = kernels.weigh_lights(powers, grid.matching)
            linear = _with_checks(matrices[rows, task.share], tests.linear)
            worst = kernels.lowest_responses(lights, linear.reshape(len(linear), -1, 3, 3))
            found[WORST.name][rows, *worst_index] = 100 * worst.reshape(linear.shape[:-1])
            if self._name and self._counts_planes and self._sampling.lightness[task.share]:
                names = NamesOf(self._name)
                self._count_planes(lights, matrices[rows], rows, task.share, names, found, halt)
        if self._name:
            x, y, z = (found[WORST.name][..., channel] for channel in range(3))
            np.minimum(np.minimum(x, y), z, out=found[NamesOf(self._name).lowest])

    def _count_planes(
        self,
        lights: kernels.Lights,
        matrices: Floats,
        rows: slice,
        share: slice,
        names: NamesOf,
        found: Arrays,
        halt: Integers,
    ) -> None:
        """Write the counts of a `share` of the planes into some lights' `rows`."""
        tests = self._tests
        counts = kernels.count_optimal(
            lights,
            self._sampling.planes[share],
            _with_checks(matrices, self._checks).reshape(len(matrices), -1, 3, 3),
            self._rules,
            self._prune,
            halt,
            tests.conditions.threshold,
            tests.luminance_factor,
        )
        index, shape = (rows, *self._planes_index), (len(matrices), -1, len(self._checks))
        by_plane = counts.failed.reshape(*shape, counts.failed.shape[-1])
        put(found, names.failed, (*index, share), by_plane)
        found[names.negative][index] = counts.failed_in_all.reshape(shape)
        found[names.tested][rows, share] = counts.tested


def _index_of(transforms: Integers, checks: Integers) -> tuple[slice | Integers, slice | Integers]:
    """An index for these transforms with these checks. It is of slices if it can be, for speed."""
    if all(np.array_equal(each, np.arange(len(each))) for each in (transforms, checks)):
        return slice(len(transforms)), slice(len(checks))
    return transforms[:, None], checks


def _with_checks(matrices: Floats, checks: Integers) -> Floats:
    """Some checks of an array from `KernelTests.matrices`. It is not copied if they are all."""
    return matrices if len(checks) == matrices.shape[2] else matrices.take(checks, axis=2)


def _slices_with_spectra(lights: Sequence[Light], longest: int) -> Iterator[slice]:
    """Slices of at most `longest` neighbouring lights, which leave out the whites alone."""
    begin = 0
    for has_spectrum, alike in itertools.groupby(lights, lambda light: light.has_spectrum):
        end = begin + len(list(alike))
        if has_spectrum:
            yield from (slice(at, min(at + longest, end)) for at in range(begin, end, longest))
        begin = end


class VolumeCounter:
    """Measures how much of the object-colour solid fails each linear test, in per cent.

    It gives the share of the solid's CIELAB volume, and of the area of each section of constant
    lightness.
    """

    def __init__(self, plan: Plan, tests: KernelTests) -> None:
        self._tests = tests
        self._is_wanted = plan.volume
        # The solid is that of `limits`, whatever step the counts are taken at.
        self._grid = dataclasses.replace(plan.sampling.grid, step=DEFAULT_SOLID_STEP)

    @property
    def has_work(self) -> bool:
        return bool(self._is_wanted and self._tests and len(self._tests.linear))

    def seconds_per_light(self) -> float:
        return _PER_SOLID + _PER_VOLUME_TEST * len(self._tests)

    def count(self, task: Task, matrices: Floats, found: Arrays, halt: Integers) -> None:
        tests = self._tests
        matrices = matrices.take(tests.linear, axis=2)
        indices = tests.transform_indices[:, None], tests.check_indices[tests.linear]
        _, thickness = section_lightness()
        for row, light in enumerate(task.lights):
            # Most of the cost is in cutting the solid, so one part of a light does all its tests.
            if task.part or halt[0] or not light.has_spectrum:
                continue
            weights = self._grid.weights(self._grid.keeping_white(light))
            weights, turns = zonohedron.merged_with_turns(weights, self._grid.matching.T)
            sections, xyz_volume = lab_sections(weights, turns)
            white = weights.sum(axis=0)
            if xyz_volume < zonohedron.ROUNDING or not white.all():  # a flat solid has no shares
                continue
            failing, areas = kernels.failing_areas(
                np.vstack(sections),
                np.cumsum([len(vertices) for vertices in sections]),
                white,
                matrices[row].reshape(-1, 3, 3),
                tests.conditions.threshold,
            )
            failing = failing.reshape(*matrices.shape[1:3], -1)
            volume = (areas * thickness).sum()
            found[VOLUME.name][row, *indices] = 100 * (failing * thickness).sum(axis=-1) / volume
            found[AREA.name][row, *indices] = 100 * failing / np.where(areas > 0, areas, np.inf)
