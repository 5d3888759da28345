"""The non-negativity check on colours.

A *test* is a 3 x 3 matrix, and a row's *response* to a colour is their dot product. A colour fails
a test when a response is below minus the *threshold*, which is usually 0. A `compressed` test has
a rule (rules.py), and a colour fails it where that appearance model is undefined.
"""

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, Lanes
from catcheck_kernels.jit import helper, inline, kernel, outlined
from catcheck_kernels.lanes import (
    bits_below,
    count_bits,
    load,
    minimum,
    negative_bits,
    store,
)
from catcheck_kernels.models import sums, undefined_bits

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
    """A row's response to eight colours.

    Boxes are bounded with this same expression. Rounded `*` and `+` are monotone, so its value at
    a box's corner bounds every response in the box, with no margin.
    """
    return tests[test, row, 0] * x + tests[test, row, 1] * y + tests[test, row, 2] * z


@inline
def count_failures(
    colours: Floats, begin: int, end: int, tests: Floats, test: int, threshold: float
) -> int:
    """How many colours from `begin` up to `end` fail. Black must fill up the last vector."""
    failed = 0
    while begin < end:
        x, y, z = load(colours, 0, begin), load(colours, 1, begin), load(colours, 2, begin)
        lowest = minimum(respond(tests, test, 0, x, y, z), respond(tests, test, 1, x, y, z))
        lowest = minimum(lowest, respond(tests, test, 2, x, y, z))
        failed += count_bits(bits_below(lowest, -threshold))
        begin += WIDTH
    return failed


@outlined
def count_undefined(
    colours: Floats, begin: int, end: int, tests: Floats, test: int, rule: int, factor: float
) -> int:
    """`count_failures` for a compressed test. `factor` is F_L."""
    failed = 0
    for at in range(begin, end, WIDTH):
        x, y, z = load(colours, 0, at), load(colours, 1, at), load(colours, 2, at)
        red = respond(tests, test, 0, x, y, z)
        green = respond(tests, test, 1, x, y, z)
        blue = respond(tests, test, 2, x, y, z)
        if negative_bits(minimum(minimum(red, green), blue)):  # or else every model is defined
            failed += count_bits(undefined_bits(red, green, blue, rule, factor, 0.0))
    return failed


@kernel
def count_colours(
    colours: Floats,
    tests: Floats,
    compressed: int,
    threshold: float = 0.0,
    luminance_factor: float = 1.0,
) -> Integers:
    """How many of the colours, shape (3, n), fail each test."""
    count = colours.shape[1]
    colours = padded(colours)
    failed = np.zeros(len(tests), np.int64)
    for begin in range(0, count, TILE):
        for test in range(len(tests)):
            end = min(begin + TILE, count)
            if compressed:
                failed[test] += count_undefined(
                    colours, begin, end, tests, test, int(compressed), luminance_factor
                )
            else:
                failed[test] += count_failures(colours, begin, end, tests, test, threshold)
    return failed


@kernel
def model_sums(responses: Floats, rule: int, luminance_factor: float) -> Floats:
    """The two sums that a model's lightness and chroma rest on: shape (2, n), from (3, n)."""
    count = responses.shape[1]
    responses = padded(responses)
    found = np.empty((2, count + WIDTH))
    for at in range(0, count, WIDTH):
        red, green, blue = load(responses, 0, at), load(responses, 1, at), load(responses, 2, at)
        lightness, chroma = sums(red, green, blue, rule, luminance_factor, 0.0)
        store(found, 0, at, lightness)
        store(found, 1, at, chroma)
    return found[:, :count]


@kernel
def least_responses(colours: Floats, tests: Floats) -> Floats:
    """Each test's least response to the colours, shape (3, n); infinity if there are none."""
    count = colours.shape[1]
    colours = padded(colours)
    for axis in range(3):  # black might be lower than any colour, so the first fills up instead
        store(colours, axis, count, colours[axis, 0])
    least = np.full((len(tests), WIDTH), np.inf)
    for begin in range(0, count, TILE):
        for test in range(len(tests)):
            lanes = load(least, test, 0)
            for at in range(begin, min(begin + TILE, count), WIDTH):
                x, y, z = load(colours, 0, at), load(colours, 1, at), load(colours, 2, at)
                lowest = minimum(respond(tests, test, 0, x, y, z), respond(tests, test, 1, x, y, z))
                lanes = minimum(lanes, minimum(lowest, respond(tests, test, 2, x, y, z)))
            store(least, test, 0, lanes)
    found = np.empty(len(tests))
    for test in range(len(tests)):
        found[test] = np.inf
        for lane in range(WIDTH):
            found[test] = min(found[test], least[test, lane])
    return found
