"""Colours that lie on the boundary of a check, but which a file's rounding has put just outside.

A colour that is negative before adaptation is excused, however far it then falls. One that was
negative only by rounding must not be, so it is moved back onto the boundary.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.matrices import apply
from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import ListedColours, without_residues
from catcheck.threads import MANY_COLOURS, map_over_parts
from catcheck_datasets.arrays import Flags

FILE_ROUNDING = 1e-5  # with white at Y = 1, and so 0.001 with white at Y = 100
_OVERSHOOT = 1e-13  # so that the arithmetic's own rounding cannot leave a response below zero


def onto_boundaries(colours: ColourSet, checks: Sequence[Check]) -> ColourSet:
    """The set, with just enough grey added to each of a user's colours that barely fails a check.

    Grey raises every response, so mending one check breaks no other. A set with no such colour
    comes back as it is.
    """
    if not (isinstance(colours, ListedColours) and colours.is_users_own):
        return colours
    for check in checks:
        of_grey = check.from_xyz.sum(axis=1)
        if not (check.is_linear and check.follows_adaptation) or of_grey.min() <= 0:
            continue
        barely = _below(colours, check, check.residue)
        if barely.any():
            barely &= ~_below(colours, check, FILE_ROUNDING)
        if barely.any():
            xyz = colours.xyz.copy()
            grey = (-apply(check.from_xyz, xyz[barely]) / of_grey).max(axis=1, keepdims=True)
            xyz[barely] = without_residues(xyz[barely] + (grey + _OVERSHOOT))
            colours = dataclasses.replace(colours, xyz=xyz, padded=None)
    return colours


def _below(colours: ListedColours, check: Check, depth: float) -> Flags:
    """For each colour, whether a response is below `-depth` (white at Y = 1) before adaptation."""
    if len(colours.xyz) < MANY_COLOURS:
        return apply(check.from_xyz, colours.xyz).min(axis=1) < -depth
    columns = colours.columns

    def marks(among: range) -> Flags:
        return kernels.mark_failures(columns, among, check.from_xyz, depth)[0]

    return np.concatenate(map_over_parts(marks, len(colours.xyz)))
