"""The serial share of a run: the part of its time in which it holds Python's global lock.

Only one thread at a time can hold the lock, so that part cannot be shared among cores. The run's
tasks are computed in this thread, which a timer interrupts to ask whether it holds the lock.
"""

import ctypes
import signal
from concurrent.futures import Future
from unittest import mock

import numba
import numpy as np

from catcheck.study.compute import workers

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


def serial_share(work, repeats=5):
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
