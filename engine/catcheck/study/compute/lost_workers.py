"""Keep a Dask run going while its workers come and go.

The coroutines here all run on the client's own event loop, so they need no locks.
"""

import asyncio
import contextlib
import logging
import pickle
import time
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import Future
from typing import Any, TypeVar

from catcheck.study.compute.counters import Task
from catcheck.study.compute.tasks import Job
from catcheck.study.measures import Arrays

MAXIMUM_LOST_WITHOUT_PROGRESS = 20
POLL_SECONDS = 1.0
FIRST_REMINDER_SECONDS = 10.0
LONGEST_REMINDER_SECONDS = 600.0

Result = TypeVar("Result")

_log = logging.getLogger("catcheck")


def _start(client: Any, coroutine: Coroutine[None, None, Result]) -> Future[Result]:
    """Run a coroutine on the client's event loop, from any thread."""
    return asyncio.run_coroutine_threadsafe(coroutine, client.loop.asyncio_loop)


class Resubmitter:
    """Submits tasks, and submits again those that Dask gives up on.

    Dask blames a task once four workers have died holding it, even if it only waited in their
    queues. We blame it only if workers keep dying while no task at all finishes.
    """

    def __init__(self, client: Any, compute: Callable[..., Any], job: Job) -> None:
        self._client = client
        self._compute = compute
        self._job = pickle.dumps(job)
        self._shared_job = self._share_job()
        self._tasks_finished = 0

    def submit(self, task: Task) -> Future[Arrays]:
        """Start a task. The future gives its rows of the measures."""
        return _start(self._client, self._result(pickle.dumps(task)))

    def _share_job(self) -> Any:
        """Put the job on the cluster as a task, which Dask can repeat if its worker is lost."""
        return self._client.submit(bytes, self._job, pure=False)

    async def _result(self, task: bytes) -> Arrays:
        """Run a pickled task on Dask, again if its workers die, and return its rows.

        It raises `RuntimeError` once too many workers have died with no task finishing meanwhile.
        """
        from distributed import KilledWorker

        workers_lost = 0
        while workers_lost < MAXIMUM_LOST_WITHOUT_PROGRESS:
            finished_before = self._tasks_finished
            try:
                rows = await self._client.submit(self._compute, self._shared_job, task, pure=False)
            except KilledWorker as error:
                if error.task == self._shared_job.key:
                    self._shared_job = self._share_job()
                made_progress = self._tasks_finished > finished_before
                workers_lost = 0 if made_progress else workers_lost + error.allowed_failures + 1
            else:
                self._tasks_finished += 1
                return rows
        raise RuntimeError(
            f"{workers_lost} workers in a row died holding one task, and no other task finished "
            "meanwhile. It may need more memory than they have; see their logs"
        )


@contextlib.contextmanager
def reporting_no_workers(client: Any) -> Iterator[None]:
    """Within this context, log a warning whenever the scheduler has no workers."""
    watch = _start(client, _watch_workers(client))
    try:
        yield
    finally:
        watch.cancel()


async def _watch_workers(client: Any) -> None:
    """Poll the scheduler until cancelled, and log warnings whenever it has no workers."""
    while True:
        with contextlib.suppress(OSError):  # if the scheduler is gone, the tasks will say so
            if not await client.nthreads():
                await _remind_until_a_worker_comes(client)
        await asyncio.sleep(POLL_SECONDS)


async def _remind_until_a_worker_comes(client: Any) -> None:
    """Log warnings until the scheduler has a worker.

    The reminders grow rarer, so that a night in a batch queue does not fill the log.
    """
    _log.warning("The scheduler has no workers. Waiting; start some with `dask worker`.")
    start, next_reminder = time.monotonic(), FIRST_REMINDER_SECONDS
    while not await client.nthreads():
        if (waited := time.monotonic() - start) >= next_reminder:
            _log.warning(f"The scheduler still has no workers, after {waited:,.0f} s. Waiting.")
            next_reminder = waited + min(waited, LONGEST_REMINDER_SECONDS)
        await asyncio.sleep(POLL_SECONDS)
