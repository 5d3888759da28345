"""Lanes: eight float64 or int64 values that are worked on at once.

The kernels' loops are often a few dozen colours long, too short for LLVM's loop vectoriser, so
they spell out their vectors with these functions and with `+ - * / << >> &`. Each lane is rounded
as a scalar would be. Under `NUMBA_DISABLE_JIT=1` the functions are plain NumPy.
"""

from typing import TYPE_CHECKING

import numba

from catcheck_kernels.arrays import WIDTH as WIDTH

if TYPE_CHECKING or numba.config.DISABLE_JIT:
    from catcheck_kernels import lanes_numpy as _chosen
else:
    from catcheck_kernels import lanes_llvm as _chosen

bits_below = _chosen.bits_below
count_bits = _chosen.count_bits
gather = _chosen.gather
load = _chosen.load
lowest_bit = _chosen.lowest_bit
maximum = _chosen.maximum
minimum = _chosen.minimum
negative_bits = _chosen.negative_bits
ramp = _chosen.ramp
reinterpret = _chosen.reinterpret
splat = _chosen.splat
store = _chosen.store
total = _chosen.total
unsigned = _chosen.unsigned
