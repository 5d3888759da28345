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
_INVERSE_CUBE_ROOT_BITS = 0x553EF0FF00000000  # less a third of x's bits, it is near x ** (-1 / 3)


@inline
def _log2(x: Lanes) -> Lanes:
    """The logarithm to base 2 of each lane, for x > 0.

    Split off a power of two to leave √½ to √2, where the series of artanh converges fast.
    """
    exponent = (reinterpret(x) - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = reinterpret(reinterpret(x) - (exponent << _MANTISSA_BITS))
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    series = splat(1 / 19)
    for odd in range(17, 0, -2):
        series = series * (ratio * ratio) + 1 / odd
    exponent_as_float = reinterpret(exponent + _ROUNDER_BITS) - _ROUNDER
    return exponent_as_float + series * ratio * (2 / _LN2)


@inline
def exp2(x: Lanes) -> Lanes:
    """2 to the power of each lane.

    The nearest integer goes straight into a float's exponent, and the rest through Taylor's series.
    """
    rounded = x + _ROUNDER
    rest = (x - (rounded - _ROUNDER)) * _LN2
    series = splat(1.0)
    for term in range(12, 0, -1):
        series = series * (rest * (1 / term)) + 1.0
    return series * reinterpret((reinterpret(rounded) + _EXPONENT_BIAS) << _MANTISSA_BITS)


@inline
def power_of(x: Lanes, exponent: float) -> Lanes:
    """Each lane to the power `exponent`, for x > 0. It is right to about 14 digits."""
    return exp2(exponent * _log2(x))


@inline
def cube_root(x: Lanes) -> Lanes:
    """The cube root of each lane, for x > 0.

    It refines a guess at the root's inverse, which needs no division.
    """
    third_of_bits = (reinterpret(x) >> 32) * (2**32 // 3)
    inverse = reinterpret(_INVERSE_CUBE_ROOT_BITS - third_of_bits)  # within 4%
    for _ in range(2):  # each makes four times as many digits right
        error = 1.0 - (x * inverse) * (inverse * inverse)
        inverse = inverse + inverse * error * (1 / 3 + error * (2 / 9 + error * (14 / 81)))
    return x * inverse * inverse
