"""Whether each transform of a study can be relied on."""

from typing import Literal

import numpy as np

from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck.study.samples import comparable
from catcheck_datasets.arrays import Flags

Outcome = Literal["passes", "fails", "open"]


def fair_checks(plan: Plan) -> list[int]:
    """The places of the checks that no real colour fails before it is adapted."""
    samples = plan.sampling.grid.matching.T
    return [k for k, check in enumerate(plan.checks) if check.passes_all_mixtures(samples)]


def failing(findings: Findings) -> Flags:
    """By case, matrix and check: whether a colour fails, or a result is not finite."""
    return (findings.failed_in_all_sets() > 0) | findings.not_finite()


def outcomes(findings: Findings) -> list[Outcome]:
    """For each transform, over all cells.

    It is open if nothing failed, but the test is incomplete, the file is not to be trusted, the
    transform has a caution, or some surface between the sampled ones is known to fail.
    """
    plan = findings.plan
    fails = np.asarray(failing(findings).any(axis=(0, 1, 2, 4)))
    is_sure = comparable(findings) & (not findings.faults)
    for cell in findings.cells:
        if not (is_sure & ~fails).any():
            break
        is_sure &= cell.conclusive()
    if plan.set_with_planes:
        worst = findings.worst[..., fair_checks(plan), :]
        is_sure &= ~np.any(worst < -plan.threshold, axis=(0, 1, 2, 4, 5))
    return [
        "fails" if failed else "passes" if sure else "open"
        for failed, sure in zip(fails, is_sure, strict=True)
    ]
