"""The error that a fit minimises, and its gradient with respect to the matrix's nine entries.

CIELAB is written out here because the search needs its derivative. The errors that a fit reports
come from `Recipe.set_errors` instead.
"""

from collections.abc import Sequence

import numpy as np

from catcheck.analysis.scoring import Recipe
from catcheck.geometry.matrices import inverse
from catcheck_datasets.arrays import Floats
from catcheck_datasets.pair_sets import PairSet

# L* + 16, a* and b* from f(X / Xn), f(Y / Yn) and f(Z / Zn).
_LAB = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]], float)


def transforms_and_derivatives(
    matrix: Floats, whites: Floats, references: Floats, degrees: Floats
) -> tuple[Floats, Floats]:
    """The von Kries transform T of a matrix M for each of n adaptations, and its derivatives.

    `whites` and `references` are XYZ of shape (n, 3), and `degrees` has shape (n,). T has shape (n,
    3, 3), and ∂T[i, j] / ∂M[k, l] has the axes (n, i, j, k, l). With Λ the diagonal matrix of
    gains, M T = Λ M, so dT = M⁻¹ (dΛ M + Λ dM − dM T).
    """
    inverted = inverse(matrix)
    test, reference = whites @ matrix.T, references @ matrix.T
    gains = 1 + degrees[:, None] * (reference / test - 1)
    transforms = inverted @ (gains[:, :, None] * matrix)
    # A change of M[k, l] touches row k of the bracket only: indices are (case, k, l, j).
    slopes = references[:, None, :] - (reference / test)[:, :, None] * whites[:, None, :]
    slopes *= (degrees[:, None] / test)[:, :, None]
    bracket = (
        slopes[..., None] * matrix[:, None, :]
        + gains[..., None, None] * np.eye(3)
        - transforms[:, None]
    )
    return transforms, np.einsum("ik,nklj->nijkl", inverted, bracket)


def _cielab_f(ratios: Floats) -> tuple[Floats, Floats]:
    """CIELAB's function f of ratios such as X / Xn, and its derivative.

    It is the cube root, continued along its tangent below 216 / 24389.
    """
    knee = np.cbrt(np.maximum(ratios, 216 / 24389))
    slopes = 1 / (3 * knee * knee)
    return knee + slopes * np.minimum(ratios - 216 / 24389, 0), slopes


class MeanError:
    """The objective of a fit: the mean ΔE*ab, in a recipe's directions and with its weights."""

    def __init__(self, data: Sequence[PairSet], recipe: Recipe) -> None:
        sets = [each for pairs in data for each in recipe.directed(pairs)]
        counts = np.array([pairs.colours.shape[1] for pairs in sets])
        self._whites = np.array([pairs.whites for pairs in sets])
        self._degrees = np.array([pairs.degree for pairs in sets], float)
        self._set = np.repeat(np.arange(len(sets)), counts)  # of each pair
        self._starts = np.cumsum(counts) - counts  # each set's first pair
        self._weights = (recipe.weights(sets) / counts)[self._set]
        self._source, seen = np.concatenate([pairs.colours for pairs in sets], axis=1)
        self._white = self._whites[self._set, 1]
        self._seen, _ = _cielab_f(seen / self._white)

    def __call__(self, matrix: Floats) -> tuple[float, Floats]:
        """The error of this matrix's von Kries transform, and its gradient, of shape (3, 3)."""
        transforms, derivatives = transforms_and_derivatives(
            matrix, self._whites[:, 0], self._whites[:, 1], self._degrees
        )
        roots, slopes = _cielab_f(
            np.einsum("nij,nj->ni", transforms[self._set], self._source) / self._white
        )
        lab_differences = (roots - self._seen) @ _LAB.T
        errors = np.sqrt(np.einsum("ni,ni->n", lab_differences, lab_differences))
        xyz_gradient = (
            (lab_differences @ _LAB)
            * slopes
            / self._white
            * (self._weights / np.maximum(errors, 1e-12))[:, None]
        )
        transform_gradient = np.add.reduceat(
            xyz_gradient[:, :, None] * self._source[:, None, :], self._starts
        )
        return float(self._weights @ errors), np.tensordot(transform_gradient, derivatives, 3)
