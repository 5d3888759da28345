"""The non-negativity check, on colours and on boxes around colours.

A *test* is a 3 x 3 matrix; a colour fails it when a row's response is < 0, or, for a test that
is marked `compressed`, when CIECAM02's A of the three responses is. Rounded `*` and `+` are
monotone, so the same expression at a box's corners bounds every response in it, with no epsilon.
"""

import numpy as np

from catcheck_kernels.achromatic import MARGIN, achromatic
from catcheck_kernels.jit import helper, inline, kernel, outlined
from catcheck_kernels.lanes import (
    WIDTH,
    Floats,
    Integers,
    Lanes,
    count_bits,
    load,
    lowest_bit,
    minimum,
    negative_bits,
)

TILE = 1024  # colours; three rows of them fit the first-level cache


@helper
def padded(colours: Floats) -> Floats:
    """A copy with a vector of black at the end. Black fails no test."""
    copy = np.zeros((3, colours.shape[1] + WIDTH))
    for axis in range(3):
        for index in range(colours.shape[1]):
            copy[axis, index] = colours[axis, index]
    return copy


@inline
def respond(tests: Floats, test: int, row: int, x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    """The one expression behind every count and every bound."""
    return tests[test, row, 0] * x + tests[test, row, 1] * y + tests[test, row, 2] * z


@inline
def count_failures(colours: Floats, begin: int, end: int, tests: Floats, test: int) -> int:
    """How many colours fail. Black must fill the last vector."""
    failed = 0
    while begin < end:
        x, y, z = load(colours, 0, begin), load(colours, 1, begin), load(colours, 2, begin)
        lowest = minimum(respond(tests, test, 0, x, y, z), respond(tests, test, 1, x, y, z))
        failed += count_bits(negative_bits(minimum(lowest, respond(tests, test, 2, x, y, z))))
        begin += WIDTH
    return failed


@outlined
def count_achromatic(colours: Floats, begin: int, end: int, tests: Floats, test: int) -> int:
    """`count_failures` for a compressed test."""
    failed = 0
    for at in range(begin, end, WIDTH):
        x, y, z = load(colours, 0, at), load(colours, 1, at), load(colours, 2, at)
        red, green = respond(tests, test, 0, x, y, z), respond(tests, test, 1, x, y, z)
        blue = respond(tests, test, 2, x, y, z)
        if negative_bits(minimum(minimum(red, green), blue)):
            failed += count_bits(negative_bits(achromatic(red, green, blue)))
    return failed


@inline
def corner_response(
    boxes: Floats, box: int, tests: Floats, test: int, row: int, highest: bool
) -> Lanes:
    """A row's lowest or highest response in eight boxes, given as low X, high X, low Y, ..."""
    x = load(boxes, 0 + ((tests[test, row, 0] < 0) != highest), box)
    y = load(boxes, 2 + ((tests[test, row, 1] < 0) != highest), box)
    z = load(boxes, 4 + ((tests[test, row, 2] < 0) != highest), box)
    return respond(tests, test, row, x, y, z)


@inline
def negative_corners(
    boxes: Floats, wanted: int, tests: Floats, test: int, row: int, highest: bool
) -> int:
    """Those of a set of boxes in which a row's lowest, or highest, response is negative."""
    found, box = 0, lowest_bit(wanted) & -WIDTH
    while wanted >> box:
        found |= negative_bits(corner_response(boxes, box, tests, test, row, highest)) << box
        box += WIDTH
    return found & wanted


@inline
def judge_boxes(
    boxes: Floats, suspects: tuple[int, int, int], tests: Floats, test: int
) -> tuple[int, int]:
    """The boxes in which some colour may fail, and those in which all must.

    Sets of boxes are the bits of an integer. Each row looks at its own set of suspects only.
    """
    may_fail, must_fail = _judge_row(boxes, suspects[0], tests, test, 0, 0, 0)
    may_fail, must_fail = _judge_row(boxes, suspects[1], tests, test, 1, may_fail, must_fail)
    return _judge_row(boxes, suspects[2], tests, test, 2, may_fail, must_fail)


@inline
def _judge_row(
    boxes: Floats, suspects: int, tests: Floats, test: int, row: int, may_fail: int, must_fail: int
) -> tuple[int, int]:
    dips = negative_corners(boxes, suspects, tests, test, row, False) if suspects else 0
    if dips:
        must_fail |= negative_corners(boxes, suspects, tests, test, row, True)
    return may_fail | dips, must_fail


@outlined
def achromatic_corners(boxes: Floats, wanted: int, tests: Floats, test: int, highest: bool) -> int:
    """Those of a set of boxes in which A may be negative, or, if `highest`, must be."""
    found = 0
    for box in range(0, boxes.shape[1], WIDTH):
        if (wanted >> box) & 0xFF:
            bound = achromatic(
                corner_response(boxes, box, tests, test, 0, highest),
                corner_response(boxes, box, tests, test, 1, highest),
                corner_response(boxes, box, tests, test, 2, highest),
            )
            found |= negative_bits(bound + (MARGIN if highest else -MARGIN)) << box
    return found & wanted


@kernel
def count_colours(colours: Floats, tests: Floats, compressed: bool) -> Integers:
    """How many of the colours, shape (3, n), fail each test."""
    count = colours.shape[1]
    colours = padded(colours)
    failed = np.zeros(len(tests), np.int64)
    for begin in range(0, count, TILE):
        for test in range(len(tests)):
            end = min(begin + TILE, count)
            if compressed:
                failed[test] += count_achromatic(colours, begin, end, tests, test)
            else:
                failed[test] += count_failures(colours, begin, end, tests, test)
    return failed
