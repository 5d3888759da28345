"""The linear checks `xyz`, `hpe`, `sensor` and `rgb:NAME`: is any of three responses negative?"""

import numpy as np

from catcheck.geometry.matrices import apply, inverse
from catcheck.geometry.rgb import find_space
from catcheck.model.checks.base import Clipping, LinearCheck
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import Transform
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.matrices import HPE

XYZ_CHECK = LinearCheck("xyz", "X, Y or Z is negative after adaptation")


HPE_CHECK = LinearCheck(
    "hpe", "a cone response (HPE) is negative after adaptation", channels="RGB", from_xyz=HPE
)


class SensorCheck(LinearCheck):
    follows_adaptation = False

    def rows(self, transform: Transform, conditions: Conditions) -> Floats:
        return transform.matrix + np.zeros_like(conditions.white[..., None])  # one for each white

    def responses(self, transform: Transform, conditions: Conditions, xyz: Floats) -> Floats:
        return apply(self.rows(transform, conditions), xyz)

    def fails_unadapted(self, xyz: Floats, conditions: Conditions) -> Flags:
        # The matrix is to blame for every negative response of its own.
        return np.zeros(xyz.shape[:-1], bool)

    def clipping(self, transform: Transform, conditions: Conditions, xyz: Floats) -> Clipping:
        excess = np.minimum(apply(transform.matrix, xyz), 0)
        return Clipping(xyz, xyz - apply(inverse(transform.matrix), excess), conditions.white)


SENSOR_CHECK = SensorCheck(
    "sensor", "one of the matrix's own responses is negative", channels="RGB"
)


RGB_PREFIX = "rgb:"


class RgbCheck(LinearCheck):
    # The faces of an RGB cube lie exactly on zero, where rounding would decide.
    residue = 1e-12

    def passes_all_mixtures(self, samples: Floats) -> bool:
        return False  # even for a space that encloses the locus, as its residue is its own


def rgb_check(name: str, from_xyz: Floats) -> RgbCheck:
    meaning = f"linear R, G or B in {name.removeprefix(RGB_PREFIX)} is negative after adaptation"
    return RgbCheck(name, meaning, channels="RGB", from_xyz=from_xyz)


def find_rgb_check(text: str) -> RgbCheck:
    """For what stands after `rgb:`."""
    space = find_space(text)
    return rgb_check(RGB_PREFIX + space.name, inverse(space.to_xyz))
