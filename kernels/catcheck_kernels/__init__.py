"""Numba kernels: arrays and scalars in, arrays out.

Every kernel is serial and releases the GIL, so callers choose the threads. None uses fast-math or
fused multiply-add, which would change signs near zero from one CPU to the next.
"""

from catcheck_kernels.arrays import padded
from catcheck_kernels.bend import bend
from catcheck_kernels.enumeration import OptimumChunk, optimum_colours
from catcheck_kernels.facets import count_outside
from catcheck_kernels.intake import take_in
from catcheck_kernels.listed import count_colours, mark_failures, packed, tally_colours
from catcheck_kernels.models import model_sums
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
    "count_outside",
    "failing_areas",
    "lowest_responses",
    "mark_failures",
    "model_sums",
    "node_weights",
    "optimum_colours",
    "packed",
    "padded",
    "take_in",
    "tally_colours",
]
