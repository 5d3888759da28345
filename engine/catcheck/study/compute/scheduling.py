"""Choose the workers, give them the lights that are not done yet, and gather what they find."""

import contextlib
import dataclasses
import functools
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from catcheck.model.transforms.collection import Transforms
from catcheck.study.compute.cluster import connected, dask_workers
from catcheck.study.compute.counters import Task
from catcheck.study.compute.tasks import Job, make_job, split
from catcheck.study.compute.workers import Workers, executor_workers, local_threads, thread_count
from catcheck.study.findings import Findings
from catcheck.study.measures import Arrays, NamesOf, put, widened
from catcheck.study.plan import Plan
from catcheck.text.progress import progress_bar
from catcheck_datasets.arrays import Integers
from catcheck_datasets.errors import InputError

SAVE_SECONDS = 1.0  # between two saves of a run's finished lights


@dataclass(frozen=True)
class Execution:
    """How a plan is computed. None of it changes a count."""

    threads: int
    scheduler: object
    prune: bool
    progress: bool
    confine_functions: bool  # whether users' functions are called from one thread only

    @classmethod
    def choose(
        cls, plan: Plan, threads: int | None, scheduler: object, prune: bool, progress: bool
    ) -> "Execution":
        """The settings for a plan, from `run`'s arguments. `threads=None` picks a default."""
        count, confine_functions = thread_count(threads), False
        # A user's function may not be safe in threads, so by default it gets one of its own.
        # Two workers then prepare and judge its colours, which is enough to keep it busy.
        if plan.transforms.has_users_code and threads is None:
            count = min(count, 2 if scheduler is None else 1)
            confine_functions = count > 1 or scheduler is not None
        return cls(count, scheduler, bool(prune), progress, confine_functions)

    @property
    def options(self) -> dict[str, object]:
        """The settings as plain data, for a result file's record of its run."""
        scheduler = self.scheduler
        named = scheduler if isinstance(scheduler, str | None) else type(scheduler).__name__
        return {"threads": self.threads, "scheduler": named, "prune": self.prune}

    @contextlib.contextmanager
    def ready_for(self, plan: Plan) -> Iterator[Callable[..., Findings]]:
        """Start the workers for a plan, and yield a function `fill_in(findings, save)`.

        That computes the lights that are not done, in place, and returns the findings. It calls the
        optional `save()` about every `SAVE_SECONDS`, and when it ends for any reason.
        """
        job = make_job(plan, self.prune, self.confine_functions)
        with _workers_for(self.scheduler, job, self.threads) as workers:
            yield functools.partial(_fill_in, job, workers, self.progress)

    def recount_functions(self, findings: Findings) -> Findings:
        """Findings from a file, with all that they hold of users' functions computed again.

        No probe can show that a function is the one that a file was made with.
        """
        plan = findings.plan
        indices = [k for k, each in enumerate(plan.transforms) if each.is_users_code]
        functions = Transforms(tuple(plan.transforms[k] for k in indices))
        fresh = self._for_lights_done(findings, dataclasses.replace(plan, transforms=functions))
        arrays = dict(findings.arrays)
        for measure in plan.measures:
            if "matrix" in measure.axes:
                arrays[measure.name] = arrays[measure.name].copy()
                put(arrays, measure.name, np.s_[:, :, :, indices], fresh.arrays[measure.name])
        return dataclasses.replace(findings, arrays=arrays)

    def _for_lights_done(self, findings: Findings, plan: Plan) -> Findings:
        """Compute another plan, but only under the lights that these findings have done.

        The rows of the other lights stay blank, though the result marks them as done.
        """
        other = Findings.blank(plan, findings.record)
        other.done[:] = ~findings.done
        with self.ready_for(plan) as fill_in:
            return fill_in(other)

    def add_missing_measures(self, findings: Findings) -> Findings:
        """Findings from a file, with the measures that it lacks computed for the lights done."""
        if not findings.missing_measures:
            return findings
        plan = findings.plan
        # The optimum colours, which take the time, are not counted again.
        without_planes = dataclasses.replace(plan, sampling=plan.sampling.on_planes([]))
        extra = dataclasses.replace(self, prune=True)._for_lights_done(findings, without_planes)
        if colours := plan.set_with_planes:
            # A file without `negative` is of format 1, where no real colour fails unadapted.
            extra.arrays[NamesOf(colours.name).negative] = findings.failed(colours)
        return dataclasses.replace(findings, arrays=extra.arrays | findings.arrays)


def _fill_in(
    job: Job,
    workers: Workers,
    progress: bool,
    findings: Findings,
    save: Callable[[], None] = lambda: None,
) -> Findings:
    """Compute the lights that are not done. `save` is called on the way, and at any end."""
    done = findings.done
    plan, to_do = findings.plan, np.flatnonzero(~done)
    tasks = split(job, plan, to_do, workers.count, workers.durations, workers.serial_seconds)
    parts_seen = np.zeros(len(done), np.int64)
    last_save = time.monotonic()
    with contextlib.ExitStack() as stack:
        stack.callback(save)
        advance = stack.enter_context(progress_bar(progress, len(done), "lights", int(done.sum())))
        for finished in stack.enter_context(contextlib.closing(workers.finish(tasks))):
            if finished:
                task, rows = finished
                _merge(findings, task, rows, parts_seen)
                advance(len(task.rows) / task.parts)
            elif time.monotonic() - last_save >= SAVE_SECONDS:
                save()
                last_save = time.monotonic()
    return findings


def _merge(findings: Findings, task: Task, rows: Arrays, parts_seen: Integers) -> None:
    """Put a finished task's rows into the findings. A light is done once all its parts are in."""
    for measure in findings.plan.measures:
        array = findings.arrays[measure.name]
        values = rows[measure.name].reshape(len(task.rows), *array.shape[1:])
        if task.parts > 1:
            values = measure.merge(widened(array[task.rows]), values)
        put(findings.arrays, measure.name, task.rows, values)
    parts_seen[task.rows] += 1
    findings.done[task.rows] = parts_seen[task.rows] == task.parts


@contextlib.contextmanager
def _workers_for(scheduler: object, job: Job, threads: int) -> Iterator[Workers]:
    """The workers for a `scheduler` argument: None, an address, an Executor or a Dask client."""
    if scheduler is None:
        with local_threads(job, threads) as workers:
            yield workers
    elif isinstance(scheduler, str):
        with connected(scheduler) as client, dask_workers(client, job) as workers:
            yield workers
    elif isinstance(scheduler, Executor):
        yield executor_workers(scheduler, job, threads)
    elif hasattr(scheduler, "get_executor"):
        with dask_workers(scheduler, job) as workers:
            yield workers
    else:
        raise InputError("The scheduler must be an address, a Dask Client or an Executor.")
