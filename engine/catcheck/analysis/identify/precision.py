"""Judge from a matrix's digits how far it may lie from the exact matrix and still be sound."""

from typing import NamedTuple

import numpy as np

from catcheck.geometry.matrices import inverse
from catcheck_datasets.arrays import Floats
from catcheck_datasets.readers import PROFILE_UNIT

UNITS_ALLOWED = 5  # of the last digit
HIDDEN_ERROR = 5e-4  # of the largest entry: what working with four decimals can leave behind
SINGLE_PRECISION = 2.0**-23
LARGEST_SCALE = 100  # errors grow with the largest entry, up to that of a white at Y = 100


class Precision(NamedTuple):
    """How exact a matrix is. Each number is an absolute difference in one entry."""

    unit: float  # what it was rounded to
    tolerance: float  # the residual that this rounding explains
    limit: float  # the residual that errors which its digits do not show may explain
    cause: str = ""  # why the unit is coarser than its digits

    @classmethod
    def within(cls, tolerance: float) -> "Precision":
        """The precision for a tolerance that is known, with no allowance for hidden errors."""
        return cls(tolerance / UNITS_ALLOWED, tolerance, tolerance)


def precision_of(matrix: Floats) -> Precision:
    """Estimate the precision of a 3 × 3 matrix from its entries.

    The unit is the coarsest of three: its last digit, single precision, and the rounding of its
    inverse if it was computed from one of few decimals.
    """
    size = float(np.clip(np.abs(matrix).max(), 1, LARGEST_SCALE))
    printed = last_digit(matrix)
    unit, cause = max(
        (printed, ""),
        (SINGLE_PRECISION * size, "single precision explains the residual"),
        _from_rounded_inverse(matrix, printed, size),
    )
    tolerance = min(UNITS_ALLOWED * unit, unit + HIDDEN_ERROR * size)
    return Precision(unit, tolerance, max(tolerance, HIDDEN_ERROR * size), cause)


def last_digit(matrix: Floats) -> float:
    """The unit to which the entries were rounded, such as 1e-4 for four decimals.

    If they lie on the fixed-point grid of an ICC profile, it is that grid's unit, however many
    decimals were printed.
    """
    # Printed to so many significant digits, the small entries have more decimals than the rest.
    large = matrix[(np.abs(matrix) >= 0.1) & (matrix != matrix.round())]
    unit = _decimal_unit(large if len(large) > 2 else matrix)
    if unit > 1e-4:  # round numbers, more likely than few digits
        unit = _decimal_unit(matrix)
    from_grid = np.abs(matrix - (matrix / PROFILE_UNIT).round() * PROFILE_UNIT).max()
    return PROFILE_UNIT if from_grid <= unit < PROFILE_UNIT / 10 else unit


def _decimal_unit(values: Floats) -> float:
    """The largest power of ten, from 1e-2 to 1e-10, to which all the values are rounded.

    It allows for a conversion to single precision after the rounding, as in 0.895099998.
    """
    single = values.astype(np.float32)
    for decimals in range(2, 10):
        rounded = values.round(decimals)
        if (rounded == values).all() or (decimals < 6 and (rounded.astype("f4") == single).all()):
            return 10.0**-decimals
    return 1e-10


def _from_rounded_inverse(matrix: Floats, printed: float, size: float) -> tuple[float, str]:
    """The unit and its cause, if the matrix is the inverse of one with three to six decimals.

    Otherwise it is (0, ""). `printed` is the unit of the matrix's last digit, and `size` the
    magnitude of its largest entry, at least 1.
    """
    with np.errstate(all="ignore"):
        inverted = inverse(matrix)
        blur = max(printed, SINGLE_PRECISION / 10) * np.abs(inverted).sum(axis=1).max() ** 2
    for decimals in range(3, 7):
        unit = 10.0**-decimals
        if np.abs(inverted - inverted.round(decimals)).max() <= min(blur, unit / 20):
            if np.count_nonzero(inverted.round(decimals) != inverted.round(decimals - 1)) > 2:
                return unit * size**2, f"it is the inverse of a matrix of {decimals} decimals"
            break
    return 0.0, ""
