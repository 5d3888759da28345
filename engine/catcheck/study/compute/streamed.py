"""The counter for the tests that no kernel can take, such as those of `safe:` or a user's function.

It makes each set's colours a chunk at a time, adapts them, and judges the results.
"""

import dataclasses
import functools
import itertools
from typing import NamedTuple

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.grid import Grid
from catcheck.geometry.matrices import apply
from catcheck.geometry.surfaces import worst_surface
from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.base import Chunk, ColourSet
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.function import Function, naming_the_light, pale_colours
from catcheck.study.compute.counters import Task
from catcheck.study.compute.functions import PortableTransforms
from catcheck.study.measures import Arrays, NamesOf, put, widened
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.light import Light

_PER_STREAMED_TEST = 5e-8  # seconds for each colour. It sizes the tasks, and changes no count
_FITTING_ERROR = 1e-10  # of a function's matrix, as a response with white at Y = 100


class StreamedCounter:
    """Counts chunk by chunk: any transform with any check, on any set.

    It is far slower than the other counters, so it takes only the tests that they cannot.
    """

    def __init__(self, plan: Plan, covered: dict[str, Flags], confine_functions: bool) -> None:
        """`covered` marks, for each set, the tests that are counted elsewhere."""
        self._sampling = plan.sampling
        self._checks = plan.checks
        self._portable = PortableTransforms(plan, confine_functions)
        self._tests: dict[ColourSet, list[list[int]]] = {
            colours: np.argwhere(~covered[colours.name]).tolist()
            for colours in plan.colour_sets
            if not covered[colours.name].all()
        }
        samples = plan.sampling.grid.matching.T
        self._passes_optimal = [
            self.has_work and each.passes_all_mixtures(samples) for each in plan.checks
        ]
        cells = np.ndindex(len(plan.lighting.references), len(plan.degrees))
        # Each task brings its own whites.
        self._cells = [plan.conditions(0, *cell) for cell in cells] if self._tests else []

    @property
    def has_work(self) -> bool:
        return bool(self._tests)

    def seconds_per_light(self) -> float:
        sizes = (len(tests) * each.size(self._sampling) for each, tests in self._tests.items())
        return _PER_STREAMED_TEST * sum(sizes)

    def count(self, task: Task, matrices: Floats, found: Arrays, halt: Integers) -> None:
        for row, colours in itertools.product(range(len(task.lights)), self._tests):
            rows = {name: array[row] for name, array in found.items()}
            failed = NamesOf(colours.name).failed
            rows[failed] = widened(rows[failed])
            with naming_the_light(task.lights[row].name):
                self._count_set(colours, task, row, rows, halt)
            put(found, failed, row, rows[failed])

    def _count_set(
        self, colours: ColourSet, task: Task, row: int, rows: Arrays, halt: Integers
    ) -> None:
        """Count one set under the task's light number `row`, into that light's `rows`."""
        cells = [dataclasses.replace(each, white=task.whites[row]) for each in self._cells]
        transforms = self._portable.transforms
        sampling, tests, names = self._sampling, self._tests[colours], NamesOf(colours.name)
        # Parts share out the planes of a set that has some, and otherwise its tests.
        if colours.has_planes:
            sampling = sampling.on_planes(sampling.lightness[task.share])
            failed = rows[names.failed][..., task.share]
        else:
            tests = tests[task.share]
            failed = rows[names.failed]
        tested = np.zeros(failed.shape[-1], np.int64)
        for chunk in colours.chunks(task.lights[row], sampling):
            tested += _by_plane(chunk, len(tested))
            judge = _ChunkJudge(chunk.xyz, cells[0])
            for m, c in tests:
                if halt[0] or task.undefined[row, m]:
                    continue
                cell, index = divmod(m, len(transforms))
                negative, not_finite, least = judge.after(
                    transforms[index], self._checks[c], cells[cell]
                )
                rows[names.negative][m, c] += np.count_nonzero(negative)
                lowest = rows[names.lowest]
                lowest[m, c] = np.fmin(lowest[m, c], least)
                if not (colours.has_planes and self._passes_optimal[c]):
                    already_negative = judge.before(self._checks[c])
                    negative = (negative & ~already_negative) | not_finite
                    if colours.is_lit:
                        rows[names.already_negative][m, c] += already_negative.sum()
                failed[m, c] += _by_plane(chunk, len(tested), negative)
            if halt[0]:
                return
        if colours.has_planes:
            rows[names.tested][task.share] = tested
        if colours.has_planes and task.part == 0:
            for m, c in tests:
                cell, index = divmod(m, len(transforms))
                transform, check = transforms[index], self._checks[c]
                if isinstance(transform, Function) and check.is_linear:
                    light, grid = task.lights[row], sampling.grid
                    least = _on_worst_surface(transform, check, cells[cell], light, grid)
                    rows[names.lowest][m, c] = np.fmin(rows[names.lowest][m, c], least)


def _on_worst_surface(
    function: Function, check: Check, conditions: Conditions, light: Light, grid: Grid
) -> float:
    """A function's lowest response (white Y = 100) to the surface that is worst for its matrix.

    A matrix is judged on every surface, and not only on the sampled ones. With this it is so too
    when it comes inside a function. NaN if its matrix turns no surface negative.
    """
    pale = pale_colours(conditions.white)
    adapted = function.try_adapting(pale, conditions)
    if np.isnan(adapted).any():
        return np.nan
    rows = check.from_xyz @ np.linalg.lstsq(pale, adapted)[0].T
    surface = worst_surface(rows, check.channels, light, grid)
    if surface is None or surface["value"] > -_FITTING_ERROR:
        return np.nan
    result = function.adapt(np.array([surface["XYZ"]]) / 100, conditions)
    return _as_lowest(float(apply(check.from_xyz, result).min()), check)


def _by_plane(chunk: Chunk, planes: int, among: Flags | None = None) -> Integers:
    """Count a chunk's colours on each of `planes` L* planes, or only those flagged in `among`.

    The colours must be in the order of their planes. A chunk without planes gives one count.
    """
    edges = np.array([0, len(chunk.xyz)])
    if chunk.planes is not None:
        edges = chunk.planes.searchsorted(np.arange(planes + 1))
    if among is not None:
        edges = np.flatnonzero(among).searchsorted(edges)
    return edges[1:] - edges[:-1]


class _Judgement(NamedTuple):
    """What one test makes of a chunk. The flags have an entry for each colour."""

    negative: Flags
    not_finite: Flags | np.bool_  # these fail, even if they were negative before adaptation
    lowest: float  # minus infinity if some output is not finite


class _ChunkJudge:
    """Judges one chunk of colours for many tests.

    `before(check)` flags the colours that fail with no adaptation. Successive tests of a transform
    that is not linear share one call of it, if they adapt under the same conditions.
    """

    def __init__(self, xyz: Floats, conditions: Conditions) -> None:
        self._xyz = xyz
        self.before = functools.cache(lambda check: check.fails_unadapted(xyz, conditions))
        self._adapted: dict[tuple[Transform, bytes, float], Floats] = {}

    def after(self, transform: Transform, check: Check, conditions: Conditions) -> _Judgement:
        """Which colours fail the check after adaptation, and the lowest response among all."""
        not_finite: Flags | np.bool_ = np.False_
        if isinstance(transform, LinearTransform) or not check.follows_adaptation:
            responses = check.responses(transform, conditions, self._xyz)
        else:
            own = check.own_conditions(conditions)
            if (key := (transform, own.reference.tobytes(), own.degree)) not in self._adapted:
                self._adapted = {key: transform.adapt(self._xyz, own)}
            adapted, matrix = self._adapted[key], check.response_matrix(transform)
            if not np.isfinite(adapted.sum()):  # much quicker than asking each colour
                not_finite = ~np.isfinite(adapted).all(axis=-1)
            elif check.is_linear:
                columns, among = kernels.padded(adapted.T), range(len(adapted))
                marks = kernels.mark_failures(columns, among, matrix, check.threshold(conditions))
                return _Judgement(marks[0], not_finite, _as_lowest(marks[1], check))
            with np.errstate(invalid="ignore"):
                responses = apply(matrix, adapted)
        least = _as_lowest(float(responses.min()), check) if check.is_linear else np.nan
        negative = check.negative(responses, conditions) | not_finite
        return _Judgement(negative, not_finite, -np.inf if not_finite.any() else least)


def _as_lowest(least: float, check: Check) -> float:
    """Convert a least response from white at Y = 1 to Y = 100, as the measure `lowest` has it.

    NaN becomes minus infinity, and a value within the check's rounding residue becomes 0.
    """
    if np.isnan(least):
        return -np.inf
    return 0.0 if abs(least) <= check.residue else 100 * least
