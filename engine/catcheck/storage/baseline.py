"""An earlier result file or CSV report, against which a new run is gated."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from catcheck.storage.baseline_csv import SAME_STUDY, read_csv_baseline
from catcheck.storage.identity import OF_THE_MATRICES, differences
from catcheck.storage.reading import is_hdf5, read_findings
from catcheck.study.gate import Baseline
from catcheck.study.plan import Plan
from catcheck.text.table_views import unmarked
from catcheck.text.wording import abridged
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import expanded


def read_baseline(given: str | os.PathLike[str], plan: Plan, continued: Path | None) -> Baseline:
    """It must be the same study, complete, though its matrices may have other numbers.

    It may be the file that the run has `continued`, since that keeps every count but a
    function's.
    """
    path = expanded(given)
    ours: Sequence[str] = plan.transforms.names
    if is_hdf5(path):
        is_output = continued is not None and continued.resolve() == path.resolve()
        theirs, baseline = _read_result_file(path, plan, is_output)
    else:
        theirs, baseline = read_csv_baseline(path, plan)
        ours = list(map(unmarked, ours))
    return baseline.reordered(axis=4, order=_partners(ours, theirs))


def _read_result_file(path: Path, plan: Plan, is_output: bool) -> tuple[Sequence[str], Baseline]:
    """The names of the file's matrices, and its rows. The same study has its lights in order."""
    findings = read_findings(path, is_output and not plan.transforms.has_users_code)
    ignored = list(OF_THE_MATRICES)
    if not any(each.follows_whites for each in (*plan.transforms, *findings.plan.transforms)):
        ignored.append("reference")  # a finished matrix is applied whatever that is
    if changes := differences(findings.plan, plan, ignored):
        raise InputError(
            f"The baseline {path} is another study ({'; '.join(changes)}). {SAME_STUDY}"
        )
    if findings.partial:
        raise InputError(f"The baseline {path} is not finished. Run its command again first.")
    if findings.missing_measures:
        raise InputError(
            f"The baseline {path} was written before catcheck stored negative and lowest. "
            "Compute it again with --overwrite."
        )
    if findings.plan.undefined.any():
        raise InputError(f"The baseline {path} has undefined pairs, so its counts are incomplete.")
    sets = findings.plan.colour_sets
    failed = np.array([findings.failed(colours) for colours in sets])
    negative = np.array([findings.negative(colours) for colours in sets])
    lowest = np.array([findings.lowest(colours) for colours in sets])
    return findings.plan.transforms.names, Baseline(
        failed, negative, lowest, np.zeros(lowest.shape)
    )


def _partners(ours: Sequence[str], theirs: Sequence[str]) -> list[int]:
    """For each matrix of the new study, the place of its partner in the baseline."""
    if len(ours) == len(theirs) == 1:
        return [0]
    if unpaired := sorted(set(ours) ^ set(theirs)):
        raise InputError(
            f"Matrices are paired with the baseline's by name, and these have no partner: "
            f"{abridged(unpaired)}."
        )
    places = {name: place for place, name in enumerate(theirs)}
    return [places[name] for name in ours]
