"""Powers in lanes. The C library's power function is scalar, and differs between machines."""

import numpy as np

from catcheck_kernels.arrays import Lanes
from catcheck_kernels.jit import inline
from catcheck_kernels.lanes import reinterpret, splat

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
def power_of(x: Lanes, exponent: float) -> Lanes:
    """For x > 0. It is right to about 14 digits."""
    return _exp2(exponent * _log2(x))
