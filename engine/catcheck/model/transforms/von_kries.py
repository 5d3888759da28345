"""The von Kries transform: each of a matrix's three responses is scaled by its own gain."""

import functools
from typing import ClassVar

import numpy as np

from catcheck.geometry.matrices import apply, inverse, product
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, OnMatrix
from catcheck_datasets.arrays import Floats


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
