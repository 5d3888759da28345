"""`nearest:`: the nearest plain matrix that keeps the white and cannot fail. See docs/cures.md."""

import functools
from dataclasses import dataclass

import numpy as np

from catcheck.geometry.locus import hull_indices, locus_samples
from catcheck.geometry.matrices import apply
from catcheck.geometry.nearest import MARGIN, nearest_matrices
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, Wrapper
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import HPE

PRICE = "moves all colours and has no safe inverse"
PRICE_NOTE = f"A nearest: matrix {PRICE}. A round trip is not exact."

_ROWS = np.vstack([np.eye(3), HPE[:2]])  # of the checks xyz and hpe; both have the row Z


@dataclass(frozen=True, eq=False)
class Nearest(Wrapper, LinearTransform):
    prefix = "nearest:"
    description = "the nearest matrix that keeps the white and cannot fail"
    wraps = LinearTransform
    may_not_exist = True

    inner: LinearTransform

    def linear_form(self, conditions: Conditions) -> Floats:
        finished = self.inner.linear_form(conditions)
        return nearest_matrices(finished, conditions.white, _ROWS, _corners(conditions.observer))

    def obstacle(self, conditions: Conditions) -> str | None:
        with np.errstate(all="ignore"):
            exists = not np.isnan(self.linear_form(conditions)).any()
        return None if exists else "no matrix keeps both the white and every real colour passing"

    def exists_among(self, whites: Floats, observer: str) -> bool:
        """Whether it is sure to exist, if each white and its adapted white are mixtures of these.

        The matrix that takes every colour to a multiple of the adapted white then meets the
        constraints, so there is a nearest one that does. This needs no solver.
        """
        needed = 10 * MARGIN * np.abs(_ROWS).sum(axis=1) * np.abs(whites).sum(axis=1).max()
        return bool((apply(_ROWS, whites) >= needed).all())

    def notes(self, conditions: Conditions) -> list[str]:
        return [*self.inner.notes(conditions), PRICE_NOTE]


@functools.cache
def _corners(observer: str) -> Floats:
    """Every real colour is a mixture of these."""
    samples = locus_samples(observer).xyz
    return samples[hull_indices(samples)]
