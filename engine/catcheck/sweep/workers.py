"""Who computes the tasks, and how their results come back."""

import contextlib
import functools
import itertools
import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from catcheck.plan import bounds
from catcheck.plan.words import number
from catcheck.results import Arrays
from catcheck.sweep.tasks import Job, Task, compute
from catcheck_datasets.errors import InputError

_WAKE_SECONDS = 0.25


@dataclass(frozen=True)
class Workers:
    executor: Executor
    count: int
    compute: Callable[[Job, Task], Arrays]
    durations: tuple[float, float]  # the shortest and longest task worth making, in seconds

    def finish(
        self, job: Job, tasks: Iterator[Task]
    ) -> Generator[list[tuple[Task, Arrays]], None, None]:
        """Batches of results as they come; an empty one now and then while none does."""
        running: dict[Future[Arrays], Task] = {}
        try:
            while True:
                for task in itertools.islice(tasks, 4 * self.count - len(running)):
                    running[self.executor.submit(self.compute, job, task)] = task
                if not running:
                    return
                finished, _ = wait(running, _WAKE_SECONDS, FIRST_COMPLETED)
                yield [(running.pop(future), future.result()) for future in finished]
        finally:
            for future in running:
                future.cancel()


def thread_count(threads: int | None) -> int:
    if threads is None:
        if hasattr(os, "sched_getaffinity"):  # a batch system may grant only some of the cores
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    count = number(threads, "number of threads", 1, bounds.MOST_THREADS)
    if not count.is_integer():
        raise InputError(f"The number of threads must be a whole number, not {threads}.")
    return int(count)


@contextlib.contextmanager
def local_threads(count: int) -> Iterator[Workers]:
    """A pool of its own for each run, so that runs share nothing across threads or a fork."""
    pool, halt = ThreadPoolExecutor(count, "catcheck"), np.zeros(1, np.int64)
    try:
        yield Workers(pool, count, functools.partial(compute, halt=halt), (0.001, 0.1))
    except BaseException:
        halt[0] = 1
        pool.shutdown(wait=False, cancel_futures=True)  # a compiling thread cannot be hurried
        raise
    pool.shutdown()
