"""Recognise a finished matrix F as a von Kries transform in a known matrix M: M⁻¹ diag(g) M.

A finished matrix takes XYZ under one white to XYZ under another, or one RGB space to another. F is
linear in the three gains g, so it can be fitted without knowing the whites.
"""

import functools
from typing import NamedTuple

import numpy as np

from catcheck.geometry.matrices import inverse
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.whites import STANDARD_WHITES

_IDENTITY = np.eye(3)


class GainsModels(NamedTuple):
    """What is needed to fit a finished matrix by each cone matrix, between each pair of spaces.

    Matrices are flattened to nine entries. After the M cone matrices comes one more model, which
    does not adapt at all.
    """

    unadapted: Floats  # shape (9, pairs, 1)
    leaving: Floats  # (9, 9, pairs, M + 1): projects a change onto what no gains can give


def gains_models(cone_matrices: Floats, into_xyz: Floats, out_of_xyz: Floats) -> GainsModels:
    """Prepare the fits by some cone matrices, of shape (M, 3, 3), between pairs of colour spaces.

    `into_xyz` and `out_of_xyz` have the shape (pairs, 3, 3). They take each pair's source space to
    XYZ, and XYZ to its target space.
    """
    left = out_of_xyz[:, None] @ inverse(cone_matrices)
    right = cone_matrices @ into_xyz[:, None]
    columns = np.einsum("pmik,pmkj->pmijk", left, right).reshape(*left.shape[:2], 9, 3)
    axes = np.linalg.qr(columns)[0]
    axes = np.concatenate([axes, np.zeros_like(axes[:, :1])], axis=1)
    leaving = np.eye(9) - axes @ axes.swapaxes(2, 3)
    unadapted = (out_of_xyz @ into_xyz).reshape(-1, 9).T[..., None]
    return GainsModels(unadapted, np.ascontiguousarray(leaving.transpose(2, 3, 0, 1)))


def misfits(models: GainsModels, given: Floats, ignoring_each: bool) -> Floats:
    """The residuals of the 3 × 3 matrix `given` from its least-squares fit by each model.

    The shape is (1, 9, pairs, M + 1). With `ignoring_each`, nine more fits follow the first, each
    made without one entry. They are NaN where the other entries do not determine that one.
    """
    whole = (models.leaving * (given.reshape(9, 1, 1) - models.unadapted)).sum(axis=1)
    if not ignoring_each:
        return whole[None]
    freedom = np.einsum("iipm->ipm", models.leaving)
    errors = whole / np.where(freedom > 1e-6, freedom, np.nan)
    without = whole - models.leaving * errors[:, None]
    without[np.arange(9), np.arange(9)] = errors
    return np.concatenate([whole[None], without])


@functools.cache
def _known_between_xyz() -> Floats:
    """`GainsModels.leaving` for the built-in matrices from XYZ to XYZ, shape (matrices, 9, 9)."""
    known = np.array([each.array for each in MATRICES.values()])
    leaving = gains_models(known, _IDENTITY[None], _IDENTITY[None]).leaving
    return leaving[:, :, 0, :-1].transpose(2, 0, 1).copy()


def look_finished(matrices: Floats) -> Flags:
    """Which of some matrices, of shape (n, 3, 3), seem finished, and so not to be cone matrices.

    One seems so if it is nearly a von Kries transform in a built-in matrix, or if it takes one
    standard white to another.
    """
    mixing = np.abs(matrices * (1 - _IDENTITY)).max(axis=(1, 2))
    residual = np.abs(_known_between_xyz() @ matrices.reshape(-1, 9).T).max(axis=1).min(axis=0)
    found = (mixing > 5e-3) & (residual < np.minimum(0.02 * mixing, 1e-3))
    # Many a cone matrix is scaled to take some white to (1, 1, 1), so E is no target.
    whites = {white.family: white.xyz for white in STANDARD_WHITES}
    for source, white in whites.items():
        targets = [each for name, each in whites.items() if name not in (source, "E")]
        keep_y = np.flatnonzero(np.abs(matrices[:, 1] @ white - 1) < 5e-4)  # which few do
        gaps = (matrices[keep_y] @ white)[:, None] - targets
        found[keep_y] |= np.abs(gaps).max(axis=2).min(axis=1) < 5e-4
    return found
