"""Kernels on a list of colours, shape (3, n): count those that fail, or mark them.

A flag for each colour travels as one bit, so that a byte goes with each vector.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import (
    ALL_LANES,
    WIDTH,
    Bytes,
    Flags,
    Floats,
    Integers,
    read_only,
)
from catcheck_kernels.checks import (
    Models,
    lanes_before,
    least_of_rows,
    undefined_in,
    vector_at,
)
from catcheck_kernels.jit import kernel
from catcheck_kernels.lanes import bits_below, count_bits, least, minimum, splat, unsigned

TILE = 1024  # colours; three rows of them fit the first-level cache


class Tally(NamedTuple):
    """What some colours did in some tests. Each array has an entry for each test."""

    negative: Integers  # how many colours fail it
    failed: Integers  # how many of those are not excused
    least: Floats  # its least response; infinity if there is no colour


@kernel
def _fill_tally(
    colours: Floats,
    begin: int,
    end: int,
    excused: Bytes,
    tests: Floats,
    threshold: float,
    models: Models | None,
    tally: Tally,
) -> None:
    """Add to `tally` each test's failures and least response, for the colours `begin` to `end`.

    `excused` has a bit for each colour whose failure is counted as negative but not as failed.
    """
    for tile in range(begin, end, TILE):
        for test in range(len(tests)):
            negative = failed = 0
            lowest = splat(tally.least[test])
            for at in range(tile, minimum(tile + TILE, end), WIDTH):
                x, y, z = vector_at(colours, at)
                responses = least_of_rows(tests, test, x, y, z)
                lowest = minimum(lowest, responses)
                if models is None:
                    fails = bits_below(responses, -threshold)
                else:
                    fails = undefined_in(x, y, z, tests, test, models)
                fails &= lanes_before(at, end)
                negative += count_bits(fails)
                failed += count_bits(fails) - count_bits(fails & excused[unsigned(at >> 3)])
            tally.negative[test] += negative
            tally.failed[test] += failed
            tally.least[test] = least(lowest)


def tally_colours(
    colours: Floats,
    among: range,
    excused: Bytes,
    tests: Floats,
    rule: int,
    threshold: float,
    luminance_factor: float,
) -> Tally:
    """Put some colours through each test.

    Args:
        colours: from `padded`.
        among: the colours to take: all, or a `stretch` of them.
        excused: from `packed`, a flag for each colour.
        tests: shape (tests, 3, 3).
        rule: the model's (rules.py), or 0 if the tests are linear.
    """
    count = len(tests)
    tally = Tally(np.zeros(count, np.int64), np.zeros(count, np.int64), np.full(count, np.inf))
    models = Models(np.full(count, int(rule)), float(luminance_factor)) if rule else None
    given = read_only(colours), among.start, among.stop, read_only(excused, np.uint8)
    _fill_tally(*given, read_only(tests), float(threshold), models, tally)
    return tally


def packed(flags: Flags) -> Bytes:
    """The flags as bits, eight to a byte, with the first in the lowest bit."""
    return np.packbits(flags, bitorder="little")


@kernel
def _fill_marks(
    colours: Floats, begin: int, tests: Floats, threshold: float, marks: Bytes, found: Floats
) -> None:
    """Set a bit in `marks` for each colour from `begin` on that fails the first test or is NaN.

    Their least response goes into `found[0]`, and is minus infinity if any is NaN.
    """
    lowest = splat(np.inf)
    for index in range(len(marks)):
        x, y, z = vector_at(colours, begin + WIDTH * index)
        responses = least_of_rows(tests, 0, x, y, z)
        not_numbers = ALL_LANES & ~bits_below(responses, np.inf)
        lowest = splat(-np.inf) if not_numbers else minimum(lowest, responses)
        marks[index] = bits_below(responses, -threshold) | not_numbers
    found[0] = least(lowest)


def mark_failures(
    colours: Floats, among: range, test: Floats, threshold: float
) -> tuple[Flags, float]:
    """Which of some colours fail one linear test, and their least response.

    A colour that is NaN fails, with a response of minus infinity. The arguments are as for
    `tally_colours`.
    """
    marks, found = np.empty(-(-len(among) // WIDTH), np.uint8), np.empty(1)
    given = read_only(colours), among.start, read_only(test[None]), float(threshold)
    _fill_marks(*given, marks, found)
    return np.unpackbits(marks, count=len(among), bitorder="little").view(bool), float(found[0])
