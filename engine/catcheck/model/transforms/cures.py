"""The two cures for a transform that turns real colours negative: `nearest:` and `safe:`.

docs/cures.md defines both.
"""

import functools
from dataclasses import dataclass

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.locus import hull_indices, hull_normals, locus_samples
from catcheck.geometry.matrices import apply
from catcheck.geometry.nearest import MARGIN, nearest_matrices
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, Wrapper
from catcheck.model.transforms.linear import VonKries
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.colorimetry import unit_sum
from catcheck_datasets.matrices import HPE, TABLE_2_SETS

PRICE = "moves all colours and has no safe inverse"
PRICE_NOTE = f"A nearest: matrix {PRICE}. A round trip is not exact."

MINIMUM_CLEARANCE = 1e-3  # of a white from the locus, at X + Y + Z = 1
_INNER_CORNERS = np.array([440, 480, 505, 530, 570, 650])  # nm
_PROTECTED_ROWS = np.vstack([np.eye(3), HPE[:2]])  # of the checks xyz and hpe; both have the row Z


@dataclass(frozen=True, eq=False)
class Nearest(Wrapper, LinearTransform):
    """`nearest:`, the matrix nearest to a linear transform under which no real colour fails.

    It passes the checks xyz and hpe, and takes the white to where the inner transform does. For
    some whites there is no such matrix, and `linear_form` is then NaN.
    """

    prefix = "nearest:"
    description = "the nearest matrix that keeps the white and cannot fail"
    wraps = LinearTransform
    may_not_exist = True

    inner: LinearTransform

    def linear_form(self, conditions: Conditions) -> Floats:
        finished = self.inner.linear_form(conditions)
        return nearest_matrices(
            finished, conditions.white, _PROTECTED_ROWS, _corners(conditions.observer)
        )

    def obstacles(self, conditions: Conditions) -> dict[str, Flags]:
        is_missing = np.isnan(self.linear_form(conditions)[..., 0, 0])
        return {"no matrix keeps both the white and every real colour passing": is_missing}

    def exists_among(self, whites: Floats, observer: str) -> bool:
        """Whether the nearest matrix is sure to exist for all mixtures of these whites.

        Both the white and the adapted white must be such mixtures. The matrix that takes every
        colour to a multiple of the adapted white then meets the constraints, so there is a nearest
        one that does. This needs no solver. False only means that it is not certain. `whites` is
        XYZ with shape (whites, 3).
        """
        needed = (
            10 * MARGIN * np.abs(_PROTECTED_ROWS).sum(axis=1) * np.abs(whites).sum(axis=1).max()
        )
        return bool((apply(_PROTECTED_ROWS, whites) >= needed).all())

    def notes(self, conditions: Conditions) -> list[str]:
        return [*self.inner.notes(conditions), PRICE_NOTE]


@functools.cache
def _corners(observer: str) -> Floats:
    """The XYZ of the corners of the locus's convex hull. Every real colour is a mixture of them."""
    samples = locus_samples(observer).xyz
    return samples[hull_indices(samples)]


@dataclass(frozen=True, eq=False)
class Safe(Wrapper):
    """`safe:`, which is von Kries, bent near the locus so that real colours stay real.

    It is not linear. Colours that are far enough inside the locus, both before and after
    adaptation, get the inner transform's result.
    """

    prefix = "safe:"
    description = "von Kries, bent near the locus so that real colours stay real"
    wraps = VonKries
    keeps_colours_real = True

    inner: VonKries

    @property
    def tuning(self) -> dict[str, tuple[str, ...]]:
        return {**self.inner.tuning, "bend": TABLE_2_SETS}  # the purity at which it starts

    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        white, reference = conditions.white, self.inner.adapted_white(conditions)
        if (white == reference).all():
            return xyz.copy()
        colours = xyz.reshape(-1, 3)
        straight = self.inner.linear_form(conditions)
        normals = _facets(conditions.observer)
        facets = np.array([normals / apply(normals, each)[:, None] for each in (white, reference)])
        bent = kernels.bend(colours.T, straight, self.level_row(white), facets, reference)
        return bent.T.reshape(xyz.shape)

    def obstacles(self, conditions: Conditions) -> dict[str, Flags]:
        adapted = self.inner.adapted_white(conditions)
        whites = np.stack(np.broadcast_arrays(conditions.white, adapted), axis=-2)
        corners, facets = _corners(conditions.observer), _facets(conditions.observer)
        is_too_low = {
            "a white has a response of 0 or less": apply(self.cone_matrix, whites) <= 0,
            "a white lies too near the locus, or outside it": (
                apply(facets, whites / whites.sum(axis=-1, keepdims=True)) <= MINIMUM_CLEARANCE
            ),
            "some wavelength has a mean response of 0 or less, relative to a white": (
                apply(corners, self.level_row(whites)) <= 0
            ),
        }
        return {cause: np.asarray(flags.any(axis=(-2, -1))) for cause, flags in is_too_low.items()}

    def exists_among(self, whites: Floats, observer: str) -> bool:
        """Whether it is sure to have no `obstacle` for any mixture of these whites (Y = 1)."""
        responses = apply(self.cone_matrix, whites)
        if responses.min() <= 0 or not _are_clear_of_locus(unit_sum(whites), observer):
            return False
        # A level is a sum of three terms, and each is least at one of the extreme whites.
        of_locus = apply(self.cone_matrix, locus_samples(observer).xyz)
        least = np.minimum(of_locus / responses.min(axis=0), of_locus / responses.max(axis=0))
        return bool(least.sum(axis=1).min() > 0)

    def level_row(self, white: Floats) -> Floats:
        """The row that takes XYZ to its level: the mean of its cone responses over the white's."""
        relative = self.cone_matrix / apply(self.cone_matrix, white)[..., None]
        red, green, blue = np.moveaxis(relative, -2, 0)
        return (red + green + blue) / 3


def _are_clear_of_locus(whites: Floats, observer: str) -> bool:
    """Whether all whites (X + Y + Z = 1) are more than `MINIMUM_CLEARANCE` inside the locus.

    Most lie well inside a polygon of a few wavelengths, which spares importing SciPy for the hull.
    """
    locus = locus_samples(observer)
    nm = np.array([wavelength for _, wavelength in locus.labels])
    corners = locus.unit[np.abs(nm[:, None] - _INNER_CORNERS).argmin(axis=0)]
    normals = np.cross(np.roll(corners, -1, axis=0), corners)
    if (whites @ normals.T > MINIMUM_CLEARANCE * np.linalg.norm(normals, axis=1)).all():
        return True
    return bool((whites @ _facets(observer).T).min() > MINIMUM_CLEARANCE)


@functools.cache
def _facets(observer: str) -> Floats:
    """The inward normals of the cone of real colours, with shape (facets, 3)."""
    return hull_normals(locus_samples(observer).xyz)
