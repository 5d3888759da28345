"""Numba kernels: arrays and scalars in, arrays out.

Every kernel is serial and releases the GIL, so callers choose the threads. None uses fast-math or
fused multiply-add, which would change signs near zero from one CPU to the next.
"""

from catcheck_kernels.arrays import padded, padded_in_place, room_for_colours, stretch
from catcheck_kernels.least_distance import shortest_matrices
from catcheck_kernels.listed.bend import KNEE, bend
from catcheck_kernels.listed.difference import differences, lab_differences
from catcheck_kernels.listed.intake import take_in
from catcheck_kernels.listed.lowest import failing_depths, lowest_by_square
from catcheck_kernels.listed.outside import Cone, count_outside, map_cone
from catcheck_kernels.listed.tally import mark_failures, packed, tally_colours
from catcheck_kernels.models import model_sums
from catcheck_kernels.optimal.counting import count_optimal
from catcheck_kernels.optimal.enumeration import OptimumChunk, optimum_colours
from catcheck_kernels.optimal.weights import Lights, node_weights, weigh_lights
from catcheck_kernels.optimal.worst import lowest_responses
from catcheck_kernels.solid.inside import contains
from catcheck_kernels.solid.sections import Crossings, Turns, edge_crossings, gather_sections
from catcheck_kernels.solid.volume import failing_areas

__all__ = [
    "KNEE",
    "Cone",
    "Crossings",
    "Lights",
    "OptimumChunk",
    "Turns",
    "bend",
    "contains",
    "count_optimal",
    "count_outside",
    "differences",
    "edge_crossings",
    "failing_areas",
    "failing_depths",
    "gather_sections",
    "lab_differences",
    "lowest_by_square",
    "lowest_responses",
    "map_cone",
    "mark_failures",
    "model_sums",
    "node_weights",
    "optimum_colours",
    "packed",
    "padded",
    "padded_in_place",
    "room_for_colours",
    "shortest_matrices",
    "stretch",
    "take_in",
    "tally_colours",
    "weigh_lights",
]
