"""The check `sensor`: does the colour lie inside the triangle of the transform's own matrix?"""

import numpy as np

from catcheck.geometry.matrices import apply, inverse
from catcheck.model.checks.base import Clipping, LinearCheck
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import Transform
from catcheck_datasets.arrays import Flags, Floats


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
