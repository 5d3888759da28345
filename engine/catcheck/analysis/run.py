"""`catcheck.run`: the main job."""

import contextlib
import logging
import os
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np

from catcheck.adaptation import DEFAULT_ADAPTING_LUMINANCE
from catcheck.arguments.colours import ColoursLike
from catcheck.arguments.lights import LightLike, LightsLike
from catcheck.arguments.matrices import MatricesLike
from catcheck.geometry.grid import DEFAULT_LIGHTNESS, DEFAULT_STEP
from catcheck.progress import progress_bar
from catcheck.storage.writer import finished_before, open_store, result_path
from catcheck.study.cluster import connected, dask_workers
from catcheck.study.plan import DEFAULT_CHECKS, DEFAULT_TOLERANCE, make_plan
from catcheck.study.record import plan_record
from catcheck.study.results import Arrays, Results
from catcheck.study.tasks import Job, Task, make_job, split
from catcheck.study.workers import Workers, borrowed, local_threads, thread_count
from catcheck_datasets.arrays import Integers
from catcheck_datasets.errors import InputError

SAVE_SECONDS = 1.0

_log = logging.getLogger("catcheck")


def run(
    matrices: MatricesLike = "paper",
    illuminants: LightsLike | None = None,
    *,
    reference: LightLike = "D65",
    degree: float = 1.0,
    colours: ColoursLike | None = None,
    checks: str | Iterable[str] = DEFAULT_CHECKS,
    observer: str | int = "1931",
    step: float = DEFAULT_STEP,
    lightness: str | float | Iterable[float] = DEFAULT_LIGHTNESS,
    tolerance: float = DEFAULT_TOLERANCE,
    whites: str | None = None,
    adapting_luminance: float = DEFAULT_ADAPTING_LUMINANCE,
    output: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    scheduler: str | Executor | Any = None,
    prune: bool = True,
    progress: bool = False,
) -> Results:
    """Count the colours that each matrix turns negative under each light.

    The arguments are the options of `catcheck run`. `illuminants` defaults to the paper's lights
    (for one RGB set alone, to its white), and `colours` to `locus` and `optimal`.

    Nothing is written unless `output` is given; a file that holds the same plan is continued, or
    read if it is finished. `scheduler` is a Dask scheduler's address, a Dask `Client` or a
    `concurrent.futures` executor.

    Raises `InputError` before any work or write, and `ResourceError` for the disk or workers.
    """
    threads = thread_count(threads)
    plan = make_plan(
        matrices=matrices,
        illuminants=illuminants,
        reference=reference,
        degree=degree,
        colours=colours,
        checks=checks,
        observer=observer,
        step=step,
        lightness=lightness,
        tolerance=tolerance,
        whites=whites,
        adapting_luminance=adapting_luminance,
    )
    inputs = {
        "matrices": matrices,
        "illuminants": illuminants,
        "reference": reference,
        "colours": colours,
    }
    path = None if output is None else result_path(output, plan, inputs.values())
    if path and not overwrite and (results := finished_before(path, plan)):
        return results
    named = scheduler if isinstance(scheduler, str | None) else type(scheduler).__name__
    record = plan_record(
        plan,
        inputs | {"lightness": lightness},
        {"threads": threads, "scheduler": named, "prune": bool(prune)},
    )
    job = make_job(plan, bool(prune))
    with _workers(scheduler, job, threads) as workers:
        if path is None:
            results = Results._blank(plan, **record)
            _sweep(results, job, workers, progress, save=lambda: None)
            return results
        with open_store(path, plan, record, overwrite) as store:
            try:
                _sweep(store.results, job, workers, progress, store.save)
            except KeyboardInterrupt:
                done = store.results.done
                _log.warning(
                    f"{path} keeps {done.sum():,} of {len(done):,} lights. "
                    "Run the same command again to continue."
                )
                raise
            return store.results


@contextlib.contextmanager
def _workers(scheduler: Any, job: Job, threads: int) -> Iterator[Workers]:
    if scheduler is None:
        with local_threads(job, threads) as workers:
            yield workers
    elif isinstance(scheduler, str):
        with connected(scheduler) as client:
            yield dask_workers(client, job)
    elif isinstance(scheduler, Executor):
        yield borrowed(scheduler, job, threads)
    elif hasattr(scheduler, "get_executor"):
        yield dask_workers(scheduler, job)
    else:
        raise InputError("The scheduler must be an address, a Dask Client or an Executor.")


def _sweep(
    results: Results, job: Job, workers: Workers, progress: bool, save: Callable[[], None]
) -> None:
    """Compute the lights that are not done, saving on the way and however it ends."""
    done = results.done
    tasks = split(job, results._plan, np.flatnonzero(~done), workers.count, workers.durations)
    parts_seen, last_save = np.zeros(len(done), np.int64), time.monotonic()
    with contextlib.ExitStack() as stack:
        stack.callback(save)
        advance = stack.enter_context(progress_bar(progress, len(done), "lights", int(done.sum())))
        for finished in stack.enter_context(contextlib.closing(workers.finish(tasks))):
            if finished:
                task, rows = finished
                _merge(results, task, rows, parts_seen)
                advance(len(task.rows) / task.parts)
            elif time.monotonic() - last_save >= SAVE_SECONDS:
                save()
                last_save = time.monotonic()


def _merge(results: Results, task: Task, rows: Arrays, parts_seen: Integers) -> None:
    for name, values in rows.items():
        array = results.arrays[name]
        if task.parts > 1:  # what a part leaves to the others is 0, or NaN in `worst`
            values = (np.fmin if name == "worst" else np.add)(array[task.rows], values)
        array[task.rows] = values
    parts_seen[task.rows] += 1
    results.done[task.rows] = parts_seen[task.rows] == task.parts
