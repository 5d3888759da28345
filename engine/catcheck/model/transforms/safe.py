"""`safe:`: von Kries, bent near the locus so that real colours stay real. See docs/cures.md."""

import functools
from dataclasses import dataclass

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.locus import hull_normals, locus_samples
from catcheck.geometry.matrices import apply
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import Wrapper
from catcheck.model.transforms.von_kries import VonKries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import TABLE_2_SETS

LEAST_CLEARANCE = 1e-3  # of a white from the locus, at X + Y + Z = 1


@dataclass(frozen=True, eq=False)
class Safe(Wrapper):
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

    def obstacle(self, conditions: Conditions) -> str | None:
        samples = locus_samples(conditions.observer).xyz
        for white in (conditions.white, self.inner.adapted_white(conditions)):
            if apply(self.cone_matrix, white).min() <= 0:
                return "a white has a response of 0 or less"
            if apply(_facets(conditions.observer), white / white.sum()).min() <= LEAST_CLEARANCE:
                return "a white lies too near the locus, or outside it"
            if apply(samples, self.level_row(white)).min() <= 0:
                return "some wavelength has a mean response of 0 or less, relative to a white"
        return None

    def level_row(self, white: Floats) -> Floats:
        """It gives the mean of a colour's three responses, with the white's at 1."""
        red, green, blue = self.cone_matrix / apply(self.cone_matrix, white)[:, None]
        return (red + green + blue) / 3


@functools.cache
def _facets(observer: str) -> Floats:
    return hull_normals(locus_samples(observer).xyz)
