"""The checks on colours, eight at a time.

A *test* is a 3 x 3 matrix, and a row's *response* to a colour is their dot product. A colour fails
a test when a response is below minus the *threshold*, which is usually 0. A test may instead have
the *rule* of an appearance model (rules.py), and a colour fails it where that model is undefined.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, Lanes
from catcheck_kernels.jit import inline
from catcheck_kernels.lanes import (
    greatest,
    least,
    load,
    maximum,
    minimum,
    negative_bits,
    splat,
)
from catcheck_kernels.models import undefined_bits


class Models(NamedTuple):
    """Where no test is a model, kernels get None instead, and compile none of the models."""

    rules: Integers  # each test's rule, or 0 if it is linear
    luminance_factor: float  # the F_L that the models' tests were multiplied by


@inline
def vector_at(colours: Floats, at: int) -> tuple[Lanes, Lanes, Lanes]:
    """The X, Y and Z of eight colours, from column `at` of an array of shape (3, n)."""
    return load(colours, 0, at), load(colours, 1, at), load(colours, 2, at)


@inline
def lanes_before(at: int, end: int) -> int:
    """The lanes of the vector at column `at` that come before column `end`, as a set of bits."""
    return (1 << minimum(end - at, WIDTH)) - 1


@inline
def extent(colours: Floats, axis: int, begin: int, end: int) -> tuple[float, float]:
    """The least and the greatest value on one axis, in some whole vectors. NaN is passed over."""
    low, high = splat(np.inf), splat(-np.inf)
    for at in range(begin, end, WIDTH):
        low, high = minimum(load(colours, axis, at), low), maximum(load(colours, axis, at), high)
    return least(low), greatest(high)


@inline
def respond(tests: Floats, test: int, row: int, x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    """The response of one row of a test matrix to eight colours: its dot product with each."""
    return tests[test, row, 0] * x + tests[test, row, 1] * y + tests[test, row, 2] * z


@inline
def least_of_rows(tests: Floats, test: int, x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    """The least of a test's three responses to each of eight colours."""
    lowest = minimum(respond(tests, test, 0, x, y, z), respond(tests, test, 1, x, y, z))
    return minimum(lowest, respond(tests, test, 2, x, y, z))


@inline
def undefined_in(x: Lanes, y: Lanes, z: Lanes, tests: Floats, test: int, models: Models) -> int:
    """Those of eight colours for which a test's appearance model is undefined, as a set of bits."""
    red = respond(tests, test, 0, x, y, z)
    green = respond(tests, test, 1, x, y, z)
    blue = respond(tests, test, 2, x, y, z)
    if not negative_bits(minimum(minimum(red, green), blue)):  # then every model is defined
        return 0
    rule, no_margin = models.rules[test], splat(0.0)
    return undefined_bits(red, green, blue, rule, models.luminance_factor, no_margin)
