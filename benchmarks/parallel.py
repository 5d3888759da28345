"""How well the work divides among cores."""

import contextlib
import statistics
import time
from functools import partial
from unittest import mock

import numpy as np

import catcheck_kernels
from catcheck.study import workers
from measuring import table, timed
from workloads import WORKLOADS, blends, workload

ONE_LIGHT = partial(workload(blends(256), 0.002), illuminants="A")


@contextlib.contextmanager
def stopwatch(places):
    """A list that gets the seconds of every call of the functions, given as (owner, name)."""
    seconds = []

    def watched(function):
        def call(*arguments, **keywords):
            elapsed, result = timed(partial(function, *arguments, **keywords))
            seconds.append(elapsed)
            return result

        return call

    with contextlib.ExitStack() as stack:
        for owner, name in places:
            stack.enter_context(mock.patch.object(owner, name, watched(getattr(owner, name))))
        yield seconds


def serial_share(work):
    """The share of a one-thread run outside the calls that release the GIL."""
    released = [(np, "interp"), *((catcheck_kernels, name) for name in catcheck_kernels.__all__)]
    with stopwatch(released) as parallel:
        seconds, _ = timed(partial(work, threads=1))
    return 1 - sum(parallel) / seconds


def speed_up(work):
    """The best of many alternating runs: on a shared machine, neighbours only ever add time."""
    rounds = [[timed(partial(work, threads=count))[0] for count in (1, 2)] for _ in range(25)]
    one, two = np.min(rounds, axis=0)
    return one / two


def cores_busy(work):
    begin = time.process_time()
    seconds, _ = timed(partial(work, threads=2))
    return (time.process_time() - begin) / seconds


def rows():
    for name, work in {**WORKLOADS, "one light, 256 matrices, 0.002 nm": ONE_LIGHT}.items():
        with stopwatch([(workers, "compute")]) as tasks:
            work(threads=64)
        busy = statistics.median(cores_busy(work) for _ in range(5))
        serial = statistics.median(serial_share(work) for _ in range(5))
        yield name, f"{speed_up(work):.2f}×", f"{busy:.2f}", f"{serial:.1%}", len(tasks)


def main():
    table(
        "Cores",
        ["workload", "2 threads over 1", "cores busy", "serial share", "tasks for 64 threads"],
        rows(),
    )


if __name__ == "__main__":
    main()
