"""Run tasks on Dask distributed. Only the client writes, so a lost worker loses no result."""

import contextlib
import functools
import hashlib
import importlib.util
import pickle
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from catcheck.study.compute.tasks import Job
from catcheck.study.compute.workers import Workers
from catcheck.version import __version__
from catcheck_datasets.errors import InputError, ResourceError

CONNECT_SECONDS = 5
DURATIONS = (0.5, 0.75)  # of the shortest and longest task, in seconds; Dask adds about 5 ms
MINIMUM_IN_FLIGHT = 256  # enough to keep workers busy that join later


@functools.cache
def fingerprint() -> str:
    """catcheck's version and a digest of its source, as two checkouts can share a version."""
    digest = hashlib.sha256()
    for package in ("catcheck", "catcheck_kernels", "catcheck_datasets"):
        spec: Any = importlib.util.find_spec(package)
        for path in sorted(Path(spec.origin).parent.rglob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} ({digest.hexdigest()[:8]})"


def _guarded_compute() -> Callable[..., Any]:
    """The function that workers run: `tasks.compute`, after a check of catcheck's fingerprint.

    It is pickled by value and takes bytes, so it can report even that catcheck is missing. Called
    with no arguments, it makes only the check.
    """
    ours = fingerprint()

    def catcheck_task(job: bytes = b"", task: bytes = b"") -> object:
        try:
            from catcheck.study.compute import cluster, tasks
        except ImportError as error:
            raise RuntimeError(f"a worker cannot import catcheck {ours}: {error}") from None
        if (theirs := cluster.fingerprint()) != ours:
            raise RuntimeError(f"a worker has catcheck {theirs}, but this is {ours}")
        return tasks.compute(pickle.loads(job), pickle.loads(task)) if task else None

    return catcheck_task


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    """A Dask client of the scheduler at `address`, which is closed on leaving the context."""
    try:
        import distributed
    except ImportError:
        raise ResourceError(
            "A scheduler needs Dask. Install catcheck's extra: pip install '.[dask]' in its folder."
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(
            f"The scheduler '{address}' is not like tcp://host:8786: {error}."
        ) from None
    except (OSError, RuntimeError):
        raise ResourceError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from None
    try:
        yield client
    finally:
        with contextlib.suppress(OSError):  # the scheduler may be gone
            client.close(timeout=1)


def _check_workers(client: Any, compute: Callable[..., Any]) -> int:
    """The number of threads on the Dask workers, after a check that they have our catcheck.

    It raises `ResourceError` if one has not, or if the scheduler does not answer.
    """
    try:
        answers, threads = client.run(compute, on_error="return"), sum(client.nthreads().values())
    except (OSError, RuntimeError) as error:
        raise ResourceError(f"The Dask scheduler does not answer: {error}") from None
    for address, answer in answers.items():
        if isinstance(answer, RuntimeError):  # a worker that has just died is Dask's to handle
            raise ResourceError(
                f"At {address}, {answer}. Install the same catcheck on every worker."
            )
    return threads


@contextlib.contextmanager
def dask_workers(client: Any, job: Job) -> Iterator[Workers]:
    """The workers of a Dask client, ready for the job's tasks. The client stays open."""
    from catcheck.study.compute import lost_workers  # asyncio is slow to import

    compute = _guarded_compute()
    threads = _check_workers(client, compute)
    submit = lost_workers.Resubmitter(client, compute, job).submit
    in_flight = max(4 * threads, MINIMUM_IN_FLIGHT)
    with lost_workers.reporting_no_workers(client):
        yield Workers(submit, max(threads, 1), in_flight, DURATIONS, failures=(Exception,))
