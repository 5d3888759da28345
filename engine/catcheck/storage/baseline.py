"""An earlier result file, against which a new run is gated."""

import os
from pathlib import Path

from catcheck.storage.identity import differences
from catcheck.storage.reading import read_findings
from catcheck.study.gate import Baseline
from catcheck.study.plan import Plan
from catcheck.text.wording import abridged
from catcheck_datasets.errors import InputError


def read_baseline(given: str | os.PathLike[str], plan: Plan, continued: Path | None) -> Baseline:
    """It must be the same study, complete, though its matrices may have other numbers.

    It may be the file that the run has `continued`, since that keeps every count but a
    function's.
    """
    path = Path(given).expanduser()
    is_output = continued is not None and continued.resolve() == path.resolve()
    findings = read_findings(path, is_output and not plan.transforms.has_users_code)
    ignored = ["matrices", "kinds", "fingerprints"]
    if not any(each.follows_whites for each in (*plan.transforms, *findings.plan.transforms)):
        ignored.append("reference")  # a finished matrix is applied whatever that is
    if changes := differences(findings.plan, plan, ignored):
        raise InputError(f"The baseline {path} is another study ({'; '.join(changes)}).")
    if findings.partial:
        raise InputError(f"The baseline {path} is not finished. Run its command again first.")
    if findings.missing_measures:
        raise InputError(
            f"The baseline {path} was written before catcheck stored negative and lowest. "
            "Compute it again with --overwrite."
        )
    if findings.plan.undefined.any():
        raise InputError(f"The baseline {path} has undefined pairs, so its counts are incomplete.")
    ours, theirs = plan.transforms.names, findings.plan.transforms.names
    if len(ours) == len(theirs) == 1:
        return Baseline(findings, [0])
    if unpaired := sorted(set(ours) ^ set(theirs)):
        raise InputError(
            f"Matrices are paired with the baseline's by name, and these have no partner: "
            f"{abridged(unpaired)}."
        )
    places = {name: place for place, name in enumerate(theirs)}
    return Baseline(findings, [places[name] for name in ours])
