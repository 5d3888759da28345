"""The sign of CIECAM02's achromatic response, from cone responses already multiplied by F_L.

It has its own power function: that of the C library is scalar, and differs between machines.
"""

import numpy as np

from catcheck_kernels.arrays import Lanes
from catcheck_kernels.jit import inline
from catcheck_kernels.lanes import maximum, reinterpret, splat

# `achromatic` is within 1e-13 of a function that rises with each response. A bound on a box that
# clears zero by this much therefore holds for each colour in it.
MARGIN = 1e-12

_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
_LN2 = 0.6931471805599453
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(0.7071067811865476).view(np.int64))


@inline
def _log2(x: Lanes) -> Lanes:
    """Split off a power of two to leave √½ to √2, where the series of artanh converges fast."""
    exponent = (reinterpret(x) - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = reinterpret(reinterpret(x) - (exponent << _MANTISSA_BITS))
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    series = splat(1 / 19)
    for odd in range(17, 0, -2):
        series = series * (ratio * ratio) + 1 / odd
    exponent_as_float = reinterpret(exponent + _ROUNDER_BITS) - _ROUNDER
    return exponent_as_float + series * ratio * (2 / _LN2)


@inline
def _exp2(x: Lanes) -> Lanes:
    """The nearest integer goes straight into a float's exponent; the rest by Taylor's series."""
    rounded = x + _ROUNDER
    rest = (x - (rounded - _ROUNDER)) * _LN2
    series = splat(1.0)
    for term in range(12, 0, -1):
        series = series * (rest * (1 / term)) + 1.0
    return series * reinterpret((reinterpret(rounded) + _EXPONENT_BIAS) << _MANTISSA_BITS)


@inline
def _compress(response: Lanes) -> Lanes:
    """The signed compression of a response, without CIECAM02's factor 400 and offset 0.1."""
    magnitude = maximum(maximum(response, 0.0 - response), 1e-290)  # zero has no logarithm
    power = _exp2(0.42 * _log2(magnitude))
    return (response / magnitude) * power / (power + 27.13)


@inline
def achromatic(red: Lanes, green: Lanes, blue: Lanes) -> Lanes:
    """A, up to a positive factor. CIECAM02's 0.305 cancels the offsets, so both are left out."""
    return 2.0 * _compress(red) + _compress(green) + 0.05 * _compress(blue)
