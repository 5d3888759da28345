"""The main kernel's pruning: put boxes in XYZ around a batch's colours, and judge those instead.

For each test a box is safe, fails whole, or stays *open*. A set of boxes is the bits of an integer.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import ALL_LANES, WIDTH, Floats, Integers, Lanes, aligned
from catcheck_kernels.checks import TILE, Models, respond
from catcheck_kernels.jit import inline, outlined
from catcheck_kernels.lanes import (
    bits_below,
    load,
    lowest_bit,
    maximum,
    minimum,
    store,
    unsigned,
)
from catcheck_kernels.models import MARGIN, undefined_bits
from catcheck_kernels.optimal.bands import (
    BATCH_BOXES,
    BOX_STARTS,
    FIRST_END,
    STOP_END,
    Band,
    Runs,
    new_runs,
)
from catcheck_kernels.optimal.sums import Sums

_LOWEST_Y, _HIGHEST_Y = 2, 3  # rows of `Workspace.boxes`


class Workspace(NamedTuple):
    """The main kernel's tests, counts and scratch arrays. None grows with the colours."""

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


def new_boxes() -> Floats:
    """An empty array for the lowest and highest X, Y and Z of each box of colours in a batch."""
    return aligned(6, BATCH_BOXES)


def new_workspace(tests: int, threshold: float, halt: Integers) -> Workspace:
    """The scratch arrays for one call of `count_boxed` with so many tests for each light."""
    return Workspace(
        tests=np.empty((tests, 3, 3)),
        threshold=threshold,
        envelope=np.empty((1, 3, 3)),
        halt=halt,
        runs=new_runs(),
        boxes=new_boxes(),
        open_tests=np.empty((BATCH_BOXES, tests), np.int64),
        open_counts=np.zeros(BATCH_BOXES, np.int64),
        tile=aligned(3, TILE + 2 * WIDTH),  # one vector may overrun, and one of black follows
        failed=np.zeros(tests, np.int64),
    )


@inline
def take_tests(given: Floats, tests: Floats, envelope: Floats) -> None:
    """Copy the test matrices `given` into `tests`, and the least of each entry into `envelope`."""
    for test in range(len(given)):  # as an inner loop, LLVM would spend long on vectorising it
        for row in range(3):
            for axis in range(3):
                entry = tests[test, row, axis] = given[test, row, axis]
                so_far = envelope[0, row, axis] if test else np.inf
                envelope[0, row, axis] = minimum(entry, so_far)


@inline
def bound_boxes(
    boxes: Floats, ends: Integers, sums: Sums, band: Band, batch_start: int, box_count: int
) -> None:
    """Write into `boxes` the bounds in X, Y and Z of the optimum colours in each box of a batch.

    The sums only rise, so the outermost starts and ends bound them.
    """
    shorter, longer = (0, 1) if band.sign > 0 else (1, 0)  # the row that each run fills
    for box in range(box_count):
        index, at = box * BOX_STARTS, unsigned(box)
        first_start = unsigned(batch_start + index)
        last_start = unsigned(batch_start + index + BOX_STARTS - 1)
        first_end = unsigned(ends[FIRST_END, unsigned(index)])
        last_end = unsigned(ends[STOP_END, unsigned(index + BOX_STARTS - 1)] - 1)
        for axis in range(0, 3, 2):  # X and Z, as the plane bounds Y
            shortest = maximum(sums.xyz[axis, first_end] - sums.xyz[axis, last_start], 0.0)
            longest = sums.xyz[axis, last_end] - sums.xyz[axis, first_start]
            boxes[unsigned(2 * axis + shorter), at] = band.origin[axis] + band.sign * shortest
            boxes[unsigned(2 * axis + longer), at] = band.origin[axis] + band.sign * longest
    for box in range(0, box_count, WIDTH):
        store(boxes, _LOWEST_Y, box, maximum(band.lowest_y, 0.0))
        store(boxes, _HIGHEST_Y, box, band.highest_y)


@inline
def _corner_response(
    boxes: Floats, box: int, tests: Floats, test: int, row: int, highest: bool
) -> Lanes:
    """A row's lowest or highest response in eight boxes. Its signs say at which corner that is."""
    x = load(boxes, 0 + ((tests[test, row, 0] < 0) != highest), box)
    y = load(boxes, 2 + ((tests[test, row, 1] < 0) != highest), box)
    z = load(boxes, 4 + ((tests[test, row, 2] < 0) != highest), box)
    return respond(tests, test, row, x, y, z)


@inline
def _boxes_below(
    boxes: Floats, among: int, tests: Floats, test: int, row: int, highest: bool, limit: float
) -> int:
    """Those of a set of boxes in which a row's lowest, or highest, response is below a limit."""
    found = 0
    box = lowest_bit(among) & -WIDTH  # rounded down to a whole vector
    while among >> box:
        found |= bits_below(_corner_response(boxes, box, tests, test, row, highest), limit) << box
        box += WIDTH
    return found & among


@outlined
def _undefined_boxes(
    boxes: Floats, among: int, tests: Floats, test: int, highest: bool, rule: int, factor: float
) -> int:
    """The boxes in the bit set `among` where a test's appearance model may be undefined.

    With `highest`, those where it is undefined for every colour. `factor` is the model's F_L.
    """
    found = 0
    for box in range(0, boxes.shape[1], WIDTH):
        if (among >> box) & ALL_LANES:
            red = _corner_response(boxes, box, tests, test, 0, highest)
            green = _corner_response(boxes, box, tests, test, 1, highest)
            blue = _corner_response(boxes, box, tests, test, 2, highest)
            margin = MARGIN if highest else -MARGIN
            found |= undefined_bits(red, green, blue, rule, factor, margin) << box
    return found & among


@inline
def _colours_in(chosen: int, colours_before: Integers) -> int:
    """How many colours a set of boxes holds. Neighbours are counted a stretch at a time."""
    colours = 0
    edges = chosen ^ (chosen << 1)  # a bit at each stretch's first box, and one past its last
    while edges:
        colours -= colours_before[unsigned(lowest_bit(edges))]
        edges &= edges - 1
        colours += colours_before[unsigned(lowest_bit(edges))]
        edges &= edges - 1
    return colours


@inline
def find_suspects(boxes: Floats, occupied: int, envelope: Floats) -> tuple[int, int, int]:
    """For each of the three rows, the `occupied` boxes in which some test may go negative.

    Each is a set of bits. `envelope` has the least of each entry over all the tests.
    """
    return (
        _boxes_below(boxes, occupied, envelope, 0, 0, False, 0.0),
        _boxes_below(boxes, occupied, envelope, 0, 1, False, 0.0),
        _boxes_below(boxes, occupied, envelope, 0, 2, False, 0.0),
    )


@inline
def judge_boxes(work: Workspace, models: Models | None, occupied: int) -> int:
    """Decide a batch's boxes of colours by their bounds, and return the undecided ones as bits.

    The colours of a box that fails a test whole are added to `work.failed`. Each box's undecided
    tests are listed in `work.open_tests`.
    """
    boxes, tests = work.boxes, work.tests
    suspects = find_suspects(boxes, occupied, work.envelope)
    if not suspects[0] | suspects[1] | suspects[2]:
        return 0
    open_boxes = 0
    for test in range(len(tests)):
        limit = -work.threshold
        if models is not None and models.rules[test]:
            limit = 0.0
        may_fail = must_fail = 0  # the boxes where some colour may fail, and where all must
        for row in range(3):
            if suspects[row]:
                below = _boxes_below(boxes, suspects[row], tests, test, row, False, limit)
                if below:
                    may_fail |= below
                    must_fail |= _boxes_below(boxes, suspects[row], tests, test, row, True, limit)
        # A model fails only where a response is negative.
        if models is not None and models.rules[test] and may_fail:
            rule, factor = models.rules[test], models.luminance_factor
            may_fail = _undefined_boxes(boxes, may_fail, tests, test, False, rule, factor)
            must_fail = _undefined_boxes(boxes, may_fail, tests, test, True, rule, factor)
        undecided = may_fail & ~must_fail
        open_boxes |= undecided
        while undecided:
            box = unsigned(lowest_bit(undecided))
            work.open_tests[box, unsigned(work.open_counts[box])] = test
            work.open_counts[box] += 1
            undecided &= undecided - 1
        if must_fail:
            work.failed[test] += _colours_in(must_fail, work.runs.colours_before)
    return open_boxes
