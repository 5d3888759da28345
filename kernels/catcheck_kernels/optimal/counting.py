"""The main kernel: count the optimum colours of each plane, and those that fail each test.

It finds the runs of a batch (bands.py), and tries to decide their colours by one box around them
all (bounds.py). Where it cannot, it cuts the batch in four and tries again. Only the colours of the
small parts that stay open are written out and looked at (pool.py).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catcheck_kernels.arrays import (
    SINGLE_WIDTH,
    WIDTH,
    Floats,
    Integers,
    Singles,
    aligned,
    read_only,
)
from catcheck_kernels.checks import Models
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import lowest_bit, maximum, minimum, store, unsigned
from catcheck_kernels.optimal.bands import (
    BATCH_STARTS,
    BATCH_STRIPS,
    FIRST_END,
    STOP_END,
    STRIP_STARTS,
    Band,
    Runs,
    find_half,
    find_runs,
    make_band,
    new_runs,
    starts_with_ends,
    strips_in_batch,
    write_colours,
)
from catcheck_kernels.optimal.bounds import (
    LARGEST_COLOUR,
    Box,
    Panel,
    Span,
    judge,
    room_for_panel,
    scale_rows,
    span_of,
    suspect_rows,
    vector_on_plane,
    vectors_for,
)
from catcheck_kernels.optimal.pool import (
    POOL,
    Plane,
    Pool,
    count_pool,
    counts_of,
    new_pool,
    store_counts,
    with_failures,
)
from catcheck_kernels.optimal.sums import Sums, mirror, prefix_sums, room_for_sums
from catcheck_kernels.optimal.weights import Lights

_FEW_COLOURS = 32  # so few are quicker to pool than to cut up again


class OptimalCounts(NamedTuple):
    """What `count_optimal` finds."""

    tested: Integers  # (lights, planes)
    failed: NDArray[np.signedinteger]  # (lights, tests, planes); 32-bit if no count can need more
    failed_in_all: Integers  # (lights, tests): summed over the planes


def count_optimal(
    lights: Lights,
    planes: Floats,
    tests: Floats,
    rules: Integers,
    prune: bool,
    halt: Integers,
    threshold: float = 0.0,
    luminance_factor: float = 1.0,
) -> OptimalCounts:
    """Count some lights' optimum colours on each plane, and those that fail each test.

    Args:
        lights: from `weigh_lights`.
        planes: shape (planes, 2); each plane's lowest and highest Y, within -2 to 2.
        tests: finite matrices, of shape (lights, tests, 3, 3).
        rules: for each test, its model's rule (rules.py), or 0 if it is linear.
        prune: whether to decide whole boxes of colours where possible. It changes no count.
        halt: another thread may set `halt[0]` to end the call early; the counts then mean nothing.
        threshold: at least 0. A linear test fails only below minus this.
        luminance_factor: the F_L that the models' tests were multiplied by.
    """
    (light_count, test_count), nodes = tests.shape[:2], lights.weights.shape[2]
    vectors, is_small = vectors_for(test_count), nodes * (nodes + 1) < 2**31
    found = OptimalCounts(
        np.zeros((light_count, len(planes)), np.int64),
        np.empty((light_count, test_count, len(planes)), np.int32 if is_small else np.int64),
        np.empty((light_count, test_count), np.int64),
    )
    rules = read_only(rules, np.int64)
    models = Models(rules, float(luminance_factor)) if rules.any() else None
    work = _Workspace(
        halt=read_only(halt, np.int64),
        sums=room_for_sums(nodes),
        runs=new_runs(),
        scaled=room_for_panel(test_count),
        failing=np.empty(vectors, np.int64),
        pool=new_pool(),
        # A row has an odd number of cache lines, or the rows would compete for the same few.
        failed=aligned(len(planes), vectors * SINGLE_WIDTH + WIDTH, np.int64),
    )
    given = lights, read_only(planes), read_only(tests), float(threshold), models, bool(prune)
    _fill_counts(*given, work, found)
    return found


class _Workspace(NamedTuple):
    """The kernel's scratch arrays. None grows with the number of colours."""

    halt: Integers
    sums: Sums
    runs: Runs
    scaled: Singles  # for the `Panel`
    failing: Integers  # for each vector of tests, those that fail the box at hand whole
    pool: Pool
    failed: Integers  # one light's failures so far, with a row for each plane


class _Batch(NamedTuple):
    """Some neighbouring starts in one band, whose runs have been found."""

    sums: Sums
    band: Band
    first_start: int
    strips: int
    runs: Runs


@kernel
def _fill_counts(
    lights: Lights,
    planes: Floats,
    tests: Floats,
    threshold: float,
    models: Models | None,
    prune: bool,
    work: _Workspace,
    found: OptimalCounts,
) -> None:
    """Walk through every band of every light, a batch at a time, and add up its counts."""
    for light in range(len(tests)):
        sums = prefix_sums(lights.weights[light], lights.nodes[light], work.sums)
        margins_hold = maximum(sums.white[0], sums.white[2]) <= LARGEST_COLOUR
        panel = Panel(tests[light], threshold, work.scaled, prune and margins_hold)
        scale_rows(panel, models)
        _clear(work.failed)
        for mirrored in range(2):
            if mirrored:
                mirror(sums)
            for band_number in range(2 * len(planes)):  # each plane's type 1, then its type 2
                index, complement = band_number // 2, band_number % 2 == 1
                band = make_band(sums, planes[index, 0], planes[index, 1], complement)
                y = span_of(maximum(band.lowest_y, 0.0), band.highest_y)
                plane = Plane(y, work.failed, index)
                first_start, stop_start, least_end = find_half(sums, band, mirrored == 1)
                for start in range(first_start, stop_start, BATCH_STARTS):
                    if work.halt[0]:
                        return
                    strips = strips_in_batch(start, stop_start)
                    find_runs(work.runs, sums, band, start, strips, least_end)
                    found.tested[light, index] += work.runs.colours_before[strips]
                    batch = _Batch(sums, band, start, strips, work.runs)
                    open_strips = _decide_strips(batch, work.failing, panel, models, plane)
                    _count_open_strips(batch, open_strips, work, panel, models, plane)
        _put_by_test(work.failed, found, light)


@inline
def _clear(counts: Integers) -> None:
    """Set all counts to zero. Each row is whole vectors."""
    for plane in range(len(counts)):
        for test in range(0, counts.shape[1], WIDTH):
            store(counts, plane, test, 0)


@inline
def _put_by_test(by_plane: Integers, found: OptimalCounts, light: int) -> None:
    """Copy one light's failures into `found`, which has a row for each test, and add them up."""
    for test in range(found.failed.shape[1]):
        in_all = 0
        for plane in range(len(by_plane)):
            count = by_plane[unsigned(plane), unsigned(test)]
            found.failed[unsigned(light), unsigned(test), unsigned(plane)] = count
            in_all += count
        found.failed_in_all[light, test] = in_all


@inline
def _decide_strips(
    batch: _Batch, failing: Integers, panel: Panel, models: Models | None, plane: Plane
) -> int:
    """Count the parts of a batch that their boxes decide, and return the other strips as bits.

    It goes from left to right. A part that stays open is tried again at a quarter of its width.
    After a part is done, the next is as wide as its place allows: 8 strips from strip 8 or 24, say.
    """
    # With more tests or with models, a box is slower to judge and less often decided.
    few_colours = _FEW_COLOURS * (minimum(len(failing), 4) if models is None else 8)
    open_strips, begin, width = 0, 0, BATCH_STRIPS
    while begin < batch.strips:
        end = minimum(begin + width, batch.strips)
        before = batch.runs.colours_before
        colours = before[unsigned(end)] - before[unsigned(begin)]
        if colours:
            box = Box(_span(batch, begin, end, 0), plane.y, _span(batch, begin, end, 2))
            if not _count_if_decided(box, colours, failing, panel, models, plane):
                if width > 1 and colours > few_colours:
                    width = (width + 3) // 4  # rounded up
                    continue
                open_strips |= (1 << end) - (1 << begin)
        begin, width = end, end & -end  # the largest power of two that divides `end`
    return open_strips


@inline
def _span(batch: _Batch, begin: int, end: int, axis: int) -> Span:
    """The span on one axis of the colours in the strips `begin` to `end`.

    The sums only rise, so every run lies between the two that the outermost starts and ends make.
    """
    sums, band, ends = batch.sums.xyz, batch.band, batch.runs.ends
    first, last = begin * STRIP_STARTS, end * STRIP_STARTS - 1
    first_start, last_start = batch.first_start + first, batch.first_start + last
    first_end, last_end = ends[FIRST_END, unsigned(first)], ends[STOP_END, unsigned(last)] - 1
    shortest = sums[axis, unsigned(first_end)] - sums[axis, unsigned(last_start)]
    longest = sums[axis, unsigned(last_end)] - sums[axis, unsigned(first_start)]
    one = band.origin[axis] + band.sign * maximum(shortest, 0.0)
    other = band.origin[axis] + band.sign * longest
    return span_of(minimum(one, other), maximum(one, other))


@inline
def _count_if_decided(
    box: Box, colours: int, failing: Integers, panel: Panel, models: Models | None, plane: Plane
) -> bool:
    """Count a box's colours for the tests that it fails, and return True, unless a test is open."""
    suspects = suspect_rows(panel, box)
    if not suspects:
        return True
    for number in range(len(failing)):
        found = judge(panel, models, vector_on_plane(panel, number, plane.y), box, suspects)
        if found.open_rows:
            return False
        failing[number] = found.failing
    for number in range(len(failing)):
        counts = counts_of(plane, number * SINGLE_WIDTH)
        store_counts(plane, number * SINGLE_WIDTH, with_failures(counts, failing[number], colours))
    return True


@inline
def _count_open_strips(
    batch: _Batch, strips: int, work: _Workspace, panel: Panel, models: Models | None, plane: Plane
) -> None:
    """Count the colours of a set of strips in the pool. Only neighbours share a group."""
    while strips:
        begin = lowest_bit(strips)
        end = begin + lowest_bit(~(strips >> begin))
        strips = strips >> end << end
        index, stop = begin * STRIP_STARTS, end * STRIP_STARTS
        while index < stop and not work.halt[0]:
            size, index = _fill_pool(work.pool.colours, batch, index, stop)
            count_pool(work.pool, size, panel, models, plane)


@inline
def _fill_pool(colours: Floats, batch: _Batch, begin: int, stop: int) -> tuple[int, int]:
    """Write the colours of a batch's starts from number `begin` to `stop`, or as many as fit.

    Returns how many it wrote, and the start to go on from. That one's first end is moved past them.
    """
    ends, size = batch.runs.ends, 0
    for first in range(begin, stop, 64):
        starts = starts_with_ends(ends, first, minimum(first + 64, stop))
        while starts:
            index = first + lowest_bit(starts)
            starts &= starts - 1
            end, stop_end = ends[FIRST_END, unsigned(index)], ends[STOP_END, unsigned(index)]
            while end < stop_end:
                if size >= POOL:
                    ends[FIRST_END, unsigned(index)] = end
                    return size, index
                write_colours(colours, size, batch.sums, batch.band, batch.first_start + index, end)
                size += minimum(stop_end - end, WIDTH)  # the next vector overwrites the spare lanes
                end += WIDTH
    return size, stop
