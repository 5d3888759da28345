"""Find the runs of nodes whose colours lie on a plane. Counting and enumerating both use this.

The runs of one plane and type form a thin *band* in the square of (start, end): each start has a
range of ends. The band is cut into two *halves*, and each half is taken in *batches* of starts.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, aligned
from catcheck_kernels.jit import inline, outlined
from catcheck_kernels.lanes import (
    bits_below,
    load,
    maximum,
    minimum,
    negative_bits,
    splat,
    store,
    total,
    unsigned,
)
from catcheck_kernels.optimal.sums import UNIT, Sums, count_below, locate, look_up

BOX_STARTS = 16
BATCH_BOXES = 32  # few enough that a set of boxes fits the bits of an integer
BATCH_STARTS = BOX_STARTS * BATCH_BOXES
FIRST_END, STOP_END = 0, 1  # the rows of `Runs.ends`

_Y_SLACK = 1e-15  # how far a colour's rounded Y can lie from its level


class Band(NamedTuple):
    """The colours `origin + sign * run`, for the runs whose level is within two bounds."""

    lowest_level: int
    highest_level: int
    origin: tuple[float, float, float]  # black for type 1, white for type 2
    sign: float
    lowest_y: float  # of the colours, not of the runs
    highest_y: float


class Runs(NamedTuple):
    """The runs of one batch, as `find_runs` leaves them."""

    ends: Integers  # (2, BATCH_STARTS): each start's first end, and one past its last
    colours_before: Integers  # for each box, how many colours the batch has in earlier boxes
    buckets: Integers  # of the same shape as `ends`: where in the table each is looked up


def new_runs() -> Runs:
    """Empty arrays, for `find_runs` to fill with the runs of wavelength nodes of one batch."""
    rows = aligned(4, BATCH_STARTS).view(np.int64)
    return Runs(rows[:2], np.zeros(BATCH_BOXES + 1, np.int64), rows[2:])


@inline
def make_band(sums: Sums, lowest_y: float, highest_y: float, complement: bool) -> Band:
    """The `Band` of the runs of nodes whose optimum colours have a Y between two bounds.

    The colours are the runs themselves (type 1) or, if `complement`, the white less them (type 2).
    """
    low = np.int64(np.ceil(lowest_y * UNIT))
    high = np.int64(np.floor(highest_y * UNIT))
    origin = (0.0, 0.0, 0.0)
    sign = 1.0
    if complement:
        low, high = sums.white_level - high, sums.white_level - low
        origin = sums.white
        sign = -1.0
    low, high = maximum(low, 0), minimum(high, sums.white_level)
    return Band(low, high, origin, sign, lowest_y - _Y_SLACK, highest_y + _Y_SLACK)


@inline
def find_half(sums: Sums, band: Band, mirrored: bool) -> tuple[int, int, int]:
    """The first start of one half of a band, one past its last start, and its least end.

    The band is cut where its runs are centred on the median of luminance. Each half is walked by
    the side of the run that lies nearer the median, where nodes are heavier and so fewer. For the
    short-wave half that is the end, so it is walked on mirrored sums, in which ends are starts.
    """
    if band.lowest_level > band.highest_level:
        return 0, 0, 0
    cut = (sums.white_level - band.lowest_level) // 2
    if mirrored:  # the runs that start below the cut, which seen from this side end above it
        least_end = count_below(sums, sums.white_level - cut + 1)
        first_start = count_below(sums, sums.levels[0, least_end] - band.highest_level)
    else:
        least_end = 0
        first_start = count_below(sums, cut)
    stop_start = count_below(sums, sums.white_level - band.lowest_level + 1)
    return first_start, stop_start, least_end


@inline
def boxes_in_batch(batch_start: int, stop_start: int) -> int:
    """How many boxes of `BOX_STARTS` starts the batch from `batch_start` needs, up to a full one.

    Its last box may reach past `stop_start`, where no run starts.
    """
    return minimum(BATCH_BOXES, (stop_start - batch_start + BOX_STARTS - 1) // BOX_STARTS)


@outlined
def _mend_box(
    ends: Integers, box: int, sums: Sums, band: Band, batch_start: int, least_end: int
) -> int:
    """Correct the range of ends of each start in one box, and return the box's number of colours.

    It searches for the ends that the look-up table left open, and drops the runs that are too
    short. Few boxes need this.
    """
    colours = 0
    for index in range(box * BOX_STARTS, (box + 1) * BOX_STARTS):
        at, start = unsigned(index), batch_start + index
        first, stop = ends[FIRST_END, at], ends[STOP_END, at]
        if first > sums.nodes + 1:
            first = count_below(sums, sums.levels[0, unsigned(start)] + band.lowest_level)
        if stop > sums.nodes + 1:
            stop = count_below(sums, sums.levels[0, unsigned(start)] + band.highest_level + 1)
        # A run must lie in this half of the band, and hold at least one node.
        first = minimum(maximum(first, maximum(least_end, start + 1)), stop)
        ends[FIRST_END, at], ends[STOP_END, at] = first, stop
        colours += stop - first
    return colours


@inline
def find_runs(
    runs: Runs, sums: Sums, band: Band, batch_start: int, box_count: int, least_end: int
) -> int:
    """For each start in a batch, find the ends of the runs of nodes that lie in a band.

    They are written into `runs`. Returns the batch's boxes that hold colours, as a set of bits.
    """
    ends, buckets = runs.ends, runs.buckets
    # Two passes, as a CPU takes the buckets from memory faster than from a vector.
    for index in range(0, box_count * BOX_STARTS, WIDTH):
        levels = load(sums.levels, 0, batch_start + index)
        for row in range(2):
            run_level = band.lowest_level if row == FIRST_END else band.highest_level + 1
            bucket, gaps = locate(sums, levels + run_level)
            store(buckets, row, index, bucket)
            store(ends, row, index, gaps)  # until the ends take their place
    colours = 0
    occupied = 0
    for box in range(box_count):
        end_counts = crowded = splat(0)
        for offset in range(0, BOX_STARTS, WIDTH):
            index = box * BOX_STARTS + offset
            for row in range(2):
                found, entries = look_up(sums, load(buckets, row, index), load(ends, row, index))
                store(ends, row, index, found)
                end_counts = end_counts - found if row == FIRST_END else end_counts + found
                crowded = crowded | entries
        in_box = total(end_counts)
        too_short = (
            ends[FIRST_END, unsigned(box * BOX_STARTS)] < least_end or band.lowest_level == 0
        )
        if negative_bits(crowded) or too_short:
            in_box = _mend_box(ends, box, sums, band, batch_start, least_end)
        occupied |= (in_box > 0) << box
        colours += in_box
        runs.colours_before[box + 1] = colours
    return occupied


@inline
def starts_with_ends(ends: Integers, box: int) -> int:
    """Those of a box's starts at which a run of nodes begins, as a set of bits. About half do."""
    starts = 0
    for offset in range(0, BOX_STARTS, WIDTH):
        index = box * BOX_STARTS + offset
        starts |= bits_below(load(ends, FIRST_END, index), load(ends, STOP_END, index)) << offset
    return starts


@inline
def write_colours(colours: Floats, at: int, sums: Sums, band: Band, start: int, end: int) -> None:
    """Write the XYZ of eight optimum colours into `colours`, from column `at` on.

    They are those of the runs of nodes from `start` to `end` and to each of the next seven ends.
    """
    for axis in range(3):
        run = load(sums.xyz, axis, end) - sums.xyz[axis, unsigned(start)]
        store(colours, axis, at, band.origin[axis] + band.sign * run)
