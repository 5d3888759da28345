"""`fixed:`: a finished XYZ → XYZ matrix, such as a specification prints, applied as it stands."""

import numpy as np

from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, OnMatrix
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError


class Fixed(OnMatrix, LinearTransform):
    prefix = "fixed:"
    description = "a finished matrix, applied as it stands"
    has_sensors = False
    follows_whites = False
    follows_degree = False

    def linear_form(self, conditions: Conditions) -> Floats:
        return self.matrix + np.zeros_like(conditions.white[..., None])  # one for each white

    def require_applicable(self, lights: int, degree: float) -> None:
        if lights != 1:
            raise InputError(
                f"'{self.name}' was made for one source white, so it takes exactly one light, not "
                f"{lights:,}. Name that light with -i."
            )
        if degree != 1:
            raise InputError(f"'{self.name}' is applied as it stands, so the degree must be 1.")

    def notes(self, conditions: Conditions) -> list[str]:
        x, y = chromaticity(self.adapt(conditions.white, conditions))
        return [
            f"{self.name} is applied as it stands, whatever the reference. It takes the light's "
            f"white to x, y = {x:.4f}, {y:.4f}."
        ]
