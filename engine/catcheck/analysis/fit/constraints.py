"""What users can require of a fitted matrix, as constraints for the search.

A constraint says that the response of one *row*, which depends on the matrix, to one fixed *sample*
is at least a margin. Its *slack* is the response less that margin. There are tens of thousands of
constraints and only a handful bind, so the search asks for the gradients of a few.

`proving.py` then checks the rounded matrix exactly.
"""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, NotRequired, TypedDict

import numpy as np

from catcheck.analysis.fit.error import transforms_and_derivatives
from catcheck.arguments.lighting import Lighting
from catcheck.geometry.locus import hull_indices, locus_samples
from catcheck.geometry.matrices import inverse
from catcheck.geometry.regions import Region
from catcheck.geometry.triangle import PRIMARIES
from catcheck.model.checks import CHECKS
from catcheck.model.checks.base import Check
from catcheck.model.checks.builtin import SENSOR_CHECK
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.colorimetry import chromaticity, unit_sum
from catcheck_datasets.errors import choose
from catcheck_datasets.matrices import HPE

FIRST_WHITES = 12  # the most whites of each region that a search starts with
MARGIN = 1e-5  # far more than rounding to six decimals can use up
WHITE_MARGIN = 1e-2  # the transform divides by a white's responses

Cases = Integers | slice  # which cases of a family to evaluate


class Requirement(NamedTuple):
    """A value of `--require`: every real colour must pass `check`, under each light."""

    name: str
    check: Check
    inside_hpe: bool = False  # and the matrix's triangle lies inside HPE's


REQUIREMENTS = (
    *(Requirement(check.name, check) for check in CHECKS if check.is_linear),
    Requirement("nested", SENSOR_CHECK, inside_hpe=True),
)


def find_requirement(word: str) -> Requirement:
    """The requirement with this name. An unknown name raises `InputError`."""
    by_name = {requirement.name: requirement for requirement in REQUIREMENTS}
    return by_name[choose("requirement", word, by_name)]


class WhitePairs(NamedTuple):
    """The adaptations that a matrix must be safe for: test whites, each with its reference.

    `whites` and `references` are XYZ, of shape (pairs, 3). `names` are those of the test whites.
    All are for one `observer`, whose locus goes with them.
    """

    names: list[str]
    whites: Floats
    references: Floats
    observer: str

    @classmethod
    def of_lights(cls, lighting: Lighting, observer: str = "1931") -> "WhitePairs":
        """Each light's white, paired with the one reference."""
        references = np.full(lighting.whites.shape, lighting.reference)
        return cls(lighting.names, lighting.whites, references, observer)

    @classmethod
    def of_regions(cls, source: Region, target: Region, observer: str) -> "WhitePairs":
        """A few whites of each region, in all combinations. Failed proofs add more later."""
        whites, references = (
            each.whites[:: len(each.whites) // FIRST_WHITES + 1].astype(float)
            for each in (source, target)
        )
        empty = np.empty((0, 3))
        return cls([], empty, empty, observer).adding(list(itertools.product(whites, references)))

    def adding(self, pairs: Sequence[tuple[Floats, Floats]]) -> "WhitePairs":
        """A copy with more (white, reference) pairs, each named by its white's chromaticity."""
        whites, references = np.array(pairs, float).reshape(-1, 2, 3).swapaxes(0, 1)
        names = ["xy:{:.4f},{:.4f}".format(*xy) for xy in chromaticity(whites)]
        return WhitePairs(
            self.names + names,
            np.vstack([self.whites, whites]),
            np.vstack([self.references, references]),
            self.observer,
        )


class Binding(TypedDict):
    """A constraint that is active at the fitted matrix, and so limits its accuracy.

    It concerns either a `primary` of the matrix, or the locus sample at `wavelength` nm for
    `observer`. `light` is None if the constraint does not depend on the light. Otherwise its white
    is that of the observer `whites_of`.
    """

    check: str
    channel: str
    primary: NotRequired[str]
    light: NotRequired[str | None]
    whites_of: NotRequired[str]
    observer: NotRequired[str]
    wavelength: NotRequired[float]
    response: NotRequired[float]


@dataclass(frozen=True, eq=False)
class Family(ABC):
    """Constraints of one kind, indexed by (case, channel, sample).

    A case is a 3 × 3 array of rows, such as the transform for one pair of whites. Each of its first
    `channels` rows must give each sample a response of at least `margin`.
    """

    margin: ClassVar[float] = MARGIN
    is_of_locus: ClassVar[bool] = False  # whether its responses count in the matrix's margin

    samples: Floats  # of shape (samples, 3)
    channels: int

    @abstractmethod
    def rows(self, matrix: Floats, cases: Cases = slice(None)) -> tuple[Floats, Floats]:
        """The rows of some cases, and their derivatives with respect to the matrix's entries.

        The shapes are (cases, 3, 3) and (cases, 3, 3, 3, 3). The last two axes of the derivatives
        index the matrix.
        """

    def describe(self, case: int, channel: int, sample: int) -> Binding | None:
        """One constraint as users see it, or None if it is not one that they asked for."""
        return None

    def tightest(self, matrix: Floats) -> tuple[Floats, Integers]:
        """The least slack for each case and channel, and the index of that constraint.

        The shapes are (n,) and (n, 3), where n is cases × channels.
        """
        rows = self.rows(matrix)[0][:, : self.channels].reshape(-1, 3)
        blocks = np.array_split(rows, len(rows) // 3000 + 1)
        samples = np.concatenate([np.argmin(block @ self.samples.T, axis=1) for block in blocks])
        slack = np.einsum("nj,nj->n", rows, self.samples[samples]) - self.margin
        return slack, np.column_stack([*np.divmod(np.arange(len(rows)), self.channels), samples])

    def slack(self, matrix: Floats, indices: Integers) -> tuple[Floats, Floats]:
        """The slack of the constraints at `indices`, and its gradient.

        `indices` has a (case, channel, sample) in each of n rows. The results have shapes (n,) and
        (n, 3, 3).
        """
        rows, derivatives = self.rows(matrix, indices[:, 0])
        chosen = np.arange(len(indices)), indices[:, 1]
        samples = self.samples[indices[:, 2]]
        slack = np.einsum("nj,nj->n", rows[chosen], samples) - self.margin
        return slack, np.einsum("njkl,nj->nkl", derivatives[chosen], samples)


class _OwnResponses(Family):
    """Constraints on the matrix's own responses. The only case is the matrix itself."""

    def rows(self, matrix: Floats, cases: Cases = slice(None)) -> tuple[Floats, Floats]:
        return matrix[None][cases], np.eye(9).reshape(1, 3, 3, 3, 3)[cases]


class _PositiveWhites(_OwnResponses):
    """Each white must have clearly positive responses, or the transform is undefined."""

    margin = WHITE_MARGIN


@dataclass(frozen=True, eq=False)
class _LocusInside(_OwnResponses):
    """The spectrum locus must lie inside the matrix's triangle."""

    is_of_locus = True

    check: Check
    labels: list[tuple[str, float]]  # each sample's observer and wavelength

    def describe(self, case: int, channel: int, sample: int) -> Binding:
        return _locus_binding(self.check, channel, None, self.labels[sample])


@dataclass(frozen=True, eq=False)
class _AdaptedLocus(Family):
    """The locus must pass a check after full adaptation. Each pair of whites is a case."""

    is_of_locus = True

    check: Check
    labels: list[tuple[str, float]]
    pairs: WhitePairs

    def rows(self, matrix: Floats, cases: Cases = slice(None)) -> tuple[Floats, Floats]:
        whites, references = self.pairs.whites[cases], self.pairs.references[cases]
        rows, derivatives = transforms_and_derivatives(
            matrix, whites, references, np.ones(len(whites))
        )
        from_xyz = self.check.from_xyz
        return from_xyz @ rows, (from_xyz @ derivatives.reshape(-1, 3, 27)).reshape(
            derivatives.shape
        )

    def describe(self, case: int, channel: int, sample: int) -> Binding:
        binding = _locus_binding(self.check, channel, self.pairs.names[case], self.labels[sample])
        return {**binding, "whites_of": self.pairs.observer}


class _PrimariesInsideHpe(Family):
    """The matrix's primaries must lie inside HPE's triangle.

    The rows are those of HPE M⁻¹ and the samples are the three unit vectors, so the responses are
    those of HPE to the primaries.
    """

    def rows(self, matrix: Floats, cases: Cases = slice(None)) -> tuple[Floats, Floats]:
        primaries = inverse(matrix)
        derivatives = -np.einsum("ik,lj->ijkl", HPE @ primaries, primaries)
        return (HPE @ primaries)[None][cases], derivatives[None][cases]

    def describe(self, case: int, channel: int, sample: int) -> Binding:
        return {"check": "nested", "channel": "RGB"[channel], "primary": PRIMARIES[sample]}


def _locus_binding(
    check: Check, channel: int, light: str | None, label: tuple[str, float]
) -> Binding:
    """The record of a binding constraint on a sample of the spectrum locus.

    `channel` is an index in the check's channels, and `label` is the sample's observer and
    wavelength in nm. `light` is None if the constraint does not depend on the light.
    """
    return {
        "check": check.name,
        "channel": check.channels[channel],
        "light": light,
        "observer": label[0],
        "wavelength": label[1],
    }


class Constraints:
    """All the families of constraints that some requirements imply, for each observer's whites.

    `data_whites` are the whites of the corresponding colours, whose responses must be positive too.
    With `fixed_third_row`, the matrix's third row is (0, 0, 1) and the third channel is not
    constrained: that row keeps Z's sign by itself, and leaves exact zeros that no margin could
    clear.
    """

    def __init__(
        self,
        required: Sequence[Requirement],
        by_observer: Sequence[WhitePairs],
        data_whites: Floats,
        fixed_third_row: bool,
    ) -> None:
        self.fixed_third_row = fixed_third_row
        channels = 2 if fixed_third_row else 3
        ends = [(pairs.whites, np.unique(pairs.references, axis=0)) for pairs in by_observer]
        whites = unit_sum(np.vstack([*itertools.chain(*ends), data_whites]))
        self.families: list[Family] = [_PositiveWhites(whites, channels)]
        # In a fixed order, so that the order of the arguments cannot change the result.
        checks = [check for check in CHECKS if any(each.check is check for each in required)]
        for pairs in sorted(by_observer, key=lambda pairs: pairs.observer):
            self.families += _locus_families(checks, pairs, channels)
        if any(requirement.inside_hpe for requirement in required):
            self.families.append(_PrimariesInsideHpe(np.eye(3), channels))

    def least_margin(self, matrix: Floats) -> float:
        """The least response to a locus sample, in floats. It is infinite if none is required."""
        of_locus = (family for family in self.families if family.is_of_locus)
        return min((each.tightest(matrix)[0].min() + MARGIN for each in of_locus), default=np.inf)

    def binding(self, matrix: Floats) -> list[Binding]:
        """The constraints that users asked for whose slack at this matrix is under `MARGIN`."""
        found = []
        for family in self.families:
            rows, _ = family.rows(matrix)
            slack, indices = family.tightest(matrix)
            for case, channel, _ in indices[slack < MARGIN]:
                responses = family.samples @ rows[case, channel]
                for sample in np.argsort(responses)[: (responses < 2 * MARGIN).sum()].tolist():
                    if constraint := family.describe(case, channel, sample):
                        constraint["response"] = float(responses[sample])
                        if constraint not in found:  # two observers may share a locus
                            found.append(constraint)
        return found


def _locus_families(checks: Sequence[Check], pairs: WhitePairs, channels: int) -> Iterator[Family]:
    """The constraints of each check on one observer's locus, under that observer's whites."""
    locus = locus_samples(pairs.observer)
    corners = hull_indices(locus.xyz)
    hull, labels = locus.unit[corners], [locus.labels[corner] for corner in corners]
    # The reference itself is adapted by the identity, whatever the matrix.
    others = np.flatnonzero((pairs.whites != pairs.references).any(axis=1))
    names = [pairs.names[k] for k in others]
    moved = WhitePairs(names, pairs.whites[others], pairs.references[others], pairs.observer)
    for check in checks:
        if not check.follows_adaptation:
            yield _LocusInside(hull, channels, check, labels)
        elif len(others):
            yield _AdaptedLocus(hull, channels, check, labels, moved)
