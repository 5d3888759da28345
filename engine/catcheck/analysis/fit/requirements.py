"""What users can require of a fitted matrix, and the proof that a matrix meets it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catcheck.analysis.inspect.certificates import certify
from catcheck.arguments.lighting import Lighting
from catcheck.geometry import triangle
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.matrices import apply
from catcheck.model.checks import CHECKS
from catcheck.model.checks.base import Check
from catcheck.model.checks.linear import SENSOR_CHECK
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import choose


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


def proved_margins(
    matrix: Floats, required: Sequence[Requirement], lighting: Lighting
) -> dict[str, float] | None:
    """Each requirement's least margin by exact certificate, or None if one does not hold."""
    whites = np.vstack([lighting.whites, lighting.reference])
    if (apply(matrix, whites) <= 0).any():
        return None
    locus = locus_samples()
    margins = {}
    for name, check, inside_hpe in required:
        cases = whites if check.follows_adaptation else whites[:1]
        proofs = [certify(check, matrix, white, lighting.reference, locus) for white in cases]
        if not all(proof["safe"] for proof in proofs):
            return None
        if inside_hpe and not triangle.nesting(matrix, locus)["matrix_in_hpe"]:
            return None
        margins[name] = min(proof["margin"] for proof in proofs)
    return margins
