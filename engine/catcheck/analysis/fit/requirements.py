"""What users can require of a fitted matrix, and the proof that a matrix meets it."""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catcheck.analysis.inspect.certificates import certify
from catcheck.analysis.prove.claims import Claim, Colours
from catcheck.arguments.lighting import Lighting
from catcheck.geometry import triangle
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.matrices import apply
from catcheck.geometry.regions import Region
from catcheck.model.checks import CHECKS
from catcheck.model.checks.base import Check
from catcheck.model.checks.linear import SENSOR_CHECK, XYZ_CHECK
from catcheck.model.transforms.von_kries import VonKries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import choose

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
