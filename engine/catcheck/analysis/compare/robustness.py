"""How much each transform of a comparison fails, by one measure that suits them all."""

import dataclasses
from typing import NamedTuple, TypedDict

import numpy as np

from catcheck.geometry.locus import locus_samples
from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.verdict import VerdictKeys
from catcheck.study.cell import Cell
from catcheck.study.findings import Findings
from catcheck.text.wording import abridged
from catcheck_datasets.arrays import Floats

_CLEARLY_OUTSIDE = 1e-3  # a response this far below zero, at X + Y + Z = 1


class CheckResult(VerdictKeys):
    """How one transform does in one check.

    The verdict is that of `run`, on all the colour sets. The figures are for the one set that
    `Comparison.colours` names.
    """

    check: str
    illuminants_failed: int
    lowest: float | None
    volume_percent: float | None  # the mean over the lights


class Robustness(NamedTuple):
    """How much each transform fails. All but `ranked_by` and `notes` have an entry for each."""

    checks: list[list[CheckResult]]
    failed_percent: list[float | None]  # of the colours, in the first check
    ranked_by: str  # "volume_percent" or "failed_percent"
    shares: Floats  # by that measure; NaN for a transform that is unranked
    notes: list[str]


def robustness(findings: Findings, colours: ColourSet, with_volumes: Findings) -> Robustness:
    """Measure the failures of each transform on a colour set, from a run with one cell.

    The first check ranks: by the failing share of the solid's volume if any transform has one, or
    else by the share of colours that fail. Both are percentages. The notes explain every exception.
    `with_volumes` is the run that measured the volumes, which may be the same one.
    """
    cell, verdicts = findings.only_cell, findings.verdicts
    plan, count = cell.plan, len(cell.plan.transforms)
    gamuts = [check.name for check in plan.checks if _is_a_gamut(check, cell)]
    notes = [
        f"Real colours fail {name} even with no adaptation, so a volume would mostly measure the "
        "gamut, and none is given. Its lowest value includes those colours; its counts do not."
        for name in gamuts
    ]
    volumes = {
        (row["matrix"], row["check"]): row["mean_percent"]
        for row in with_volumes.only_cell.volume_shares()
        if row["check"] not in gamuts
    }
    totals = cell.totals_of(colours)  # those of the first check come first
    checks: list[list[CheckResult]] = [
        [
            {
                "check": total["check"],
                "illuminants_failed": total["illuminants_failed"],
                "lowest": total["lowest"],
                "volume_percent": volumes.get((total["matrix"], total["check"])),
                **verdict.to_dict(),
            }
            for total, verdict in zip(totals[index::count], verdicts.by_test[index], strict=True)
        ]
        for index in range(count)
    ]
    failed = [100 * t["failed"] / t["tested"] if t["tested"] else None for t in totals[:count]]
    shares = np.array([first["volume_percent"] for first, *_ in checks], float)
    if np.isnan(shares).all():
        ranked_by, shares = "failed_percent", np.array(failed, float)
    else:
        ranked_by = "volume_percent"
        if proved := [
            index for index in range(count) if np.isnan(shares[index]) and _cannot_fail(cell, index)
        ]:
            shares[proved] = 0
            names = abridged([plan.transforms.names[index] for index in proved])
            notes.append(f"Ranked with a volume of 0 by proof, as real colours stay real: {names}.")
    notes += [f"CAUTION: {each['message']}" for each in plan.cautions if not each["disqualifies"]]
    reasons = _reasons_not_to_rank(findings, shares)
    for reason, indices in reasons.items():
        shares[indices] = np.nan
        names = abridged([plan.transforms.names[index] for index in indices])
        notes.append(f"Unranked: {names}, as {reason}.")
    return Robustness(checks, failed, ranked_by, shares, notes)


def _is_a_gamut(check: Check, cell: Cell) -> bool:
    """Whether a check is linear and fails real colours with no adaptation, as an RGB gamut does."""
    conditions = dataclasses.replace(cell.conditions(0), threshold=_CLEARLY_OUTSIDE)
    locus = locus_samples(conditions.observer).unit
    return check.is_linear and bool(check.fails_unadapted(locus, conditions).any())


def _cannot_fail(cell: Cell, matrix: int) -> bool:
    """Whether it is proved that no surface fails the first check with transform number `matrix`."""
    check, locus = cell.plan.checks[0], locus_samples(cell.conditions(0).observer)
    return (
        cell.plan.transforms[matrix].keeps_colours_real
        and check.follows_adaptation
        and check.passes_all_mixtures(locus.xyz)
    )


def _reasons_not_to_rank(findings: Findings, shares: Floats) -> dict[str, list[int]]:
    """Map each reason for not ranking a transform to the indices of those it first applies to."""
    not_finite = np.logical_or.reduce(findings.not_finite(), axis=(0, 1, 2, 4))
    reasons: dict[str, list[int]] = {}
    for matrix in range(len(shares)):
        causes = findings.verdicts.gaps(matrix, 0)  # the first check ranks
        if not_finite[matrix]:
            causes.append("some outputs are not finite")
        if np.isnan(shares[matrix]):
            causes.append("only a linear transform has a volume")
        if causes:
            reasons.setdefault(causes[0], []).append(matrix)
    return reasons


class LeastFailing(TypedDict):
    """The transform that fails least, and how many colours fail, over all sets and checks."""

    matrix: str
    failed: int
    checks: list[CheckResult]


def least_failing(findings: Findings, failing: Robustness) -> LeastFailing | None:
    """Of the transforms that fail, the one with the fewest failing colours. None if there is none.

    One with a gap in its test is left out, since its count may be too low.
    """
    failed = findings.only_cell.failed_in_all_sets().sum(axis=(0, 2))
    for index in np.argsort(failed, kind="stable").tolist():
        checks = failing.checks[index]
        has_gap = any(findings.verdicts.gaps(index, check) for check in range(len(checks)))
        if findings.verdicts.outcomes[index] == "fails" and not has_gap:
            name = findings.plan.transforms.names[index]
            return {"matrix": name, "failed": int(failed[index]), "checks": checks}
    return None
