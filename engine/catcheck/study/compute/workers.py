"""The workers that compute tasks: local threads, or the caller's executor.

`cluster.py` provides Dask's workers in the same form.
"""

import contextlib
import functools
import itertools
import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from dataclasses import dataclass

import numpy as np

from catcheck.arguments import bounds
from catcheck.arguments.values import whole_number
from catcheck.study.compute.counters import Task
from catcheck.study.compute.tasks import Job, compute
from catcheck.study.measures import Arrays
from catcheck_datasets.errors import InputError, ResourceError

_WAKE_SECONDS = 0.25


@dataclass(frozen=True)
class Workers:
    """Some workers of any kind: how to submit a task to them, and what size of task suits them."""

    submit: Callable[[Task], Future[Arrays]]
    count: int
    in_flight: int  # the most tasks handed out at once
    durations: tuple[float, float]  # the shortest and longest task worth making, in seconds
    failures: tuple[type[Exception], ...] = (BrokenExecutor, CancelledError)  # not our own bugs
    serial_seconds: float = 0  # for which each task holds the GIL, if the workers share one

    def finish(self, tasks: Iterator[Task]) -> Generator[tuple[Task, Arrays] | None, None, None]:
        """Run the tasks, and yield each with its rows of the measures as it finishes.

        It also yields None after each wait, so that the caller can save even while no task
        finishes. A failure of the workers themselves becomes a `ResourceError`.
        """
        running: dict[Future[Arrays], Task] = {}
        try:
            while True:
                for task in itertools.islice(tasks, self.in_flight - len(running)):
                    running[self.submit(task)] = task
                if not running:
                    return
                done = wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done
                # If one has failed, those before it are waited for, so that their lights are kept.
                has_failed = any(isinstance(each.exception(), InputError) for each in done)
                for future in [each for each in running if has_failed or each in done]:
                    yield running.pop(future), future.result()
                yield None
        except InputError:  # from a user's function
            raise
        except self.failures as error:
            cause = " ".join(str(error).split()).rstrip(".") or "tasks were cancelled"
            raise ResourceError(
                f"The workers or their scheduler failed: {cause}. "
                "Finished lights stay in the file, if there is one, and the same run continues it."
            ) from error
        finally:
            for future in running:
                future.cancel()


def thread_count(threads: int | None) -> int:
    """The validated number of threads. None means one for each core that this process may use."""
    if threads is None:
        if hasattr(os, "sched_getaffinity"):  # a batch system may grant only some of the cores
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    return whole_number(threads, "number of threads", 1, bounds.MAXIMUM_THREADS)


@contextlib.contextmanager
def local_threads(job: Job, count: int) -> Iterator[Workers]:
    """Workers on `count` threads of this process. An exception in the context halts them.

    Each run has its own pool, so that runs share nothing across threads or a fork.
    """
    # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise it would
    # hand each task's arrays back to the system, and the next would wait for fresh pages.
    np.empty(30_000_000, np.uint8)
    pool, halt = ThreadPoolExecutor(count, "catcheck"), np.zeros(1, np.int64)
    submit = functools.partial(pool.submit, functools.partial(compute, halt=halt), job)
    try:
        yield Workers(submit, count, 4 * count, (0.004, 0.4), serial_seconds=7e-4)
    except BaseException:
        halt[0] = 1
        pool.shutdown(wait=False, cancel_futures=True)  # a compiling thread cannot be hurried
        raise
    pool.shutdown()


def executor_workers(executor: Executor, job: Job, count: int) -> Workers:
    """Workers on the caller's executor, which stays open.

    `count` is used only if the executor does not say how many workers it has.
    """
    count = getattr(executor, "_max_workers", count)
    return Workers(lambda task: executor.submit(compute, job, task), count, 4 * count, (0.02, 0.5))
