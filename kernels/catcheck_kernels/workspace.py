"""What the counting kernel carries about: its tests, its counts and its scratch arrays."""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers
from catcheck_kernels.bands import BATCH_BOXES, Runs, new_runs
from catcheck_kernels.checks import TILE
from catcheck_kernels.jit import helper


class Workspace(NamedTuple):
    """No array's size depends on the number of colours."""

    tests: Floats  # (tests, 3, 3)
    compressed: Integers  # each test's rule, or 0 if it is linear
    threshold: float  # for the linear tests
    luminance_factor: float  # for the others
    envelope: Floats  # (1, 3, 3), the least of each entry: no test gives a colour less than this
    halt: Integers
    runs: Runs
    boxes: Floats  # (6, BATCH_BOXES): lowest X, highest X, lowest Y ...
    open_tests: Integers  # for each box, the tests that its bounds do not decide
    open_counts: Integers  # for each box, how many those are
    tile: Floats  # the colours that are being evaluated
    failed: Integers  # for each test, the failures so far on the current plane


@helper
def new_workspace(
    tests: Floats, compressed: Integers, threshold: float, luminance_factor: float, halt: Integers
) -> Workspace:
    """The workspace for one call of the kernel."""
    envelope = np.full((1, 3, 3), np.inf)
    for test, row, axis in np.ndindex(tests.shape):
        envelope[0, row, axis] = min(envelope[0, row, axis], tests[test, row, axis])
    return Workspace(
        tests=tests,
        compressed=compressed,
        threshold=threshold,
        luminance_factor=luminance_factor,
        envelope=envelope,
        halt=halt,
        runs=new_runs(),
        boxes=np.zeros((6, BATCH_BOXES)),
        open_tests=np.zeros((BATCH_BOXES, len(tests)), np.int64),
        open_counts=np.zeros(BATCH_BOXES, np.int64),
        tile=np.zeros((3, TILE + 2 * WIDTH)),  # one vector may overrun, and one of black follows
        failed=np.zeros(len(tests), np.int64),
    )
