"""What the counting kernel carries about: its tests, its counts and its scratch arrays."""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, aligned
from catcheck_kernels.checks import TILE
from catcheck_kernels.jit import inline
from catcheck_kernels.lanes import minimum
from catcheck_kernels.optimal.bands import BATCH_BOXES, Runs, new_runs


class Workspace(NamedTuple):
    """No array's size depends on the number of colours."""

    tests: Floats  # (tests, 3, 3)
    threshold: float  # for the linear tests
    envelope: Floats  # (1, 3, 3), the least of each entry: no test gives a colour less than this
    halt: Integers
    runs: Runs
    boxes: Floats  # (6, BATCH_BOXES): lowest X, highest X, lowest Y ...
    open_tests: Integers  # for each box, the tests that its bounds do not decide
    open_counts: Integers  # for each box, how many those are
    tile: Floats  # the colours that are being evaluated
    failed: Integers  # for each test, the failures so far on the current plane


def new_workspace(tests: int, threshold: float, halt: Integers) -> Workspace:
    """The workspace for one call of the kernel."""
    return Workspace(
        tests=np.empty((tests, 3, 3)),
        threshold=threshold,
        envelope=np.empty((1, 3, 3)),
        halt=halt,
        runs=new_runs(),
        boxes=aligned(6, BATCH_BOXES),
        open_tests=np.empty((BATCH_BOXES, tests), np.int64),
        open_counts=np.zeros(BATCH_BOXES, np.int64),
        tile=aligned(3, TILE + 2 * WIDTH),  # one vector may overrun, and one of black follows
        failed=np.zeros(tests, np.int64),
    )


@inline
def take_tests(work: Workspace, tests: Floats) -> None:
    """Turn to the tests of another light."""
    for test in range(len(tests)):  # as an inner loop, LLVM would spend long on vectorising it
        for row in range(3):
            for axis in range(3):
                entry = work.tests[test, row, axis] = tests[test, row, axis]
                so_far = work.envelope[0, row, axis] if test else np.inf
                work.envelope[0, row, axis] = minimum(entry, so_far)
