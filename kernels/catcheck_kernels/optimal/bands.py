"""Find the runs of nodes whose colours lie on a plane. Counting and enumerating both use this.

The runs of one plane and type form a thin *band* in the square of (start, end): each start has a
range of ends. The band is cut into two *halves*, and each half is taken in *batches* of 512 starts,
which are made of *strips* of 16.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, aligned
from catcheck_kernels.checks import lanes_before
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

STRIP_STARTS = 16
BATCH_STRIPS = 32
BATCH_STARTS = STRIP_STARTS * BATCH_STRIPS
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

    ends: Integers  # two rows: each start's first end, and one past its last
    colours_before: Integers  # for each strip, how many colours the batch has in earlier strips
    buckets: Integers  # of the same shape as `ends`: where in the table each is looked up


def new_runs() -> Runs:
    """Empty arrays, for `find_runs` to fill with the runs of wavelength nodes of one batch."""
    rows = aligned(4, BATCH_STARTS + WIDTH, np.int64)  # a vector may begin at any start
    return Runs(rows[:2], np.zeros(BATCH_STRIPS + 1, np.int64), rows[2:])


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
def strips_in_batch(batch_start: int, stop_start: int) -> int:
    """How many strips of `STRIP_STARTS` starts the batch from `batch_start` needs, at most 32.

    Its last strip may reach past `stop_start`, where no run starts.
    """
    return minimum(BATCH_STRIPS, (stop_start - batch_start + STRIP_STARTS - 1) // STRIP_STARTS)


@outlined
def _mend_strip(
    ends: Integers, strip: int, sums: Sums, band: Band, batch_start: int, least_end: int
) -> int:
    """Correct the range of ends of each start in one strip, and return its number of colours.

    It searches for the ends that the look-up table left open, and drops the runs that are too
    short. Few strips need this.
    """
    colours = 0
    for index in range(strip * STRIP_STARTS, (strip + 1) * STRIP_STARTS):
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
    runs: Runs, sums: Sums, band: Band, batch_start: int, strip_count: int, least_end: int
) -> None:
    """Write into `runs`, for each start in a batch, the ends of the runs that lie in a band."""
    ends, buckets = runs.ends, runs.buckets
    # Two passes, as a CPU takes the buckets from memory faster than from a vector.
    for index in range(0, strip_count * STRIP_STARTS, WIDTH):
        levels = load(sums.levels, 0, batch_start + index)
        for row in range(2):
            run_level = band.lowest_level if row == FIRST_END else band.highest_level + 1
            bucket, gaps = locate(sums, levels + run_level)
            store(buckets, row, index, bucket)
            store(ends, row, index, gaps)  # until the ends take their place
    colours = 0
    for strip in range(strip_count):
        end_counts = crowded = splat(0)
        for offset in range(0, STRIP_STARTS, WIDTH):
            index = strip * STRIP_STARTS + offset
            for row in range(2):
                found, entries = look_up(sums, load(buckets, row, index), load(ends, row, index))
                store(ends, row, index, found)
                end_counts = end_counts - found if row == FIRST_END else end_counts + found
                crowded = crowded | entries
        in_strip = total(end_counts)
        too_short = (
            ends[FIRST_END, unsigned(strip * STRIP_STARTS)] < least_end or band.lowest_level == 0
        )
        if negative_bits(crowded) or too_short:
            in_strip = _mend_strip(ends, strip, sums, band, batch_start, least_end)
        colours += in_strip
        runs.colours_before[strip + 1] = colours


@inline
def starts_with_ends(ends: Integers, begin: int, end: int) -> int:
    """Which of up to 64 starts, number `begin` to `end`, have a run, as bits. About half do."""
    starts = 0
    for index in range(begin, end, WIDTH):
        have_runs = bits_below(load(ends, FIRST_END, index), load(ends, STOP_END, index))
        starts |= (have_runs & lanes_before(index, end)) << (index - begin)
    return starts


@inline
def write_colours(colours: Floats, at: int, sums: Sums, band: Band, start: int, end: int) -> None:
    """Write the XYZ of eight optimum colours into `colours`, from column `at` on.

    They are those of the runs of nodes from `start` to `end` and to each of the next seven ends.
    """
    for axis in range(3):
        run = load(sums.xyz, axis, end) - sums.xyz[axis, unsigned(start)]
        store(colours, axis, at, band.origin[axis] + band.sign * run)
