"""Is a finished matrix F a von Kries transform in some known matrix M: F = M⁻¹ diag(g) M?"""

from typing import NamedTuple

import numpy as np

from catcheck.geometry.matrices import inverse
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.whites import STANDARD_WHITES

_IDENTITY = np.eye(3)


class GainsFit(NamedTuple):
    name: str  # of M
    fitted: Floats  # the nearest matrix of that form
    adapting: Floats  # its XYZ → XYZ part
    residual: float  # the largest entry of the difference


def _basis(cone_matrix: Floats) -> Floats:
    """Shape (3, 3, 3): the matrices that F is a sum of, each times one gain."""
    return np.einsum("ik,kj->kij", inverse(cone_matrix), cone_matrix)


def fit_gains(
    given: Floats,
    into_xyz: Floats = _IDENTITY,
    out_of_xyz: Floats = _IDENTITY,
    ignoring: int | None = None,
) -> list[GainsFit]:
    """The least-squares fit for each known matrix, best first. It needs no whites.

    A matrix between RGB spaces has two more factors. `ignoring` is the flat index of an entry to
    leave out, as perhaps mistyped.
    """
    used = np.arange(9) != ignoring
    fits = []
    for name, known in MATRICES.items():
        basis = _basis(known.array)
        columns = (out_of_xyz @ basis @ into_xyz).reshape(3, 9).T
        gains = np.linalg.lstsq(columns[used], given.ravel()[used])[0]
        fitted = columns @ gains
        residual = float(np.abs(fitted - given.ravel())[used].max())
        fits.append(GainsFit(name, fitted.reshape(3, 3), np.tensordot(gains, basis, 1), residual))
    return sorted(fits, key=lambda fit: fit.residual)


def look_finished(matrices: Floats) -> Flags:
    """Which matrices are a known von Kries transform, or take one standard white to another."""
    flat = matrices.reshape(-1, 9)
    mixing = np.abs(matrices * (1 - _IDENTITY)).max(axis=(1, 2))
    found = np.zeros(len(matrices), bool)
    for known in MATRICES.values():
        columns = _basis(known.array).reshape(3, 9)
        residual = np.abs(flat - flat @ np.linalg.pinv(columns) @ columns).max(axis=1)
        found |= (mixing > 5e-3) & (residual < np.minimum(0.02 * mixing, 1e-3))
    # Many a cone matrix is scaled to take some white to (1, 1, 1), so E is no target.
    whites = {white.family: white.xyz for white in STANDARD_WHITES}
    for source, white in whites.items():
        targets = np.array([each for name, each in whites.items() if name not in (source, "E")])
        found |= (np.abs((matrices @ white)[:, None] - targets).max(axis=2) < 5e-4).any(axis=1)
    return found
