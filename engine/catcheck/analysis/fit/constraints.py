"""What a fitted matrix must satisfy, as numbers that may not be negative.

Each number is the response of one *row*, which depends on the matrix, to one fixed *sample*. There
are tens of thousands and a handful bind, so the search asks for the gradients of a few only.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NotRequired, TypedDict

import numpy as np

from catcheck.analysis.fit.error import transforms_and_slopes
from catcheck.analysis.fit.requirements import Pairs, Requirement
from catcheck.geometry.locus import hull_indices, locus_samples
from catcheck.geometry.matrices import inverse
from catcheck.geometry.triangle import PRIMARIES
from catcheck.model.checks import CHECKS
from catcheck.model.checks.base import Check
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.colorimetry import unit_sum
from catcheck_datasets.matrices import HPE

MARGIN = 1e-5  # far more than rounding to six decimals can use up
WHITE_MARGIN = 1e-2  # the transform divides by a white's responses

Cases = Integers | slice


class Binding(TypedDict):
    """A constraint that the fitted matrix leans on. It concerns a `primary`, or a locus sample."""

    check: str
    channel: str
    primary: NotRequired[str]
    light: NotRequired[str | None]
    observer: NotRequired[str]
    wavelength: NotRequired[float]
    response: NotRequired[float]


@dataclass(frozen=True, eq=False)
class Family(ABC):
    """Each sample must give at least `margin` in each case's first `channels` rows."""

    margin: ClassVar[float] = MARGIN

    samples: Floats
    channels: int

    @abstractmethod
    def rows(self, matrix: Floats, cases: Cases = slice(None)) -> tuple[Floats, Floats]:
        """Shape (cases, 3, 3), and the derivatives with respect to the matrix."""

    def describe(self, case: int, channel: int, sample: int) -> Binding | None:
        """One constraint as users see it, or None if it is not one that they asked for."""
        return None

    def tightest(self, matrix: Floats) -> tuple[Floats, Integers]:
        """For each case and channel: the least slack, and its (case, channel, sample)."""
        rows = self.rows(matrix)[0][:, : self.channels].reshape(-1, 3)
        blocks = np.array_split(rows, len(rows) // 3000 + 1)
        samples = np.concatenate([np.argmin(block @ self.samples.T, axis=1) for block in blocks])
        slack = np.einsum("nj,nj->n", rows, self.samples[samples]) - self.margin
        return slack, np.column_stack([*np.divmod(np.arange(len(rows)), self.channels), samples])

    def slack(self, matrix: Floats, places: Integers) -> tuple[Floats, Floats]:
        """The slack at some (case, channel, sample), and its gradient."""
        rows, slopes = self.rows(matrix, places[:, 0])
        chosen = np.arange(len(places)), places[:, 1]
        samples = self.samples[places[:, 2]]
        slack = np.einsum("nj,nj->n", rows[chosen], samples) - self.margin
        return slack, np.einsum("njkl,nj->nkl", slopes[chosen], samples)


class _OwnResponses(Family):
    """The rows are the matrix itself."""

    def rows(self, matrix: Floats, cases: Cases = slice(None)) -> tuple[Floats, Floats]:
        return matrix[None][cases], np.eye(9).reshape(1, 3, 3, 3, 3)[cases]


class _PositiveWhites(_OwnResponses):
    margin = WHITE_MARGIN


@dataclass(frozen=True, eq=False)
class _LocusInside(_OwnResponses):
    check: Check
    labels: list[tuple[str, float]]  # each sample's observer and wavelength

    def describe(self, case: int, channel: int, sample: int) -> Binding:
        return _on_locus(self.check, channel, None, self.labels[sample])


@dataclass(frozen=True, eq=False)
class _AdaptedLocus(Family):
    """A check's responses after adaptation, with a case for each test white."""

    check: Check
    labels: list[tuple[str, float]]
    lights: list[str]
    whites: Floats
    references: Floats

    def rows(self, matrix: Floats, cases: Cases = slice(None)) -> tuple[Floats, Floats]:
        whites, references = self.whites[cases], self.references[cases]
        rows, slopes = transforms_and_slopes(matrix, whites, references, np.ones(len(whites)))
        from_xyz = self.check.from_xyz
        return from_xyz @ rows, (from_xyz @ slopes.reshape(-1, 3, 27)).reshape(slopes.shape)

    def describe(self, case: int, channel: int, sample: int) -> Binding:
        return _on_locus(self.check, channel, self.lights[case], self.labels[sample])


class _PrimariesInsideHpe(Family):
    """With the three unit vectors as samples, the responses are the primaries' cone responses."""

    def rows(self, matrix: Floats, cases: Cases = slice(None)) -> tuple[Floats, Floats]:
        primaries = inverse(matrix)
        slopes = -np.einsum("ik,lj->ijkl", HPE @ primaries, primaries)
        return (HPE @ primaries)[None][cases], slopes[None][cases]

    def describe(self, case: int, channel: int, sample: int) -> Binding:
        return {"check": "nested", "channel": "RGB"[channel], "primary": PRIMARIES[sample]}


def _on_locus(check: Check, channel: int, light: str | None, label: tuple[str, float]) -> Binding:
    return {
        "check": check.name,
        "channel": check.channels[channel],
        "light": light,
        "observer": label[0],
        "wavelength": label[1],
    }


class Constraints:
    """The families for some requirements. `plain_blue` means a third row fixed at (0, 0, 1).

    That row keeps Z's sign by itself, and leaves exact zeros that no margin could clear.
    """

    def __init__(
        self,
        required: Sequence[Requirement],
        pairs: Pairs,
        data_whites: Floats,
        plain_blue: bool,
    ) -> None:
        self.plain_blue = plain_blue
        channels = 2 if plain_blue else 3
        locus = locus_samples()
        corners = hull_indices(locus.xyz)
        hull, labels = locus.unit[corners], [locus.labels[corner] for corner in corners]
        # The reference itself is adapted by the identity, whatever the matrix.
        others = np.flatnonzero((pairs.whites != pairs.references).any(axis=1))
        names = [pairs.names[k] for k in others]
        adaptations = names, pairs.whites[others], pairs.references[others]
        references = np.unique(pairs.references, axis=0)
        whites = unit_sum(np.vstack([pairs.whites, references, data_whites]))
        self.families: list[Family] = [_PositiveWhites(whites, channels)]
        # In a fixed order, so that the order of the requirements cannot change the result.
        for check in (check for check in CHECKS if any(each.check is check for each in required)):
            if not check.follows_adaptation:
                self.families.append(_LocusInside(hull, channels, check, labels))
            elif len(others):
                self.families.append(_AdaptedLocus(hull, channels, check, labels, *adaptations))
        if any(requirement.inside_hpe for requirement in required):
            self.families.append(_PrimariesInsideHpe(np.eye(3), channels))

    def binding(self, matrix: Floats) -> list[Binding]:
        """The constraints that the matrix leans on."""
        found = []
        for family in self.families:
            rows, _ = family.rows(matrix)
            slack, places = family.tightest(matrix)
            for case, channel, _ in places[slack < MARGIN]:
                responses = family.samples @ rows[case, channel]
                for sample in np.argsort(responses)[: (responses < 2 * MARGIN).sum()].tolist():
                    if constraint := family.describe(case, channel, sample):
                        constraint["response"] = float(responses[sample])
                        found.append(constraint)
        return found
