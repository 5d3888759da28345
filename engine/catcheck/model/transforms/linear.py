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


class VonKries(OnMatrix, LinearTransform):
    """The von Kries transform: each of a cone matrix's three responses is scaled by a gain.

    At degree 1 the gain is the reference's response over the white's.
    """

    prefix = ""
    description = "von Kries scaling of the matrix's responses"
    is_linear_in_degree: ClassVar[bool] = True

    def relative_changes(self, conditions: Conditions) -> Floats:
        """The gain of each cone response minus 1, along the last axis."""
        white, reference = conditions.white, conditions.reference
        return relative_changes(self.matrix, white, reference, conditions.degree)

    def adapted_white(self, conditions: Conditions) -> Floats:
        """The XYZ to which it takes the white. At degree 1 that is the reference."""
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
    """The von Kries gains minus 1: D · (M r / M w − 1), along the last axis.

    M is the cone matrix, w and r are the XYZ of the white and the reference, and D is the degree.
    """
    return degree * (apply(matrix, reference) / apply(matrix, white) - 1)


def von_kries(matrix: Floats, white: Floats, reference: Floats, degree: float) -> Floats:
    """The XYZ → XYZ matrix of von Kries: T = I + M⁻¹ · diag(D · (M r / M w − 1)) · M.

    M is the cone matrix, w and r are the white and the reference with Y = 1, and D is the degree.
    In this form equal whites, or D = 0, give exactly the identity.
    """
    return _with_changes(
        matrix, inverse(matrix), relative_changes(matrix, white, reference, degree)
    )


def _with_changes(matrix: Floats, inverted: Floats, changes: Floats) -> Floats:
    """I + M⁻¹ · diag(changes) · M, given the matrix M and its inverse."""
    return np.eye(3, dtype=matrix.dtype) + product(inverted, changes[..., None] * matrix)


class TwoStep(VonKries):
    """`two-step:`, which adapts to equal energy and from there to the reference.

    The degree applies in both steps (Zhai and Luo 2018). At degree 1 it equals `VonKries`.
    """

    prefix = "two-step:"
    description = "von Kries in two steps, by way of equal energy"
    is_linear_in_degree = False

    def relative_changes(self, conditions: Conditions) -> Floats:
        """Each cone's gain minus 1, over both steps: white to equal energy to reference."""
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


class Fixed(OnMatrix, LinearTransform):
    """`fixed:`, a finished XYZ → XYZ matrix such as a specification prints.

    It is applied as it stands, whatever the whites, so it takes one light and a degree of 1.
    """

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
