"""How well a run divides among cores, and its serial share (POSIX).

The serial share is the part of a run's time in which it holds Python's global lock. Only one thread
at a time can hold that, so this part cannot be shared among cores. To sample it, the run's tasks
are computed in this thread, which a timer interrupts to ask whether it holds the lock.
"""

import ctypes
import signal
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from unittest import mock

import numba
import numpy as np

import workloads
from catcheck.study.compute import workers
from measuring import table, timed

TICK_SECONDS = 2.5e-4

_ticks = np.zeros(2, np.int64)  # without the lock, and with it
_ADDRESS = np.uintp(_ticks.ctypes.data)
_holds_lock = ctypes.CFUNCTYPE(ctypes.c_int)(("PyGILState_Check", ctypes.pythonapi))


@numba.njit("void(voidptr, intc)")
def _add_one(address, place):
    numba.carray(address, 2, np.int64)[place] += 1


@numba.cfunc("void(intc)")
def _tick(_):
    """A handler in Python would run only once it had the lock."""
    _add_one(_ADDRESS, _holds_lock())


class _InThisThread:
    def __init__(self, *_):
        pass

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future

    def shutdown(self, **_):
        pass


def serial_share(work, repeats):
    """`work` takes no arguments. Its `threads` decide only how it is cut into tasks."""
    _ticks[:] = 0
    ctypes.CDLL(None).signal(signal.SIGALRM, ctypes.c_void_p(_tick.address))
    with mock.patch.object(workers, "ThreadPoolExecutor", _InThisThread):
        for _ in range(repeats):
            signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS, TICK_SECONDS)
            results = work()
            signal.setitimer(signal.ITIMER_REAL, 0)
            del results
    return _ticks[1] / _ticks.sum()


@numba.njit(nogil=True)
def _plain_loop(steps):
    """Independent sums, so that it keeps a core's arithmetic units busy."""
    sums = np.zeros(64)
    for _ in range(steps):
        for index in range(len(sums)):
            sums[index] = 0.5 * sums[index] + 1
    return sums


def two_plain_loops(threads):
    """They divide perfectly, unless the two cores are halves of one or are shared with others."""
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(_plain_loop, [5 * 10**6] * 2))


def speed_ups(works, rounds):
    """For each work, the median of many pairs of runs. All take turns."""
    seconds = [
        [[timed(partial(work, threads=count))[0] for count in (1, 2)] for work in works]
        for _ in range(rounds)
    ]
    one, two = np.moveaxis(seconds, -1, 0)
    return np.median(one / two, axis=0)


def row(name, work, rounds, sampled_runs):
    work()  # loads its kernels
    ratios = (f"{ratio:.2f}" for ratio in speed_ups([work, two_plain_loops], rounds))
    shares = (serial_share(partial(work, threads=count), sampled_runs) for count in (1, 64))
    return name, *ratios, *(f"{share:.1%}" for share in shares)


def rows(folder):
    two_plain_loops(1)  # compiles it
    yield row("the paper's 4 matrices", workloads.PAPER, 15, 20)
    yield row("256 scattered matrices", workloads.SCATTERED_256, 9, 5)
    yield row("all pairs", workloads.ALL_PAIRS, 5, 2)
    matrices, path = workloads.scattered(workloads.BATCH_SIZE), folder / "batch.h5"
    batch = partial(workloads.quiet_run, matrices=matrices, output=path, overwrite=True)
    yield row("the batch, with its file", batch, 3, 1)


def main(folder):
    columns = ["workload", "2 threads over 1", "two plain loops", "serial share"]
    table("Cores", [*columns, "when cut up for 64 threads"], rows(folder))
