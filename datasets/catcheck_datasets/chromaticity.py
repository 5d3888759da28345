"""Chromaticity: a colour without its intensity."""

import numpy as np

from catcheck_datasets.arrays import Floats


def unit_sum(xyz: Floats) -> Floats:
    """x, y, z: the colours scaled to X + Y + Z = 1. NaN where that sum is 0, as for black."""
    total = xyz.sum(axis=-1, keepdims=True)
    return xyz / np.where(total == 0, np.nan, total)


def chromaticity(xyz: Floats) -> Floats:
    """x, y along the last axis."""
    return unit_sum(xyz)[..., :2]
