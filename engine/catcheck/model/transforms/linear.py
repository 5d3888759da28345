"""The transforms that are one matrix: von Kries, its two-step form, and a finished matrix."""

import functools
from typing import ClassVar

import numpy as np

from catcheck.geometry.matrices import apply, inverse, product
from catcheck.model.conditions import EQUAL_ENERGY, Conditions
from catcheck.model.transforms.base import LinearTransform, OnMatrix
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError

# The von Kries transform: each of a matrix's three responses is scaled by its own gain.


class VonKries(OnMatrix, LinearTransform):
    prefix = ""
    description = "von Kries scaling of the matrix's responses"
    is_linear_in_degree: ClassVar[bool] = True

    def relative_changes(self, conditions: Conditions) -> Floats:
        """Each response's gain, less 1."""
        white, reference = conditions.white, conditions.reference
        return relative_changes(self.matrix, white, reference, conditions.degree)

    def adapted_white(self, conditions: Conditions) -> Floats:
        """Where it takes the white. That is the reference only at degree 1."""
        if conditions.degree == 1:
            return conditions.reference.copy()
        return conditions.white + conditions.degree * (conditions.reference - conditions.white)

    def linear_form(self, conditions: Conditions) -> Floats:
        return _with_changes(self.matrix, self._inverse, self.relative_changes(conditions))

    @functools.cached_property
    def _inverse(self) -> Floats:
        return inverse(self.matrix)

    def adapted_responses(self, xyz: Floats, conditions: Conditions) -> Floats:
        # Scaled directly, a response of zero stays exactly zero.
        return apply(self.matrix, xyz) * (1 + self.relative_changes(conditions))


def relative_changes(matrix: Floats, white: Floats, reference: Floats, degree: float) -> Floats:
    """Each response's gain, less 1."""
    return degree * (apply(matrix, reference) / apply(matrix, white) - 1)


def von_kries(matrix: Floats, white: Floats, reference: Floats, degree: float) -> Floats:
    """T = I + M⁻¹ · diag(D · (M r / M w − 1)) · M, for whites with Y = 1.

    In this form equal whites, or D = 0, give exactly the identity.
    """
    return _with_changes(
        matrix, inverse(matrix), relative_changes(matrix, white, reference, degree)
    )


def _with_changes(matrix: Floats, inverted: Floats, changes: Floats) -> Floats:
    return np.eye(3, dtype=matrix.dtype) + product(inverted, changes[..., None] * matrix)


# `two-step:`: adapt to equal energy, and from there to the reference (Zhai and Luo 2018).


class TwoStep(VonKries):
    prefix = "two-step:"
    description = "von Kries in two steps, by way of equal energy"
    is_linear_in_degree = False

    def relative_changes(self, conditions: Conditions) -> Floats:
        white, reference = (
            apply(self.matrix, each) for each in (conditions.white, conditions.reference)
        )
        degree = conditions.degree
        base = degree * apply(self.matrix, EQUAL_ENERGY)
        # In this form, a degree of 1 gives von Kries to the last bit.
        shortfall = (base + (1 - degree) * white) / (base + (1 - degree) * reference)
        return reference / white * shortfall - 1 if degree else 0 * shortfall

    def adapted_white(self, conditions: Conditions) -> Floats:
        if conditions.degree == 1 or (conditions.white == conditions.reference).all():
            return conditions.reference.copy()
        return self.adapt(conditions.white, conditions)

    def require_applicable(self, lights: int, degree: float) -> None:
        if apply(self.matrix, EQUAL_ENERGY).min() <= 0:
            raise InputError(f"'{self.name}' needs three responses above 0 to equal energy.")


# `fixed:`: a finished XYZ → XYZ matrix, such as a specification prints, applied as it stands.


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
