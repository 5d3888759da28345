"""Cut a plan into tasks, and compute one. Tasks are pure: any executor may run or repeat them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from catcheck.study.compute.counters import (
    Counter,
    KernelTests,
    ListedCounter,
    OptimalCounter,
    Task,
    VolumeCounter,
)
from catcheck.study.compute.streamed import StreamedCounter
from catcheck.study.measures import SWEPT, Arrays, Measure, blank_arrays, bytes_per_light
from catcheck.study.plan import Plan
from catcheck.threads import MANY_COLOURS
from catcheck_datasets.arrays import Integers

# Rough costs in seconds, which size the tasks and decide nothing else.
_PER_LIGHT = 5e-5
_PER_NODE = 1.5e-8

# A run is very short if each worker's share takes less than so many times a task's serial part.
_VERY_SHORT = 40

_MAXIMUM_BYTES = 2**24  # of a task's results, unless one light has more


@dataclass(frozen=True, eq=False)
class Job:
    """What all tasks of a run share. Unlike the plan it holds no lights, so it is quick to send."""

    tests: KernelTests
    counters: tuple[Counter, ...]
    measures: tuple[Measure, ...]
    sizes: dict[str, int]


def make_job(plan: Plan, prune: bool, confine_functions: bool = False) -> Job:
    """The counters and measures for a plan. What no kernel can take is streamed.

    `prune` lets the kernels skip optimum colours that cannot fail. `confine_functions` keeps users'
    functions on one thread.
    """
    tests = KernelTests(plan)
    optimal = OptimalCounter(plan, tests, prune)
    covered = {
        colours.name: optimal.covered if colours.has_planes else tests.mask()
        for colours in plan.colour_sets
    }
    candidates: list[Counter] = [
        ListedCounter(plan, tests),
        optimal,
        VolumeCounter(plan, tests),
        StreamedCounter(plan, covered, confine_functions),  # last, as it adds to the others
    ]
    counters = tuple(counter for counter in candidates if counter.has_work)
    # To the counters, a sweep is one cell with more matrices. So each colour is made only once.
    sizes = plan.sizes | {"matrix": plan.cell_count * len(plan.transforms)}
    return Job(tests, counters, tuple(each.without(SWEPT) for each in plan.measures), sizes)


def split(
    job: Job,
    plan: Plan,
    rows: Integers,
    workers: int,
    durations: tuple[float, float],
    serial_seconds: float = 0,
) -> Iterator[Task]:
    """Tasks for the lights with the indices `rows`, in order.

    Tasks get shorter towards the end, so that the workers finish together. `durations` are the
    shortest and longest task worth making, in seconds. Each task has `serial_seconds` that no two
    workers can spend at once.
    """
    shortest, longest = durations
    setting_up = _PER_NODE * plan.sampling.grid.size
    per_light = _PER_LIGHT + setting_up + sum(each.seconds_per_light() for each in job.counters)
    # Many workers with short tasks would only queue for the serial part. Longer tasks queue less,
    # but leave workers idle; the two losses are equal at this square root.
    balanced = math.sqrt(per_light * len(rows) * serial_seconds)
    shortest = max(shortest, min(workers * serial_seconds, balanced))
    # In a very short run, setting up more tasks costs more than finishing together would save.
    # So each worker gets one task.
    if (equal_share := per_light * math.ceil(len(rows) / workers)) < _VERY_SHORT * serial_seconds:
        shortest = max(shortest, equal_share + per_light / 2)  # the half guards against rounding
    most_parts = len(plan.sampling.lightness) if plan.set_with_planes else 0
    longest_list = max((len(colours.xyz) for colours in plan.listed_sets), default=0)
    most_parts = max(most_parts or job.sizes["matrix"], longest_list // MANY_COLOURS)
    most_lights = _MAXIMUM_BYTES // bytes_per_light(job.measures, job.sizes)
    while len(rows):
        fair_share = min(max(per_light * len(rows) / workers, shortest), 2 * longest)
        seconds = max(fair_share / 2, shortest) if workers > 1 else longest
        count = max(1, min(int(seconds / per_light), most_lights))
        if plan.transforms.has_users_code:  # if it fails under one light, the others are kept
            count = 1
        # Each part sets the light up again, so a light is cut into parts only if it must be.
        parts = min(max(1, round(per_light / max(fair_share, setting_up))), most_parts)
        taken, rows = rows[:count], rows[count:]
        lights = tuple(plan.lighting.lights[row] for row in taken)
        undefined = plan.undefined[taken].reshape(len(taken), -1)
        for part in range(parts):
            yield Task(taken, lights, plan.lighting.whites[taken], undefined, part, parts)


def compute(job: Job, task: Task, halt: Integers | None = None) -> Arrays:
    """The task's rows of each measure. Another thread may set `halt[0]` to end it early."""
    found = blank_arrays(job.measures, job.sizes | {"illuminant": len(task.rows)})
    matrices = job.tests.matrices(task)
    for counter in job.counters:
        counter.count(task, matrices, found, np.zeros(1, np.int64) if halt is None else halt)
    any_undefined = task.undefined.any()
    for measure in job.measures:
        if "matrix" in measure.axes and any_undefined:
            found[measure.name][task.undefined] = measure.blank
    return found
