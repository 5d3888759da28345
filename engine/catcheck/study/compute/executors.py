"""The `scheduler` argument: who computes the tasks."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor

from catcheck.study.compute.cluster import connected, dask_workers
from catcheck.study.compute.tasks import Job
from catcheck.study.compute.workers import Workers, borrowed, local_threads
from catcheck_datasets.errors import InputError


@contextlib.contextmanager
def workers_for(scheduler: object, job: Job, threads: int) -> Iterator[Workers]:
    if scheduler is None:
        with local_threads(job, threads) as workers:
            yield workers
    elif isinstance(scheduler, str):
        with connected(scheduler) as client, dask_workers(client, job) as workers:
            yield workers
    elif isinstance(scheduler, Executor):
        yield borrowed(scheduler, job, threads)
    elif hasattr(scheduler, "get_executor"):
        with dask_workers(scheduler, job) as workers:
            yield workers
    else:
        raise InputError("The scheduler must be an address, a Dask Client or an Executor.")
