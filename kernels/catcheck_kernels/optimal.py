"""Generate the optimum colours of each plane, and count those that fail each test.

The runs of one plane and type form a thin band in the (start, end) square. It is walked in chunks
of starts. Each chunk is cut into boxes, read straight off the prefix sums and shared by all tests.
Only a box that leaves some test undecided has its colours written out, into a tile of fixed size.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.checks import (
    TILE,
    achromatic_corners,
    count_achromatic,
    count_failures,
    judge_boxes,
    negative_corners,
)
from catcheck_kernels.jit import helper, inline, kernel
from catcheck_kernels.lanes import (
    WIDTH,
    Flags,
    Floats,
    Integers,
    gather,
    load,
    lowest_bit,
    maximum,
    minimum,
    negative_bits,
    ramp,
    splat,
    store,
    total,
)
from catcheck_kernels.sums import UNIT, Sums, count_below, look_up, mirror, prefix_sums, search

Vector = tuple[float, float, float]

BOX = 16  # starts in a box
BOXES = 32  # boxes in a chunk; a set of them fits one integer
CHUNK = BOX * BOXES
Y_SLACK = 1e-15  # how far a colour's rounded Y can lie from its level in fixed point


class Band(NamedTuple):
    """The colours `origin + sign * run`, for the runs with a level from `low` to `high`."""

    low: int
    high: int
    origin: Vector
    sign: float
    lowest_y: float
    highest_y: float


class Work(NamedTuple):
    """The tests, and scratch space whose size does not depend on the number of colours."""

    tests: Floats
    compressed: Flags
    envelope: Floats  # the least of each entry: it bounds all tests, as no colour is negative
    prune: bool
    halt: Integers
    ends: Integers  # for each start of the chunk: its first end, and one past its last
    before: Integers  # for each box, the colours in the boxes before it
    boxes: Floats  # (6, BOXES)
    undecided: Integers  # for each box, the tests that it leaves open
    undecided_count: Integers
    tile: Floats
    failed: Integers  # for each test, in the current band


@helper
def _new_work(tests: Floats, compressed: Flags, prune: bool, halt: Integers) -> Work:
    undecided = np.empty((BOXES, len(tests)), np.int64)
    undecided_count = np.zeros(BOXES, np.int64)
    ends, before = np.zeros((2, CHUNK), np.int64), np.zeros(BOXES + 1, np.int64)
    boxes = np.zeros((6, BOXES))
    tile, failed = np.zeros((3, TILE + 2 * WIDTH)), np.zeros(len(tests), np.int64)
    envelope = np.full((1, 3, 3), np.inf)
    for test, row, axis in np.ndindex(tests.shape):
        envelope[0, row, axis] = min(envelope[0, row, axis], tests[test, row, axis])
    return Work(
        tests,
        compressed,
        envelope,
        prune,
        halt,
        ends,
        before,
        boxes,
        undecided,
        undecided_count,
        tile,
        failed,
    )


@inline
def _band(sums: Sums, white: Vector, lowest_y: float, highest_y: float, complement: bool) -> Band:
    low, high = np.int64(np.ceil(lowest_y * UNIT)), np.int64(np.floor(highest_y * UNIT))
    origin, sign = (0.0, 0.0, 0.0), 1.0
    if complement:
        low, high, origin, sign = sums.white - high, sums.white - low, white, -1.0
    low, high = max(low, 0), min(high, sums.white)
    return Band(low, high, origin, sign, lowest_y - Y_SLACK, highest_y + Y_SLACK)


@inline
def _find_ends(work: Work, sums: Sums, begin: int, starts: int, row: int, rise: int) -> None:
    """For each start, the first end at which its run's level reaches `rise`."""
    for block in range(0, starts, 64):
        crowded = 0
        for index in range(block, min(block + 64, starts), WIDTH):
            levels = minimum(load(sums.levels, 0, begin + index) + rise, sums.white + 1)
            ends = look_up(sums, levels)
            store(work.ends, row, index, ends)
            crowded |= negative_bits(ends) << (index - block)
        while crowded:
            at = np.uint64(block + lowest_bit(crowded))
            level = min(sums.levels[0, np.uint64(begin) + at] + rise, sums.white + 1)
            work.ends[row, at] = search(sums, level, ~work.ends[row, at])
            crowded &= crowded - 1


@inline
def _find_runs(work: Work, sums: Sums, band: Band, begin: int, count: int, least_end: int) -> int:
    """List the ends of each start in some boxes, and return the set of boxes that hold colours."""
    _find_ends(work, sums, begin, count * BOX, 0, band.low)
    _find_ends(work, sums, begin, count * BOX, 1, band.high + 1)
    colours = occupied = 0
    for box in range(count):
        sizes = splat(0)
        for offset in range(0, BOX, WIDTH):
            index = box * BOX + offset
            first, stop = load(work.ends, 0, index), load(work.ends, 1, index)
            first = minimum(maximum(maximum(first, least_end), ramp() + (begin + index + 1)), stop)
            store(work.ends, 0, index, first)
            sizes = sizes + (stop - first)
        occupied |= (total(sizes) > 0) << box
        colours += total(sizes)
        work.before[box + 1] = colours
    return occupied


@inline
def _fill_boxes(work: Work, sums: Sums, band: Band, begin: int, count: int) -> None:
    """Bound each box's colours. The sums rise, so its outermost starts and ends do that."""
    for box in range(0, count, WIDTH):
        first = minimum(ramp() + box, count - 1) * BOX
        first_end, last_end = (
            gather(work.ends, 0, first),
            gather(work.ends, 1, first + (BOX - 1)) - 1,
        )
        first, last = first + begin, minimum(first + (begin + BOX - 1), sums.nodes)
        for axis in range(3):
            shortest = maximum(
                gather(sums.xyz, axis, first_end) - gather(sums.xyz, axis, last), 0.0
            )
            longest = gather(sums.xyz, axis, last_end) - gather(sums.xyz, axis, first)
            one = band.origin[axis] + band.sign * shortest
            other = band.origin[axis] + band.sign * longest
            store(work.boxes, 2 * axis, box, minimum(one, other))
            store(work.boxes, 2 * axis + 1, box, maximum(one, other))
        store(work.boxes, 2, box, maximum(load(work.boxes, 2, box), band.lowest_y))
        store(work.boxes, 3, box, minimum(load(work.boxes, 3, box), band.highest_y))


@inline
def _decide_boxes(work: Work, occupied: int) -> int:
    """Count the boxes that fail whole, and return the set that some test leaves open."""
    suspects = (
        negative_corners(work.boxes, occupied, work.envelope, 0, 0, False),
        negative_corners(work.boxes, occupied, work.envelope, 0, 1, False),
        negative_corners(work.boxes, occupied, work.envelope, 0, 2, False),
    )
    if not suspects[0] | suspects[1] | suspects[2]:
        return 0
    still_open = 0
    for test in range(len(work.tests)):
        may_fail, must_fail = judge_boxes(work.boxes, suspects, work.tests, test)
        if work.compressed[test] and may_fail:  # A is negative only where some response is
            may_fail = achromatic_corners(work.boxes, may_fail, work.tests, test, False)
            must_fail = achromatic_corners(work.boxes, may_fail, work.tests, test, True)
        undecided = may_fail & ~must_fail
        still_open |= undecided
        while undecided:
            box = np.uint64(lowest_bit(undecided))
            work.undecided[box, np.uint64(work.undecided_count[box])] = test
            work.undecided_count[box] += 1
            undecided &= undecided - 1
        edges = must_fail ^ (must_fail << 1)
        while edges:  # each stretch of failing boxes has two edges
            before = work.before[np.uint64(lowest_bit(edges))]
            edges &= edges - 1
            after = work.before[np.uint64(lowest_bit(edges))]
            edges &= edges - 1
            work.failed[test] += after - before
    return still_open


@inline
def _check_tile(work: Work, size: int, box: int) -> None:
    for axis in range(3):
        store(work.tile, axis, size, 0.0)
    for index in range(work.undecided_count[box]):
        test = np.uint64(work.undecided[box, index])
        if work.compressed[test]:
            work.failed[test] += count_achromatic(work.tile, 0, size, work.tests, test)
        else:
            work.failed[test] += count_failures(work.tile, 0, size, work.tests, test)


@inline
def _stream(work: Work, sums: Sums, band: Band, begin: int, starts: range, box: int) -> None:
    """Evaluate every colour of some starts, for the tests that a box leaves open."""
    size = 0
    for index in starts:
        end, stop = work.ends[0, np.uint64(index)], work.ends[1, np.uint64(index)]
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
def _check_chunk(work: Work, sums: Sums, band: Band, begin: int, count: int, occupied: int) -> None:
    if work.prune:
        _fill_boxes(work, sums, band, begin, count)
        still_open, starts = _decide_boxes(work, occupied), BOX
    else:  # the whole chunk is one box, open for every test
        for test in range(len(work.tests)):
            work.undecided[0, test] = test
        work.undecided_count[0] = len(work.tests)
        still_open, starts = 1, count * BOX
    while still_open:
        box = lowest_bit(still_open)
        _stream(work, sums, band, begin, range(box * starts, (box + 1) * starts), box)
        work.undecided_count[box] = 0
        still_open &= still_open - 1


@inline
def _walk(work: Work, sums: Sums, band: Band, mirrored: bool) -> int:
    """Check one half of a band, and return the number of its colours.

    The band is cut where its runs are centred on the median of luminance. Each half is walked by
    the side of the run that lies nearer the median, which has fewer and heavier nodes.
    """
    cut = (sums.white - band.low) // 2
    if mirrored:  # the runs that start below the cut, which from this side end above it
        least_end = count_below(sums, sums.white - cut + 1)
        first_start = count_below(sums, sums.levels[0, least_end] - band.high)
    else:
        first_start, least_end = count_below(sums, cut), 0
    stop, tested = count_below(sums, sums.white - band.low + 1), 0
    for begin in range(first_start, stop, CHUNK):
        count = min(BOXES, (stop - begin + BOX - 1) // BOX)
        occupied = _find_runs(work, sums, band, begin, count, least_end)
        if occupied and not work.halt[0]:
            _check_chunk(work, sums, band, begin, count, occupied)
        tested += work.before[count]
    return tested


@kernel
def count_optimal(
    weights: Floats, planes: Floats, tests: Floats, compressed: Flags, prune: bool, halt: Integers
) -> tuple[Integers, Integers]:
    """Failures, shape (tests, planes), and colours on each plane.

    `weights` come from `node_weights`. `planes` holds each plane's lowest and highest Y, within -2
    to 2. Another thread may set `halt[0]` to end the call early; the counts then mean nothing.
    """
    failed = np.zeros((len(tests), len(planes)), np.int64)
    tested = np.zeros(len(planes), np.int64)
    work = _new_work(tests, compressed, prune, halt)
    sums = prefix_sums(weights)
    white = (sums.xyz[0, sums.nodes], sums.xyz[1, sums.nodes], sums.xyz[2, sums.nodes])
    for mirrored in (False, True):
        if mirrored:
            mirror(sums)
        for plane in range(len(planes)):
            for complement in (False, True):
                band = _band(sums, white, planes[plane, 0], planes[plane, 1], complement)
                if band.low <= band.high and not halt[0]:
                    tested[plane] += _walk(work, sums, band, mirrored)
            for test in range(len(tests)):
                failed[test, plane] += work.failed[test]
                work.failed[test] = 0
    return failed, tested
