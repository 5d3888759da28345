"""Generate the optimum colours of each plane, and count those that fail each test.

The runs of one plane and type form a thin band in the (start, end) square. It is walked in chunks
of starts. Each chunk is cut into boxes, read straight off the prefix sums and shared by all tests.
Only a box that leaves some test undecided has its colours written out, into a tile of fixed size.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.checks import TILE, count_failures, judge_boxes
from catcheck_kernels.jit import helper, inline, kernel
from catcheck_kernels.lanes import WIDTH, Floats, Integers, load, lowest_bit, store
from catcheck_kernels.runs import UNIT, Sums, count_below, ends_in_band, mirrored, prefix_sums

BOX = 16  # starts in a box
BOXES = 32  # boxes in a chunk; a set of them fits one integer
CHUNK = BOX * BOXES
Y_SLACK = 1e-15  # how far a colour's rounded Y can lie from its level in fixed point


class Band(NamedTuple):
    """The colours `origin + sign * run`, for the runs with a level from `low` to `high`."""

    low: int
    high: int
    origin: tuple[float, float, float]
    sign: float
    lowest_y: float
    highest_y: float


class Work(NamedTuple):
    """The tests, and scratch space whose size does not depend on the number of colours."""

    tests: Floats
    prune: bool
    halt: Integers
    runs: Integers  # for each start of the chunk: its first end, one past its last, colours before
    boxes: Floats  # (6, BOXES)
    undecided: Integers  # for each box, the tests that it leaves open
    undecided_count: Integers
    tile: Floats
    failed: Integers  # for each test, in the current band


@helper
def _new_work(tests: Floats, prune: bool, halt: Integers) -> Work:
    undecided = np.empty((BOXES, len(tests)), np.int64)
    undecided_count = np.zeros(BOXES, np.int64)
    runs, boxes = np.zeros((3, CHUNK + 1), np.int64), np.zeros((6, BOXES))
    tile, failed = np.zeros((3, TILE + 2 * WIDTH)), np.zeros(len(tests), np.int64)
    return Work(tests, prune, halt, runs, boxes, undecided, undecided_count, tile, failed)


@inline
def _band(sums: Sums, lowest_y: float, highest_y: float, complement: bool) -> Band:
    low, high = np.int64(np.ceil(lowest_y * UNIT)), np.int64(np.floor(highest_y * UNIT))
    origin, sign, last = (0.0, 0.0, 0.0), 1.0, sums.levels[sums.nodes]
    if complement:
        low, high = last - high, last - low
        origin = (sums.xyz[0, sums.nodes], sums.xyz[1, sums.nodes], sums.xyz[2, sums.nodes])
        sign = -1.0
    return Band(max(low, 0), min(high, last), origin, sign, lowest_y - Y_SLACK, highest_y + Y_SLACK)


@inline
def _find_runs(work: Work, sums: Sums, band: Band, begin: int, count: int, least_end: int) -> int:
    """List the ends of each start of a chunk, and return the number of colours."""
    colours = 0
    for index in range(count):
        first, stop = ends_in_band(sums, begin + index, band.low, band.high)
        first = max(first, least_end, begin + index + 1)
        stop = max(first, stop)
        colours += stop - first
        work.runs[0, index], work.runs[1, index], work.runs[2, index + 1] = first, stop, colours
    return colours


@inline
def _fill_boxes(work: Work, sums: Sums, band: Band, begin: int, count: int) -> int:
    """Bound each box's colours, and return the set of boxes that hold any."""
    occupied = 0
    for box in range((count + BOX - 1) // BOX):
        first, last = np.uint64(box * BOX), np.uint64(min(box * BOX + BOX, count) - 1)
        occupied |= (work.runs[2, last + np.uint64(1)] > work.runs[2, first]) << box
        first_end, last_end = np.uint64(work.runs[0, first]), np.uint64(work.runs[1, last] - 1)
        first, last = first + np.uint64(begin), last + np.uint64(begin)
        for axis in range(3):
            least = max(sums.xyz[axis, first_end] - sums.xyz[axis, last], 0.0)
            most = sums.xyz[axis, last_end] - sums.xyz[axis, first]
            least, most = (
                band.origin[axis] + band.sign * least,
                band.origin[axis] + band.sign * most,
            )
            work.boxes[2 * axis, box] = min(least, most)
            work.boxes[2 * axis + 1, box] = max(least, most)
        work.boxes[2, box] = max(work.boxes[2, box], band.lowest_y)
        work.boxes[3, box] = min(work.boxes[3, box], band.highest_y)
    return occupied


@inline
def _decide_boxes(work: Work, count: int, occupied: int) -> int:
    """Count the boxes that fail whole, and return the set that some test leaves open."""
    still_open = 0
    for test in range(len(work.tests)):
        may_fail, must_fail = judge_boxes(work.boxes, (count + BOX - 1) // BOX, work.tests, test)
        undecided = may_fail & ~must_fail & occupied
        still_open |= undecided
        while undecided:
            box = np.uint64(lowest_bit(undecided))
            work.undecided[box, np.uint64(work.undecided_count[box])] = test
            work.undecided_count[box] += 1
            undecided &= undecided - 1
        edges = must_fail ^ (must_fail << 1)
        while edges:  # each stretch of failing boxes has two edges
            before = work.runs[2, np.uint64(min(lowest_bit(edges) * BOX, count))]
            edges &= edges - 1
            after = work.runs[2, np.uint64(min(lowest_bit(edges) * BOX, count))]
            edges &= edges - 1
            work.failed[test] += after - before
    return still_open


@inline
def _check_tile(work: Work, size: int, box: int) -> None:
    for axis in range(3):
        store(work.tile, axis, size, 0.0)
    for index in range(work.undecided_count[box]):
        test = np.uint64(work.undecided[box, index])
        work.failed[test] += count_failures(work.tile, 0, size, work.tests, test)


@inline
def _stream(work: Work, sums: Sums, band: Band, begin: int, starts: range, box: int) -> None:
    """Evaluate every colour of some starts, for the tests that a box leaves open."""
    size = 0
    for index in starts:
        end, stop = work.runs[0, np.uint64(index)], work.runs[1, np.uint64(index)]
        while True:  # a vector is written even for no ends: that is cheaper than asking
            for axis in range(3):
                run = load(sums.xyz, axis, end) - sums.xyz[axis, np.uint64(begin + index)]
                store(work.tile, axis, size, band.origin[axis] + band.sign * run)
            size += min(stop - end, WIDTH)
            if size >= TILE:
                _check_tile(work, size, box)
                size = 0
                if work.halt[0]:
                    return
            end += WIDTH
            if end >= stop:
                break
    _check_tile(work, size, box)


@inline
def _check_chunk(work: Work, sums: Sums, band: Band, begin: int, count: int) -> None:
    if work.prune:
        still_open = _decide_boxes(work, count, _fill_boxes(work, sums, band, begin, count))
        width = BOX
    else:  # the whole chunk is one box, open for every test
        for test in range(len(work.tests)):
            work.undecided[0, test] = test
        work.undecided_count[0] = len(work.tests)
        still_open, width = 1, CHUNK
    while still_open:
        box = lowest_bit(still_open)
        _stream(work, sums, band, begin, range(box * width, min(box * width + width, count)), box)
        work.undecided_count[box] = 0
        still_open &= still_open - 1


@inline
def _walk(work: Work, sums: Sums, band: Band, first_start: int, least_end: int) -> int:
    """Check the band's runs from `first_start` on, and return their number."""
    stop = min(count_below(sums, sums.levels[sums.nodes] - band.low + 1), sums.nodes)
    tested = 0
    for begin in range(first_start, stop, CHUNK):
        count = min(CHUNK, stop - begin)
        colours = _find_runs(work, sums, band, begin, count, least_end)
        if colours and not work.halt[0]:
            _check_chunk(work, sums, band, begin, count)
        tested += colours
    return tested


@inline
def _half(forward: Sums, band: Band, backward: bool) -> tuple[int, int]:
    """The first start and the least end of one half of a band.

    The band is cut where its runs are centred on the median of luminance. Each half is walked by
    the side of the run that lies nearer the median, which has fewer and heavier nodes.
    """
    nodes = forward.nodes
    middle = count_below(forward, (forward.levels[nodes] - band.low) // 2)
    if not backward:
        return middle, 0
    if middle == 0:
        return nodes, 0
    _, stop = ends_in_band(forward, middle - 1, band.low, band.high)
    return nodes + 1 - stop, nodes + 1 - middle


@kernel
def count_optimal(
    weights: Floats, planes: Floats, tests: Floats, prune: bool, halt: Integers
) -> tuple[Integers, Integers]:
    """Failures, shape (tests, planes), and colours on each plane.

    `planes` holds each plane's lowest and highest Y, within -2 to 2. Another thread may set
    `halt[0]` to end the call early; the counts then mean nothing.
    """
    failed = np.zeros((len(tests), len(planes)), np.int64)
    tested = np.zeros(len(planes), np.int64)
    work = _new_work(tests, prune, halt)
    forward = prefix_sums(weights)
    for backward in (False, True):
        sums = mirrored(forward) if backward else forward
        for plane in range(len(planes)):
            for complement in (False, True):
                band = _band(forward, planes[plane, 0], planes[plane, 1], complement)
                if band.low <= band.high and not halt[0]:
                    first_start, least_end = _half(forward, band, backward)
                    tested[plane] += _walk(work, sums, band, first_start, least_end)
            for test in range(len(tests)):
                failed[test, plane] += work.failed[test]
                work.failed[test] = 0
    return failed, tested
