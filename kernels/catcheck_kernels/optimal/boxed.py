"""The main kernel: count the optimum colours of each plane, and those that fail each test.

It finds the runs of a batch (bands.py), and decides most of them a box at a time (boxes.py). Only a
box that stays open for some test has its colours written out, into a *tile* of fixed size.
"""

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, read_only
from catcheck_kernels.checks import TILE, Models, count_failures, count_undefined
from catcheck_kernels.jit import inline, kernel
from catcheck_kernels.lanes import lowest_bit, minimum, store, unsigned
from catcheck_kernels.optimal.bands import (
    BATCH_STARTS,
    BOX_STARTS,
    FIRST_END,
    STOP_END,
    Band,
    boxes_in_batch,
    find_half,
    find_runs,
    make_band,
    starts_with_ends,
    write_colours,
)
from catcheck_kernels.optimal.boxes import (
    Workspace,
    bound_boxes,
    judge_boxes,
    new_workspace,
    take_tests,
)
from catcheck_kernels.optimal.sums import Sums, mirror, prefix_sums, room_for_sums
from catcheck_kernels.optimal.weights import Lights, one_light


@inline
def _check_tile(work: Workspace, models: Models | None, size: int, box: int) -> None:
    """Add the failures among the tile's first `size` colours to `work.failed`.

    Only the tests that the bounds of box number `box` left undecided are put to them.
    """
    for axis in range(3):
        store(work.tile, axis, size, 0.0)  # fill the last vector with black, which fails no test
    for index in range(work.open_counts[box]):
        test = unsigned(work.open_tests[box, index])
        if models is not None and models.rules[test]:
            failed = count_undefined(work.tile, size, work.tests, test, models)
        else:
            failed = count_failures(work.tile, size, work.tests, test, work.threshold)
        work.failed[test] += failed


@inline
def _check_boxes(
    work: Workspace,
    models: Models | None,
    sums: Sums,
    band: Band,
    batch_start: int,
    box: int,
    boxes: int,
) -> None:
    """Test each colour of `boxes` boxes from number `box` on, adding failures to `work.failed`.

    Only the tests that are open for the first box are used. It returns early if `work.halt` is set.
    """
    size = 0
    ends = work.runs.ends
    for each in range(box, box + boxes):
        starts = starts_with_ends(ends, each)
        while starts:
            index = each * BOX_STARTS + lowest_bit(starts)
            starts &= starts - 1
            end, stop = ends[FIRST_END, unsigned(index)], ends[STOP_END, unsigned(index)]
            while end < stop:
                write_colours(work.tile, size, sums, band, batch_start + index, end)
                size += minimum(stop - end, WIDTH)  # the next vector overwrites the spare lanes
                end += WIDTH
                if size >= TILE:
                    _check_tile(work, models, size, box)
                    size = 0
                    if work.halt[0]:
                        return
    _check_tile(work, models, size, box)


@inline
def _open_whole_batch(open_tests: Integers, open_counts: Integers) -> None:
    """List every test as undecided for box 0, which without pruning stands for the whole batch."""
    for test in range(open_tests.shape[1]):
        open_tests[0, test] = test
    open_counts[0] = open_tests.shape[1]


@kernel
def _fill_boxed(
    lights: Lights,
    planes: Floats,
    tests: Floats,
    prune: bool,
    room: Sums,
    work: Workspace,
    models: Models | None,
    failed: Integers,
    tested: Integers,
) -> None:
    """Add to `tested` each light's number of optimum colours by plane, and to `failed` by test.

    With `prune`, whole boxes of colours are decided at once where possible. It is one long
    function, as each further level of calls would be optimised all over again.
    """
    runs = work.runs
    for light in range(len(tests)):
        take_tests(tests[light], work.tests, work.envelope)
        sums = prefix_sums(lights.weights[light], lights.nodes[light], room)
        for mirrored in range(2):
            if mirrored:
                mirror(sums)
            for band_number in range(2 * len(planes)):  # each plane's type 1, then its type 2
                plane, complement = band_number // 2, band_number % 2 == 1
                band = make_band(sums, planes[plane, 0], planes[plane, 1], complement)
                first_start, stop_start, least_end = find_half(sums, band, mirrored == 1)
                for batch_start in range(first_start, stop_start, BATCH_STARTS):
                    if work.halt[0]:
                        return
                    box_count = boxes_in_batch(batch_start, stop_start)
                    occupied = find_runs(runs, sums, band, batch_start, box_count, least_end)
                    tested[light, plane] += runs.colours_before[box_count]
                    if not occupied:
                        continue
                    if prune:
                        bound_boxes(work.boxes, runs.ends, sums, band, batch_start, box_count)
                        open_boxes, together = judge_boxes(work, models, occupied), 1
                    else:
                        _open_whole_batch(work.open_tests, work.open_counts)
                        open_boxes, together = 1, box_count
                    while open_boxes:
                        box = lowest_bit(open_boxes)
                        _check_boxes(work, models, sums, band, batch_start, box, together)
                        work.open_counts[box] = 0
                        open_boxes &= open_boxes - 1
                if complement:  # that was the plane's last band
                    for test in range(len(work.failed)):
                        failed[light, test, plane] += work.failed[test]
                        work.failed[test] = 0


def count_boxed(
    lights: Lights,
    planes: Floats,
    tests: Floats,
    compressed: Integers,
    prune: bool,
    halt: Integers,
    threshold: float,
    luminance_factor: float,
    failed: Integers,
) -> Integers:
    """Count several lights' optimum colours on each plane, and those that fail each light's tests.

    It adds the failures to `failed`, shape (lights, tests, planes), and returns the number of
    colours by light and plane. `tests` has the shape (lights, tests, 3, 3); the other arguments are
    as for `count_optimal`.
    """
    tested = np.zeros((len(tests), len(planes)), np.int64)
    rules = read_only(compressed, np.int64)
    models = Models(rules, float(luminance_factor)) if rules.any() else None
    room = room_for_sums(lights.weights.shape[2])
    work = new_workspace(tests.shape[1], float(threshold), read_only(halt, np.int64))
    _fill_boxed(
        lights, read_only(planes), read_only(tests), bool(prune), room, work, models, failed, tested
    )
    return tested


def count_optimal(
    weights: Floats,
    planes: Floats,
    tests: Floats,
    compressed: Integers,
    prune: bool,
    halt: Integers,
    threshold: float = 0.0,
    luminance_factor: float = 1.0,
) -> tuple[Integers, Integers]:
    """Count the optimum colours on each plane, and those that fail each test.

    Args:
        weights: shape (3, nodes), from `node_weights`.
        planes: shape (planes, 2); each plane's lowest and highest Y, within -2 to 2.
        tests: shape (tests, 3, 3).
        compressed: for each test, its model's rule (rules.py), or 0 if it is linear.
        prune: whether to decide whole boxes where possible. It changes no count.
        halt: another thread may set `halt[0]` to end the call early; the counts then mean nothing.
        threshold: at least 0. A test that is not compressed fails only below minus this.
        luminance_factor: the F_L that the compressed tests were multiplied by.

    Returns:
        The failures, shape (tests, planes), and the number of colours on each plane.
    """
    failed = np.zeros((1, len(tests), len(planes)), np.int64)
    settings = compressed, prune, halt, threshold, luminance_factor
    tested = count_boxed(one_light(weights), planes, tests[None], *settings, failed)
    return failed[0], tested[0]
