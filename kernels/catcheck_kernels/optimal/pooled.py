"""The counting kernel for many linear tests, such as those of a sweep.

It writes out the colours that may fail some test once, into a pool with tight boxes (pool.py). That
costs more than the main kernel's boxes, but leaves each test far less to do. A row is not looked at
on the planes above its ceiling (survey.py).
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, read_only
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import lowest_bit, minimum, unsigned
from catcheck_kernels.optimal.bands import (
    BATCH_STARTS,
    BOX_STARTS,
    FIRST_END,
    STOP_END,
    Band,
    Runs,
    boxes_in_batch,
    find_half,
    find_runs,
    make_band,
    new_runs,
    starts_with_ends,
    write_colours,
)
from catcheck_kernels.optimal.boxes import bound_boxes, find_suspects, new_boxes, take_tests
from catcheck_kernels.optimal.pool import (
    POOL,
    ROWS,
    Panel,
    Pool,
    close_group,
    drop_rows_below,
    judge_pool,
    new_panel,
    new_pool,
    revive_all,
)
from catcheck_kernels.optimal.sums import Sums, room_for_sums, sums_and_mirror
from catcheck_kernels.optimal.weights import Lights


class _Work(NamedTuple):
    halt: Integers
    runs: Runs
    boxes: Floats  # as in the main kernel's `Workspace`
    envelope: Floats
    pool: Pool
    panel: Panel


@inline
def _pool_batch(
    work: _Work,
    size: int,
    sums: Sums,
    band: Band,
    batch_start: int,
    boxes: int,
    failed: Integers,
) -> int:
    """Write the colours of a batch's `boxes`, a set of bits, into the pool; return its new size.

    The pool holds `size` at first. Whenever it is full, its failures are added to `failed` and it
    is emptied.
    """
    ends = work.runs.ends
    while boxes:
        box = lowest_bit(boxes)
        boxes &= boxes - 1
        starts = starts_with_ends(ends, box)
        while starts:
            index = box * BOX_STARTS + lowest_bit(starts)
            starts &= starts - 1
            end, stop = ends[FIRST_END, unsigned(index)], ends[STOP_END, unsigned(index)]
            while end < stop:
                if size > POOL - WIDTH:
                    judge_pool(work.pool, close_group(work.pool, size), work.panel, failed)
                    size = 0
                    if work.halt[0]:
                        return size
                write_colours(work.pool.colours, size, sums, band, batch_start + index, end)
                size += minimum(stop - end, WIDTH)  # the next vector overwrites the spare lanes
                end += WIDTH
    return size


@inline
def _count_plane(
    work: _Work, both_sums: tuple[Sums, Sums], planes: Floats, plane: int, failed: Integers
) -> int:
    """Add each test's failures on one plane to `failed`, and return its number of colours."""
    size = tested = 0
    for half in range(4):  # two of type 1, then two of type 2
        sums = both_sums[half % 2]
        band = make_band(sums, planes[plane, 0], planes[plane, 1], half >= 2)
        first_start, stop_start, least_end = find_half(sums, band, half % 2 == 1)
        for batch_start in range(first_start, stop_start, BATCH_STARTS):
            box_count = boxes_in_batch(batch_start, stop_start)
            occupied = find_runs(work.runs, sums, band, batch_start, box_count, least_end)
            tested += work.runs.colours_before[box_count]
            if occupied and work.panel.live[ROWS] and not work.halt[0]:
                bound_boxes(work.boxes, work.runs.ends, sums, band, batch_start, box_count)
                x, y, z = find_suspects(work.boxes, occupied, work.envelope)
                size = _pool_batch(work, size, sums, band, batch_start, x | y | z, failed)
        size = close_group(work.pool, size)  # the next half begins somewhere else
    if size:
        judge_pool(work.pool, size, work.panel, failed)
    return tested


@kernel
def _fill_pooled(
    lights: Lights,
    planes: Floats,
    tests: Floats,
    ceilings: Floats,
    rooms: tuple[Sums, Sums],
    work: _Work,
    failed: Integers,
    tested: Integers,
) -> None:
    """Count each light's optimum colours by plane into `tested`, and add failures to `failed`.

    A test row is passed over on the planes above its ceiling. It returns early if `work.halt` is
    set.
    """
    for light in range(len(tests)):
        both_sums = sums_and_mirror(lights.weights[light], lights.nodes[light], rooms)
        take_tests(tests[light], work.panel.tests, work.envelope)
        for plane in range(len(planes)):
            if work.halt[0]:
                return
            if plane == 0 or planes[plane, 0] < planes[plane - 1, 0]:
                revive_all(work.panel)
            drop_rows_below(work.panel, ceilings[light], planes[plane, 0])
            counts = failed[light, :, plane]
            tested[light, plane] = _count_plane(work, both_sums, planes, plane, counts)


def count_pooled(
    lights: Lights,
    planes: Floats,
    tests: Floats,
    ceilings: Floats,
    halt: Integers,
    threshold: float,
    failed: Integers,
) -> Integers:
    """Count several lights' optimum colours on each plane, and those that fail many linear tests.

    It adds the failures to `failed`, shape (lights, tests, planes), and returns the number of
    colours by light and plane, as `count_boxed` does. `ceilings` is from `survey_rows`.
    """
    tested = np.zeros((len(tests), len(planes)), np.int64)
    rooms = room_for_sums(lights.weights.shape[2]), room_for_sums(lights.weights.shape[2])
    panel = new_panel(tests.shape[1], float(threshold))
    work = _Work(
        read_only(halt, np.int64),
        new_runs(),
        new_boxes(),
        np.empty((1, 3, 3)),
        new_pool(),
        panel,
    )
    given = read_only(planes), read_only(tests), read_only(ceilings)
    _fill_pooled(lights, *given, rooms, work, failed, tested)
    return tested
