"""The conditions under which a colour is adapted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import SAME_WHITE, chromaticity

EQUAL_ENERGY = np.ones(3)
DEFAULT_ADAPTING_LUMINANCE = 64.0  # cd/m²


@dataclass(frozen=True, eq=False)
class Conditions:
    """A colour seen under `white` is adapted to `reference`. Both are XYZ with Y = 1.

    The whites may have leading axes, so that one object stands for many lights.
    """

    white: Floats
    reference: Floats
    degree: float = 1  # of adaptation: 0 is none, and 1 is complete
    adapting_luminance: float = DEFAULT_ADAPTING_LUMINANCE  # cd/m²
    threshold: float = 0.0  # a linear check fails only for a response below -threshold
    observer: str = "1931"  # whose locus bounds the real colours


def barely_adapts(whites: Floats, references: Floats, degrees: Sequence[float]) -> bool:
    """Whether no white moves further than a rounding would, towards any reference at any degree.

    A test under such conditions says nothing about a transform, since all give the identity.
    `whites` and `references` are XYZ along the last axis.
    """
    first, second = (chromaticity(each.reshape(-1, 3)) for each in (whites, references))
    widest_gap = np.max([first.max(0) - second.min(0), second.max(0) - first.min(0)])
    return bool(max(degrees) * widest_gap <= SAME_WHITE)
