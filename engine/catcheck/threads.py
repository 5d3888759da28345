"""Share one pass over a long list of colours among the threads that the run may use."""

import contextlib
import contextvars
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import catcheck_kernels as kernels

Result = TypeVar("Result")

MANY_COLOURS = 200_000  # NumPy gets through fewer than this long before a kernel has compiled

_allowed = contextvars.ContextVar("threads", default=1)


@contextlib.contextmanager
def allowing_threads(count: int) -> Iterator[None]:
    token = _allowed.set(count)
    try:
        yield
    finally:
        _allowed.reset(token)


def over_stretches(work: Callable[[range], Result], colours: int) -> list[Result]:
    """What `work` gives for each part of a list, in order."""
    parts = max(1, min(_allowed.get(), colours // MANY_COLOURS))
    with ThreadPoolExecutor(parts, "catcheck") as pool:
        return list(
            pool.map(work, [kernels.stretch(colours, part, parts) for part in range(parts)])
        )
