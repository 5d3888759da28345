"""The conditions under which a colour is adapted."""

from dataclasses import dataclass

import numpy as np

from catcheck_datasets.arrays import Floats

EQUAL_ENERGY = np.ones(3)
DEFAULT_ADAPTING_LUMINANCE = 64.0  # cd/m²


@dataclass(frozen=True, eq=False)
class Conditions:
    """A colour seen under `white` is adapted to `reference`. Both have Y = 1.

    The whites may have leading axes, so that one object stands for many lights.
    """

    white: Floats
    reference: Floats
    degree: float = 1
    adapting_luminance: float = DEFAULT_ADAPTING_LUMINANCE
    threshold: float = 0.0  # a linear check fails only below minus this
    observer: str = "1931"  # whose locus bounds the real colours
