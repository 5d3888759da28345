"""The error that a fit minimises, and its gradient with respect to the matrix's nine entries."""

from collections.abc import Sequence

import numpy as np

from catcheck.geometry.matrices import inverse
from catcheck_datasets.arrays import Floats
from catcheck_datasets.pair_sets import PairSet

# CIELAB from its three cube roots. colour-science has no derivative, and gives the reported errors.
_LAB = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]], float)


def transforms_and_slopes(
    matrix: Floats, whites: Floats, references: Floats, degrees: Floats
) -> tuple[Floats, Floats]:
    """T for each row of the arguments, and ∂T[i, j] / ∂M[k, l].

    From M T = Λ M it follows that dT = M⁻¹ (dΛ M + Λ dM − dM T).
    """
    back = inverse(matrix)
    test, reference = whites @ matrix.T, references @ matrix.T
    scales = 1 + degrees[:, None] * (reference / test - 1)
    adapting = back @ (scales[:, :, None] * matrix)
    # A change of M[k, l] touches row k of the bracket only: indices are (case, k, l, j).
    slopes = references[:, None, :] - (reference / test)[:, :, None] * whites[:, None, :]
    slopes *= (degrees[:, None] / test)[:, :, None]
    bracket = (
        slopes[..., None] * matrix[:, None, :]
        + scales[..., None, None] * np.eye(3)
        - adapting[:, None]
    )
    return adapting, np.einsum("ik,nklj->nijkl", back, bracket)


def _roots(ratios: Floats) -> tuple[Floats, Floats]:
    """CIELAB's f, and its slope."""
    knee = np.cbrt(np.maximum(ratios, 216 / 24389))
    slopes = 1 / (3 * knee * knee)
    return knee + slopes * np.minimum(ratios - 216 / 24389, 0), slopes


class MeanError:
    """The mean over sets of each set's mean ΔE*ab."""

    def __init__(self, sets: Sequence[PairSet]) -> None:
        counts = np.array([pairs.colours.shape[1] for pairs in sets])
        self._whites = np.array([pairs.whites for pairs in sets])
        self._degrees = np.array([pairs.degree for pairs in sets], float)
        self._set = np.repeat(np.arange(len(sets)), counts)  # of each pair
        self._starts = np.cumsum(counts) - counts  # each set's first pair
        self._shares = 1 / (len(sets) * counts[self._set])
        self._given, seen = np.concatenate([pairs.colours for pairs in sets], axis=1)
        self._white = self._whites[self._set, 1]
        self._seen, _ = _roots(seen / self._white)

    def __call__(self, matrix: Floats) -> tuple[float, Floats]:
        adapting, changes = transforms_and_slopes(
            matrix, self._whites[:, 0], self._whites[:, 1], self._degrees
        )
        roots, slopes = _roots(
            np.einsum("nij,nj->ni", adapting[self._set], self._given) / self._white
        )
        gaps = (roots - self._seen) @ _LAB.T
        errors = np.sqrt(np.einsum("ni,ni->n", gaps, gaps))
        by_xyz = (
            (gaps @ _LAB)
            * slopes
            / self._white
            * (self._shares / np.maximum(errors, 1e-12))[:, None]
        )
        by_transform = np.add.reduceat(by_xyz[:, :, None] * self._given[:, None, :], self._starts)
        return float(self._shares @ errors), np.tensordot(by_transform, changes, 3)
