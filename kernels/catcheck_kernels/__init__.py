"""Numba kernels: arrays and scalars in, arrays out.

Every kernel is serial and releases the GIL, so callers choose the threads. None uses fast-math or
fused multiply-add, which would change signs near zero from one CPU to the next.
"""

from catcheck_kernels.bend import bend
from catcheck_kernels.checks import count_colours, least_responses, model_sums
from catcheck_kernels.enumeration import OptimumChunk, optimum_colours
from catcheck_kernels.optimal import count_optimal
from catcheck_kernels.solid import contains
from catcheck_kernels.volume import failing_areas
from catcheck_kernels.weights import lowest_responses, node_weights

__all__ = [
    "OptimumChunk",
    "bend",
    "contains",
    "count_colours",
    "count_optimal",
    "failing_areas",
    "least_responses",
    "lowest_responses",
    "model_sums",
    "node_weights",
    "optimum_colours",
]
