"""What is said about the default run, which repeats the study of Li, Perales et al.

Its screen is the first that anyone sees. The paper made only the check `xyz`, so the plain verdict
that every matrix fails would seem to contradict it.
"""

import dataclasses
from typing import Any

from catcheck.model.checks import DEFAULT_CHECKS
from catcheck.study.findings import Findings
from catcheck.study.published import LIKELY_DEGREE, published_table
from catcheck.study.rerun import rerun
from catcheck.study.run_tables import published_tables
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, deviation
from catcheck_datasets import published

_XYZ, _HPE = range(2)  # among the plan's checks


def is_default_run(findings: Findings) -> bool:
    """Whether a study gives the paper's Tables 3 and 4 and their conclusion, and the check hpe."""
    plan = findings.plan
    if (
        plan.cell_count > 1
        or plan.transforms.names != tuple(published.TABLE_4)
        or len(plan.transforms.users_cone_matrices)
        or tuple(check.name for check in plan.checks) != DEFAULT_CHECKS
    ):
        return False
    tables = [published_table(findings.only_cell, c, plan.checks[_XYZ]) for c in plan.colour_sets]
    safe_in_print = [name for name, (lights, _) in published.TABLE_4.items() if not lights]
    return (
        [table and table.number for table in tables] == [3, 4]
        and _passing(findings, _XYZ) == safe_in_print
        and not findings.verdicts.named("passes")
    )


def _passing(findings: Findings, check: int) -> list[str]:
    """The names of the matrices that pass one check."""
    verdicts = zip(findings.plan.transforms.names, findings.verdicts.by_test, strict=True)
    return [name for name, own in verdicts if own[check].passes]


def answer(findings: Findings) -> str:
    """The paper's finding, and then what the second check adds to it."""
    safe = abridged(_passing(findings, _XYZ))
    return (
        f"As the CAT02 paper found, only its matrix '{safe}' keeps X, Y and Z from turning "
        f"negative. We find that '{safe}' still turns cone responses negative, so none of the "
        f"{len(findings.plan.transforms)} matrices is safe in both ways."
    )


def beyond_the_paper(findings: Findings) -> str:
    """The results of the check hpe, which no table on the screen has."""
    cell, passing = findings.only_cell, _passing(findings, _HPE)
    lights = cell.failed_in_all_sets()[..., _HPE].astype(bool).sum(axis=0)
    failing = [
        f"{name} under {count} lights"
        for name, count in zip(cell.plan.transforms.names, lights, strict=True)
        if name not in passing
    ]
    return (
        f"Cone responses (the check hpe) turn negative with {abridged(failing)}. Only the matrix "
        f"{abridged(passing)} passes that check."
    )


def tables(findings: Findings) -> list[Table]:
    """Tables 3 and 4 beside the published ones. Table 4 is also counted at `LIKELY_DEGREE`."""
    plan = findings.plan
    table_3, table_4 = (
        table.without(["negative"]) for table in published_tables(findings.only_cell).values()
    )
    optimal = plan.colour_sets[1]
    partly = dataclasses.replace(
        plan, degrees=(LIKELY_DEGREE,), colour_sets=(optimal,), checks=plan.checks[:1], volume=False
    )
    totals = rerun(partly, findings, threads=1).only_cell.totals()
    gaps = [deviation(row["failed"], published.TABLE_4[row["matrix"]][1]) for row in totals]
    degree = f"{LIKELY_DEGREE:.2f}"
    added: dict[Column, list[Any]] = {
        Column("lights", COUNT, f"lights\nat {degree}"): [r["illuminants_failed"] for r in totals],
        Column("colours", COUNT, f"colours\nat {degree}"): [row["failed"] for row in totals],
        Column("deviation", "+.2%", "from\nprint"): gaps,
    }
    largest = max(abs(gap) for gap in gaps if gap is not None)
    notes = [
        f"The paper seems to have adapted to degree {degree} here (`catcheck run --degree auto`), "
        "and not fully.",
        f"The counts are then within {largest:.2%} of print. The rest is likely its sampling, "
        "which it does not state.",
    ]
    columns, values = [*table_4.columns, *added], [*table_4.values, *added.values()]
    return [table_3, dataclasses.replace(table_4, columns=columns, values=values, notes=notes)]
