"""Exact rational arithmetic, on NumPy arrays of Python's fractions and integers."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from catcheck_datasets.arrays import Floats

Exact: TypeAlias = NDArray[Any]

# A product of two vectors of size 1 that is larger than this in floats is positive exactly too.
PLAINLY_POSITIVE = 1e-9


def rational(values: Floats) -> Exact:
    """Floats as fractions, read as printed: 0.7328 is 7328/10000, not the float nearest to it."""
    return np.array([Fraction(repr(v)) for v in values.ravel().tolist()]).reshape(values.shape)


def rational_white(white: Floats) -> Exact:
    """A white's XYZ as fractions. Keeping 15 digits undoes the rounding in, say, 95.04 / 100."""
    return rational(np.array([float(f"{value:.15g}") for value in white]))


def as_integers(values: Exact) -> tuple[Exact, int]:
    """Fractions times their common denominator, and that denominator. Integers are quicker."""
    scale = math.lcm(*(value.denominator for value in values.flat))
    integers = [value.numerator * (scale // value.denominator) for value in values.flat]
    return np.array(integers, dtype=object).reshape(values.shape), scale


def clip(polygon: Sequence[Exact], normal: Exact) -> list[Exact]:
    """Cut a convex cone with a plane through its apex, and keep the side where `normal · v ≥ 0`.

    The cone is given, and returned, as the vectors along its edges, in order. The list is empty if
    nothing is left. The cut is exact for integers and fractions, and works on floats too.
    """
    sides = (np.array(polygon) @ normal).tolist() if len(polygon) else []
    if min(sides, default=0) >= 0:
        return list(polygon)
    kept = []
    for index, side in enumerate(sides):
        before = sides[index - 1]
        if before < 0 < side or side < 0 < before:
            crossing = abs(side) * polygon[index - 1] + abs(before) * polygon[index]
            is_integer = isinstance(side, int)
            kept.append(
                crossing // math.gcd(*crossing) if is_integer else crossing / abs(side - before)
            )
        if side >= 0:
            kept.append(polygon[index])
    return kept
