"""The von Kries transform, and the matrices that the checks apply to a colour.

Products are written out term by term: `@` may fuse or reorder them, differently on each CPU.
Everything broadcasts over leading axes.
"""

from decimal import Decimal

import numpy as np

from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.matrices import HPE

CHANNELS = {"xyz": "XYZ", "hpe": "RGB", "sensor": "RGB", "achromatic": "RGB"}
CHECKS = tuple(CHANNELS)

EQUAL_ENERGY = np.ones(3)
DEFAULT_ADAPTING_LUMINANCE = 64.0  # cd/m²
N_BB = 0.725 * 5**0.2  # for a background of Y = 20; it scales A and leaves its sign alone


def apply(matrix: Floats, xyz: Floats) -> Floats:
    """matrix · xyz"""
    x, y, z = (xyz[..., None, axis] for axis in range(3))
    return matrix[..., 0] * x + matrix[..., 1] * y + matrix[..., 2] * z


def product(left: Floats, right: Floats) -> Floats:
    """left · right"""
    first, second, third = (left[..., k, None] * right[..., None, k, :] for k in range(3))
    return first + second + third


def adjugate(matrix: Floats) -> tuple[Floats, Floats]:
    """The transposed cofactors, and the determinant."""
    after, before = matrix[..., [1, 2, 0], :], matrix[..., [2, 0, 1], :]
    cofactors = (
        after[..., [1, 2, 0]] * before[..., [2, 0, 1]]
        - after[..., [2, 0, 1]] * before[..., [1, 2, 0]]
    )
    terms = matrix[..., 0, :] * cofactors[..., 0, :]
    return np.swapaxes(cofactors, -1, -2), terms[..., 0] + terms[..., 1] + terms[..., 2]


def inverse(matrix: Floats) -> Floats:
    """By cofactors, which keeps a row such as (0, 0, 1) exact; elimination may not."""
    transposed, determinant = adjugate(matrix)
    return transposed / np.asarray(determinant)[..., None, None]


def gains(matrix: Floats, white: Floats, reference: Floats, degree: float) -> Floats:
    """The share by which adaptation changes each response."""
    return degree * (apply(matrix, reference) / apply(matrix, white) - 1)


def transform(matrix: Floats, white: Floats, reference: Floats, degree: float) -> Floats:
    """T = I + M⁻¹ · diag(D · (M r / M w − 1)) · M, for whites with Y = 1.

    In this form equal whites, or D = 0, give exactly the identity.
    """
    change = gains(matrix, white, reference, degree)[..., None] * matrix
    return np.eye(3, dtype=matrix.dtype) + product(inverse(matrix), change)


def check_matrix(
    check: str, matrix: Floats, white: Floats, reference: Floats, degree: float
) -> Floats:
    """The matrix whose responses to a colour the check looks at."""
    if check == "sensor":
        return matrix + np.zeros_like(white[..., None])
    adapting = transform(
        matrix, white, EQUAL_ENERGY if check == "achromatic" else reference, degree
    )
    return adapting if check == "xyz" else product(HPE, adapting)


def luminance_factor(adapting_luminance: float) -> float:
    """CIECAM02's F_L (CIE 159:2004). In decimal, its cube root is the same on every machine."""
    five = 5 * Decimal(adapting_luminance)
    k4 = 1 / (five + 1) ** 4
    return float(k4 * five / 5 + (1 - k4) ** 2 * five ** (1 / Decimal(3)) / 10)


def achromatic_response(cones: Floats, adapting_luminance: float) -> Floats:
    """CIECAM02's A, from R′G′B′ with white at 1."""
    power = (luminance_factor(adapting_luminance) * np.abs(cones)) ** 0.42
    red, green, blue = np.moveaxis(400 * np.sign(cones) * power / (27.13 + power), -1, 0)
    return (2 * red + green + blue / 20) * N_BB


def negative_unadapted(check: str, xyz: Floats, adapting_luminance: float) -> Flags:
    """The colours that fail a check at degree 0, whatever the matrix."""
    if check == "sensor":
        return np.zeros(len(xyz), bool)
    if check == "achromatic":
        return achromatic_response(apply(HPE, xyz), adapting_luminance) < 0
    return (xyz if check == "xyz" else apply(HPE, xyz)).min(axis=1) < 0
