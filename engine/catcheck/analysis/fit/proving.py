"""Exact verdicts on a matrix that the search found, as it is rounded and printed."""

import functools
from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from catcheck.analysis.fit.constraints import Requirement, WhitePairs
from catcheck.analysis.inspect.certificates import certify
from catcheck.analysis.prove.claims import Claim, Colours
from catcheck.geometry import triangle
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.matrices import apply
from catcheck.geometry.regions import Region
from catcheck.model.checks.builtin import XYZ_CHECK
from catcheck.model.transforms.linear import VonKries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.observers import observer_table

_locus = functools.cache(Colours.of_locus)


class LeastResponse(TypedDict):
    """Where a matrix comes nearest to failing a requirement, or fails it worst.

    The `response` is in `channel`, to the locus sample at `wavelength` nm for `observer`, with
    X + Y + Z = 1. The whites are those of the observer `whites_of`. `light`, `source_xy` and
    `target_xy` are None if the requirement does not depend on them.
    """

    check: str
    channel: str
    response: float
    observer: str
    wavelength: float
    light: str | None
    whites_of: str
    source_xy: list[float] | None
    target_xy: list[float] | None


def rounded(matrix: Floats) -> Floats:
    """The matrix as it is printed and proved: to six decimals, with rows that still sum to 1.

    The rows are ordered from red to blue, by the wavelength at which each sensor peaks.
    """
    peaks = np.argmax(matrix @ observer_table("1931")[1:], axis=1)
    printed = matrix[np.argsort(-peaks, kind="stable")].round(6)
    printed[:, 2] = (1 - printed[:, :2].sum(axis=1)).round(6)
    return printed + 0.0  # turns -0.0 into 0.0


def least_responses(
    matrix: Floats, required: Sequence[Requirement], *by_observer: WhitePairs
) -> list[LeastResponse] | None:
    """Each requirement's least response, decided exactly for all observers' pairs of whites.

    It is None if a white has a response that is not positive, or if the matrix must lie inside
    HPE's triangle and does not.
    """
    for pairs in by_observer:
        if (apply(matrix, np.vstack([pairs.whites, pairs.references])) <= 0).any():
            return None
    must_nest = any(requirement.inside_hpe for requirement in required)
    if must_nest and not triangle.nesting(matrix, locus_samples())["matrix_in_hpe"]:
        return None
    return [
        min(
            (_least_response(matrix, requirement, pairs) for pairs in by_observer),
            key=lambda least: least["response"],
        )
        for requirement in required
    ]


def _least_response(matrix: Floats, requirement: Requirement, pairs: WhitePairs) -> LeastResponse:
    """One requirement's least response for one observer. The reference counts as a light too."""
    check, locus, reference = requirement.check, locus_samples(pairs.observer), pairs.references[0]
    cases = [
        *zip(pairs.names, pairs.whites, pairs.references, strict=True),
        ("the reference", reference, reference),
    ]
    proofs = [
        (certify(check, matrix, white, target, locus), name, white, target)
        for name, white, target in (cases if check.follows_adaptation else cases[:1])
    ]
    proof, name, white, target = min(proofs, key=lambda each: each[0]["margin"])
    adapts = check.follows_adaptation
    return {
        "check": requirement.name,
        "response": proof["margin"],
        **proof["witness"],
        "light": name if adapts else None,
        "whites_of": pairs.observer,
        "source_xy": chromaticity(white).tolist() if adapts else None,
        "target_xy": chromaticity(target).tolist() if adapts else None,
    }


def proved_margins(
    matrix: Floats, required: Sequence[Requirement], *by_observer: WhitePairs
) -> dict[str, float] | None:
    """Each requirement's least response by its name, or None unless all of them are proved."""
    least = least_responses(matrix, required, *by_observer)
    if least is None or any(each["response"] < 0 for each in least):
        return None
    return {each["check"]: each["response"] for each in least}


def failing_pairs(
    matrix: Floats, required: Sequence[Requirement], source: Region, target: Region, observer: str
) -> list[tuple[Floats, Floats]] | None:
    """Try to prove the requirements for all whites of two regions, and list counterexamples.

    Each is the (white, reference) pair of XYZ at which one requirement fails worst. An empty list
    means that the proof succeeded, and None that a requirement was neither proved nor refuted.
    """
    transform, found = VonKries("", matrix), []
    subject = _locus(observer), source, target, 1.0, observer
    if (white := Claim(transform, XYZ_CHECK, *subject).undefined_white()) is not None:
        return [(white, white)]
    for requirement in required:
        verdict, witness = Claim(transform, requirement.check, *subject).decide()
        if verdict == "undecided":
            return None
        if witness:
            found.append((witness.source, witness.target))
    return found
