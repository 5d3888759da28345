"""What a fitted matrix can be required to do, and the constraints that follow from it."""

import functools
import itertools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, NotRequired, TypedDict

import numpy as np

from catcheck.analysis.fit.error import transforms_and_slopes
from catcheck.analysis.inspect.certificates import certify
from catcheck.analysis.prove.claims import Claim, Colours
from catcheck.arguments.lighting import Lighting
from catcheck.geometry import triangle
from catcheck.geometry.locus import hull_indices, locus_samples
from catcheck.geometry.matrices import apply, inverse
from catcheck.geometry.regions import Region
from catcheck.geometry.triangle import PRIMARIES
from catcheck.model.checks import CHECKS
from catcheck.model.checks.base import Check
from catcheck.model.checks.builtin import SENSOR_CHECK, XYZ_CHECK
from catcheck.model.transforms.linear import VonKries
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.colorimetry import chromaticity, unit_sum
from catcheck_datasets.errors import choose
from catcheck_datasets.matrices import HPE

# What users can require of a fitted matrix, and the proof that a matrix meets it.

FIRST_WHITES = 12  # of each region


class Requirement(NamedTuple):
    """Every real colour passes the check, under each light."""

    name: str
    check: Check
    inside_hpe: bool = False  # and the matrix's triangle lies inside HPE's


REQUIREMENTS = (
    *(Requirement(check.name, check) for check in CHECKS if check.is_linear),
    Requirement("nested", SENSOR_CHECK, inside_hpe=True),
)


def find_requirement(word: str) -> Requirement:
    by_name = {requirement.name: requirement for requirement in REQUIREMENTS}
    return by_name[choose("requirement", word, by_name)]


class Pairs(NamedTuple):
    """Some whites, each with its reference. The search keeps the matrix safe for these."""

    names: list[str]
    whites: Floats
    references: Floats

    @classmethod
    def of_lights(cls, lighting: Lighting) -> "Pairs":
        references = np.full(lighting.whites.shape, lighting.reference)
        return cls(lighting.names, lighting.whites, references)

    @classmethod
    def of_regions(cls, source: Region, target: Region) -> "Pairs":
        """A few to start from. Proofs add the others that matter."""
        whites, references = (
            each.whites[:: len(each.whites) // FIRST_WHITES + 1].astype(float)
            for each in (source, target)
        )
        return cls([], *np.empty((2, 0, 3))).adding(list(itertools.product(whites, references)))

    def adding(self, pairs: Sequence[tuple[Floats, Floats]]) -> "Pairs":
        whites, references = np.array(pairs, float).swapaxes(0, 1)
        names = ["xy:{:.4f},{:.4f}".format(*xy) for xy in chromaticity(whites)]
        return Pairs(
            self.names + names,
            np.vstack([self.whites, whites]),
            np.vstack([self.references, references]),
        )


def proved_margins(
    matrix: Floats, required: Sequence[Requirement], pairs: Pairs
) -> dict[str, float] | None:
    """Each requirement's least margin by exact certificate, or None if one does not hold."""
    whites = np.vstack([pairs.whites, pairs.references[:1]])
    references = np.vstack([pairs.references, pairs.references[:1]])
    if (apply(matrix, np.vstack([whites, references])) <= 0).any():
        return None
    locus, all_cases = locus_samples(), list(zip(whites, references, strict=True))
    margins = {}
    for name, check, inside_hpe in required:
        cases = all_cases if check.follows_adaptation else all_cases[:1]
        proofs = [certify(check, matrix, *case, locus) for case in cases]
        if not all(proof["safe"] for proof in proofs):
            return None
        if inside_hpe and not triangle.nesting(matrix, locus)["matrix_in_hpe"]:
            return None
        margins[name] = min(proof["margin"] for proof in proofs)
    return margins


def failing_pairs(
    matrix: Floats, required: Sequence[Requirement], source: Region, target: Region
) -> list[tuple[Floats, Floats]] | None:
    """Whites of the regions that break a requirement. None if there is no proof either way."""
    transform, colours, found = VonKries("", matrix), _locus(), []
    white = Claim(transform, XYZ_CHECK, colours, source, target).undefined_white()
    if white is not None:
        return [(white, white)]
    for requirement in required:
        verdict, witness = Claim(transform, requirement.check, colours, source, target).decide()
        if verdict == "undecided":
            return None
        if witness:
            found.append((witness.source, witness.target))
    return found


_locus = functools.cache(Colours.of_locus)


# What a fitted matrix must satisfy, as numbers that may not be negative.
#
# Each number is the response of one *row*, which depends on the matrix, to one fixed *sample*.
# There are tens of thousands and a handful bind, so the search asks for the gradients of a few
# only.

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
