"""Share work on many colours among the threads that the run may use."""

import contextlib
import contextvars
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import catcheck_kernels as kernels

Item = TypeVar("Item")
Result = TypeVar("Result")

MANY_COLOURS = 200_000  # NumPy gets through fewer than this long before a kernel has compiled

_allowed = contextvars.ContextVar("threads", default=1)


@contextlib.contextmanager
def allowing_threads(count: int) -> Iterator[None]:
    """Within this context, `map_over_parts` may use `count` threads. Outside it uses one."""
    token = _allowed.set(count)
    try:
        yield
    finally:
        _allowed.reset(token)


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """`map`, on some threads. Only a few items and results are in memory at a time."""
    if threads == 1:
        yield from map(work, items)
        return
    waiting: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads, "catcheck")
    try:
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # a compiling thread cannot be hurried


def map_over_parts(work: Callable[[range], Result], colours: int) -> list[Result]:
    """Split the indices of `colours` colours into ranges, and call `work` on each in a thread.

    Returns the results in order. There is at most one range for each thread that is allowed, and
    for each `MANY_COLOURS` colours, but always at least one.
    """
    parts = max(1, min(_allowed.get(), colours // MANY_COLOURS))
    with ThreadPoolExecutor(parts, "catcheck") as pool:
        return list(
            pool.map(work, [kernels.stretch(colours, part, parts) for part in range(parts)])
        )
