"""The linear checks `xyz`, `hpe`, `sensor` and `rgb:NAME`: is any of three responses negative?"""

import numpy as np
from numpy.typing import ArrayLike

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
    """Does the colour lie inside the triangle of the transform's own matrix?"""

    follows_adaptation = False
    needs_adaptation = False

    def rows(self, transform: Transform, conditions: Conditions) -> Floats:
        for_each_white = np.zeros_like(conditions.white[..., None])
        return transform.cone_matrix + for_each_white

    def responses(self, transform: Transform, conditions: Conditions, xyz: Floats) -> Floats:
        return apply(self.rows(transform, conditions), xyz)

    def fails_unadapted(self, xyz: Floats, conditions: Conditions) -> Flags:
        # The matrix is to blame for every negative response of its own.
        return np.zeros(xyz.shape[:-1], bool)

    def clipping(self, transform: Transform, conditions: Conditions, xyz: Floats) -> Clipping:
        excess = np.minimum(apply(transform.cone_matrix, xyz), 0)
        return Clipping(xyz, xyz - apply(inverse(transform.cone_matrix), excess), conditions.white)


SENSOR_CHECK = SensorCheck(
    "sensor", "one of the matrix's own responses is negative", channels="RGB"
)


class RgbCheck(LinearCheck):
    prefix = "rgb:"
    stored_under = "rgb_matrices"
    residue = 1e-12  # the faces of an RGB cube lie exactly on zero, where rounding would decide

    @classmethod
    def from_words(cls, text: str) -> "RgbCheck":
        space = find_space(text)
        return cls.restore(cls.prefix + space.name, inverse(space.to_xyz))

    @property
    def parameters(self) -> list[list[float]]:
        return self.from_xyz.tolist()

    @classmethod
    def restore(cls, name: str, parameters: ArrayLike) -> "RgbCheck":
        space = name.removeprefix(cls.prefix)
        meaning = f"linear R, G or B in {space} is negative after adaptation"
        return cls(name, meaning, channels="RGB", from_xyz=np.array(parameters))

    def passes_all_mixtures(self, samples: Floats) -> bool:
        return False  # even for a space that encloses the locus, as its residue is its own
