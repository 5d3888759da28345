"""Cut a plan into tasks, and compute one. Tasks are pure: any executor may run or repeat them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from catcheck.adaptation import check_matrix, luminance_factor
from catcheck.geometry.grid import Grid
from catcheck.study.plan import Plan
from catcheck.study.results import Arrays, blank_arrays
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.light import Light

# Rough costs in seconds, which size the tasks and decide nothing else.
_PER_LIGHT = 5e-5
_PER_NODE = 1.5e-8
_PER_NODE_AND_PLANE = 8e-10
_PER_PRUNED_TEST = 2e-11  # for each node and plane
_PER_COLOUR_CHECK = 2e-10


@dataclass(frozen=True, eq=False)
class Job:
    """What all tasks of a run share."""

    matrices: Floats
    reference: Floats
    degree: float
    luminance_factor: float
    checks: tuple[str, ...]
    grid: Grid
    planes: Floats | None
    colours: dict[str, Floats]  # the listed sets, each (checks, 3, colours)
    row_shapes: dict[str, tuple[int, ...]]
    prune: bool


@dataclass(frozen=True, eq=False)
class Task:
    """Some lights: every `parts`-th plane, and every `parts`-th matrix for all else."""

    rows: Integers
    lights: tuple[Light, ...]
    whites: Floats
    part: int = 0
    parts: int = 1


def make_job(plan: Plan, prune: bool) -> Job:
    # Black fails nothing, so it stands in for the colours that the matrix is not to blame for.
    listed = {
        each.name: np.where(plan.already_negative[each.name][:, None], 0.0, each.xyz.T).copy()
        for each in plan.colours
        if each.xyz is not None
    }
    return Job(
        plan.matrices.values,
        plan.lighting.reference,
        plan.degree,
        luminance_factor(plan.adapting_luminance),
        plan.checks,
        plan.grid,
        plan.planes if plan.has_optimal else None,
        listed,
        {name: shape[1:] for name, shape in plan.shapes.items()},
        prune,
    )


def _seconds_per_light(job: Job) -> float:
    tests, nodes = len(job.matrices) * len(job.checks), job.grid.size
    listed = sum(colours.shape[2] for colours in job.colours.values())
    seconds = _PER_LIGHT + _PER_NODE * nodes + _PER_COLOUR_CHECK * tests * (listed + nodes)
    if job.planes is not None:
        colours = 0.5 * nodes**2 * np.ptp(job.planes, axis=1).sum()
        seconds += len(job.planes) * nodes * (_PER_NODE_AND_PLANE + _PER_PRUNED_TEST * tests)
        seconds += _PER_COLOUR_CHECK * tests * colours * (0.01 if job.prune else 1)
    return seconds


def split(
    job: Job, plan: Plan, rows: Integers, workers: int, durations: tuple[float, float]
) -> Iterator[Task]:
    """Tasks for the given lights, in order. They shorten towards the end, to finish together."""
    shortest, longest = durations
    cost, lighting = _seconds_per_light(job), plan.lighting
    most_parts = len(job.matrices) if job.planes is None else len(job.planes)
    while len(rows):
        fair_share = min(max(cost * len(rows) / workers, shortest), 2 * longest)
        count = max(1, int(max(fair_share / 2, shortest) / cost))
        # Each part builds the light's prefix sums again, so lights are cut only if they must be.
        parts = min(math.ceil(cost / max(fair_share, _PER_NODE * job.grid.size)), most_parts)
        taken, rows = rows[:count], rows[count:]
        lights = tuple(lighting.lights[row] for row in taken)
        for part in range(parts):
            yield Task(taken, lights, lighting.whites[taken], part, parts)


def _tests(job: Job, whites: Floats) -> list[Floats]:
    """For each check, its rows for each white and matrix."""
    return [
        check_matrix(check, job.matrices, whites[:, None], job.reference, job.degree)
        * (job.luminance_factor if check == "achromatic" else 1)
        for check in job.checks
    ]


def compute(job: Job, task: Task, halt: Integers | None = None) -> Arrays:
    """The task's rows of each array. Those of a light's parts add up to its counts."""
    import catcheck_kernels as kernels  # Numba takes a while to import

    halt = np.zeros(1, np.int64) if halt is None else halt
    found = blank_arrays({name: (len(task.rows), *row) for name, row in job.row_shapes.items()})
    mine = slice(task.part, None, task.parts)
    all_tests = np.ascontiguousarray(np.stack(_tests(job, task.whites), axis=2))
    compressed = [check == "achromatic" for check in job.checks]
    each_compressed = np.tile(compressed, len(job.matrices))
    for row, (light, tests) in enumerate(zip(task.lights, all_tests, strict=True)):
        if light.has_spectrum:
            weights = kernels.node_weights(job.grid.power(light), job.grid.matching)
        for check, is_compressed in enumerate(compressed):
            my_tests = np.ascontiguousarray(tests[mine, check])
            for name, colours in job.colours.items():
                failed = kernels.count_colours(colours[check], my_tests, is_compressed)
                found[f"{name}_failed"][row, mine, check] = failed
            if light.has_spectrum and not is_compressed:
                found["worst"][row, mine, check] = 100 * kernels.lowest_responses(weights, my_tests)
        if light.has_spectrum and job.planes is not None:
            planes = np.ascontiguousarray(job.planes[mine])
            failed, tested = kernels.count_optimal(
                weights, planes, tests.reshape(-1, 3, 3), each_compressed, job.prune, halt
            )
            found["optimal_failed"][row, :, :, mine] = failed.reshape(*tests.shape[:2], -1)
            found["optimal_tested"][row, mine] = tested
    return found
