"""A *pool* of a plane's colours, and a *panel* of linear tests to put to it. See pooled.py.

The colours lie in *groups* of 64, with a tight box around each. A set of groups is the bits of an
integer.

Each step of `judge_pool` goes through all tests before the next begins, and has almost no branch
that depends on the colours. The processor can then work on several tests at once, and seldom
guesses wrong.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, aligned
from catcheck_kernels.checks import extent, least_of_rows, ones_below, vector_at
from catcheck_kernels.jit import inline, outlined
from catcheck_kernels.lanes import (
    bits_below,
    count_bits,
    load,
    lowest_bit,
    maximum,
    minimum,
    splat,
    store,
    total,
    unsigned,
)

GROUP = 64
GROUPS = 56  # whole vectors of them, short of an integer's sign bit
POOL = GROUP * GROUPS

_GAP_BITS = 6  # enough for the number of a group's empty places

_QUEUE = 1024  # open groups that are listed before they are evaluated
_USUALLY_OPEN = 3  # a row seldom leaves more groups open than this

ROWS, _TESTS = range(2)  # the entries of `Panel.live`

# A test's verdict holds three sets of groups: those that fail whole, those that may fail one of its
# rows, and those that may fail several. Last come its failures in the groups evaluated so far.
_WHOLE, _ONCE, _TWICE, _FAILED = range(4)


class Pool(NamedTuple):
    """Some colours of one plane, in groups of `GROUP`, with a box around each group."""

    colours: Floats  # (3, POOL and room to overrun). An empty place is NaN, which fails no test
    gaps: Integers  # for each bit of a group's number of empty places, the groups where it is set
    boxes: Floats  # (4, GROUPS): lowest X, highest X, lowest Z, highest Z


def new_pool() -> Pool:
    """An empty pool."""
    return Pool(aligned(3, POOL + GROUP + WIDTH), np.zeros(_GAP_BITS, np.int64), aligned(4, GROUPS))


@outlined
def close_group(pool: Pool, size: int) -> int:
    """Pad a pool's last group of colours with empty places, and return the padded size."""
    gap = -size % GROUP
    for axis in range(3):
        for at in range(size, size + gap, WIDTH):
            store(pool.colours, axis, at, np.nan)
    for bit in range(_GAP_BITS):
        pool.gaps[bit] |= ((gap >> bit) & 1) << (size // GROUP)
    return size + gap


@inline
def _forget_gaps(pool: Pool) -> None:
    """Clear the pool's record of how many places in each group are empty."""
    for bit in range(_GAP_BITS):
        pool.gaps[bit] = 0


@inline
def _colours_in(pool: Pool, groups: int) -> int:
    """How many colours a set of groups holds."""
    count = GROUP * count_bits(groups)
    for bit in range(_GAP_BITS):
        count -= count_bits(groups & pool.gaps[bit]) << bit
    return count


@inline
def _bound_groups(pool: Pool, groups: int) -> tuple[float, float]:
    """Store the bounds in X and Z of the pool's first `groups` groups of colours.

    Returns the lowest and highest Y of them all: it hardly varies on a plane.
    """
    for side in range(4):
        store(pool.boxes, side, (groups - 1) & -WIDTH, np.nan)  # for the last vector's spare lanes
    for group in range(groups):
        for side in range(0, 4, 2):
            low, high = extent(pool.colours, side, group * GROUP, (group + 1) * GROUP)
            pool.boxes[side, unsigned(group)], pool.boxes[side + 1, unsigned(group)] = low, high
    return extent(pool.colours, 1, 0, groups * GROUP)


class Panel(NamedTuple):
    """One light's tests. A row or a test is *live* while it may fail on the plane at hand."""

    tests: Floats  # (tests, 3, 3)
    limit: float  # a response below it fails
    live: Integers  # how many rows are live, and how many tests
    live_rows: Integers  # each as one number, from `_row_code`
    live_tests: Integers
    may_fail: Integers  # for each live row, the groups where it may
    verdicts: Integers  # (tests, 4)
    queue: Integers  # (2, room): a live row, and a group that is open for it alone


def new_panel(tests: int, threshold: float) -> Panel:
    """Room for so many tests, which a response below minus `threshold` fails."""

    def integers(*shape: int) -> Integers:
        return np.zeros(shape, np.int64)

    lists = integers(2), integers(3 * tests), integers(tests), integers(3 * tests)
    queue = integers(2, _QUEUE + GROUPS + _USUALLY_OPEN)
    return Panel(np.empty((tests, 3, 3)), -threshold, *lists, integers(tests, 4), queue)


@inline
def _row_code(test: int, row: int) -> int:
    """One integer that holds both a test's index and the index of one of its rows."""
    return 4 * test + row


@inline
def _test_of(code: int) -> int:
    """The test's index in a code from `_row_code`."""
    return unsigned(code >> 2)


@inline
def _row_of(code: int) -> int:
    """The row's index, 0 to 2, in a code from `_row_code`."""
    return unsigned(code & 3)


@inline
def revive_all(panel: Panel) -> None:
    """List every row of every test as live again: as one that may fail on the plane at hand."""
    for test in range(len(panel.tests)):
        for row in range(3):
            panel.live_rows[3 * test + row] = _row_code(test, row)
    panel.live[ROWS] = 3 * len(panel.tests)


@inline
def drop_rows_below(panel: Panel, ceilings: Floats, lowest_y: float) -> None:
    """Drop the live rows that cannot fail at `lowest_y` or above, and list the tests left.

    `ceilings` has, by test and row, the Y above which no colour fails.
    """
    rows = tests = 0
    previous = np.int64(-1)
    for index in range(panel.live[ROWS]):
        code = panel.live_rows[unsigned(index)]
        if not ceilings[_test_of(code), _row_of(code)] < lowest_y:
            panel.live_rows[unsigned(rows)] = code
            rows += 1
            test = np.int64(_test_of(code))
            tests += test != previous
            previous = panel.live_tests[unsigned(tests - 1)] = test
    panel.live[ROWS], panel.live[_TESTS] = rows, tests


@inline
def _coefficients(panel: Panel, code: int) -> tuple[float, float, float]:
    """The X, Y and Z coefficients of the test row that a code from `_row_code` names."""
    test, row = _test_of(code), _row_of(code)
    return panel.tests[test, row, 0], panel.tests[test, row, 1], panel.tests[test, row, 2]


@inline
def _judge_boxes(pool: Pool, panel: Panel, groups: int) -> None:
    """For each live row, find the groups that may fail it and those that fail whole.

    A box's corner is put through the same rounded steps as a colour, and so bounds them all.
    """
    lowest_y, highest_y = _bound_groups(pool, groups)
    present = (1 << groups) - 1  # LLVM would unroll a loop over a range, which is slower here
    for index in range(panel.live[ROWS]):
        code = panel.live_rows[unsigned(index)]
        a, b, c = _coefficients(panel, code)
        x_side, z_side = 0 + (a < 0), 2 + (c < 0)  # where the response is lowest
        low, high = minimum(b * lowest_y, b * highest_y), maximum(b * lowest_y, b * highest_y)
        may = must = at = 0
        while present >> at:
            lowest = a * load(pool.boxes, x_side, at) + low + c * load(pool.boxes, z_side, at)
            highest = (
                a * load(pool.boxes, x_side ^ 1, at) + high + c * load(pool.boxes, z_side ^ 1, at)
            )
            may |= bits_below(lowest, panel.limit) << at
            must |= bits_below(highest, panel.limit) << at
            at += WIDTH
        test = _test_of(code)
        panel.may_fail[unsigned(index)] = may
        panel.verdicts[test, _WHOLE] |= must
        panel.verdicts[test, _TWICE] |= may & panel.verdicts[test, _ONCE]
        panel.verdicts[test, _ONCE] |= may


@inline
def _evaluate_queue(pool: Pool, panel: Panel, length: int) -> None:
    """Count the failing colours of the first `length` queued pairs of a row and a group.

    The counts are added to the verdicts of the rows' tests.
    """
    for place in range(length):
        code, begin = panel.queue[0, unsigned(place)], panel.queue[1, unsigned(place)] * GROUP
        a, b, c = _coefficients(panel, code)
        failed = splat(0)
        for offset in range(0, GROUP, WIDTH):
            x, y, z = vector_at(pool.colours, begin + offset)
            failed = failed + ones_below(a * x + b * y + c * z, panel.limit)
        panel.verdicts[_test_of(code), _FAILED] += total(failed)


@inline
def _evaluate_single_rows(pool: Pool, panel: Panel) -> None:
    """Count the failures in the undecided groups of colours that only one row of a test may fail.

    Only that row is evaluated. The counts are added to `panel.verdicts`.
    """
    length = 0
    for index in range(panel.live[ROWS]):
        code = panel.live_rows[unsigned(index)]
        test = _test_of(code)
        handled_elsewhere = panel.verdicts[test, _WHOLE] | panel.verdicts[test, _TWICE]
        groups = panel.may_fail[unsigned(index)] & ~handled_elsewhere
        place = length
        length += count_bits(groups)
        while True:  # it writes past the row's last entry: that is cheaper than a branch
            for _ in range(_USUALLY_OPEN):
                panel.queue[0, unsigned(place)] = code
                panel.queue[1, unsigned(place)] = lowest_bit(groups)
                groups &= groups - 1
                place += 1
            if not groups:
                break
        if length >= _QUEUE or index == panel.live[ROWS] - 1:
            _evaluate_queue(pool, panel, length)
            length = 0


@inline
def _add_up(pool: Pool, panel: Panel, failed: Integers) -> None:
    """Add each test's failures in the pool to `failed`, and clear its verdict for the next pool.

    The few groups that several rows leave open are evaluated here, by all three rows.
    """
    for index in range(panel.live[_TESTS]):
        test = unsigned(panel.live_tests[unsigned(index)])
        whole = panel.verdicts[test, _WHOLE]
        count = panel.verdicts[test, _FAILED] + _colours_in(pool, whole)
        groups = panel.verdicts[test, _TWICE] & ~whole
        while groups:
            for offset in range(0, GROUP, WIDTH):
                x, y, z = vector_at(pool.colours, lowest_bit(groups) * GROUP + offset)
                count += count_bits(
                    bits_below(least_of_rows(panel.tests, test, x, y, z), panel.limit)
                )
            groups &= groups - 1
        failed[test] += count
        for column in range(4):
            panel.verdicts[test, column] = 0


@outlined
def judge_pool(pool: Pool, size: int, panel: Panel, failed: Integers) -> None:
    """Add to `failed` how many colours in the pool's first `size` places fail each test.

    `size` is from `close_group`. The pool is then ready to be filled again.
    """
    _judge_boxes(pool, panel, size // GROUP)
    _evaluate_single_rows(pool, panel)
    _add_up(pool, panel, failed)
    _forget_gaps(pool)
