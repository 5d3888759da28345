"""The sign of CIECAM02's achromatic response, from cone responses already multiplied by F_L."""

import numpy as np

from catcheck_kernels.arrays import Lanes
from catcheck_kernels.jit import inline
from catcheck_kernels.lanes import maximum, reinterpret, splat

# `achromatic` is within 1e-13 of a function that rises with each response. A bound on a box that
# clears zero by this much therefore holds for each colour in it.
MARGIN = 1e-12

_LN2 = 0.6931471805599453
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(0.7071067811865476).view(np.int64))


@inline
def _log2(x: Lanes) -> Lanes:
    exponent = (reinterpret(x) - _ROOT_HALF_BITS) >> 52
    mantissa = reinterpret(reinterpret(x) - (exponent << 52))
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    series = splat(1 / 19)
    for odd in range(17, 0, -2):
        series = series * (ratio * ratio) + 1 / odd
    return (reinterpret(exponent + _ROUNDER_BITS) - _ROUNDER) + series * ratio * (2 / _LN2)


@inline
def _exp2(x: Lanes) -> Lanes:
    rounded = x + _ROUNDER
    rest = (x - (rounded - _ROUNDER)) * _LN2
    series = splat(1.0)
    for term in range(12, 0, -1):
        series = series * (rest * (1 / term)) + 1.0
    return series * reinterpret((reinterpret(rounded) + 1023) << 52)


@inline
def _compress(response: Lanes) -> Lanes:
    # The C library's `pow` is scalar, and its last bit differs between machines.
    size = maximum(maximum(response, 0.0 - response), 1e-290)
    power = _exp2(0.42 * _log2(size))
    return (response / size) * power / (power + 27.13)


@inline
def achromatic(red: Lanes, green: Lanes, blue: Lanes) -> Lanes:
    """A, less a positive factor. Its 0.305 only cancels the 0.1 added to each response."""
    return 2.0 * _compress(red) + _compress(green) + 0.05 * _compress(blue)
