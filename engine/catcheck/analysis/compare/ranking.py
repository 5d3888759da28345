"""`catcheck.compare`: joins the errors of `accuracy` to the failures of `run`, row by row."""

import operator
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from catcheck.analysis.accuracy import (
    accuracy,
    tuning_notes,
)
from catcheck.analysis.compare.result import CSV_COLUMNS, Comparison, Row, full_table
from catcheck.analysis.compare.robustness import Robustness, robustness
from catcheck.analysis.compare.statistics import (
    MINIMUM_SETS,
    bootstrap_intervals,
    holm,
    pareto_front,
    wilcoxon_p_values,
)
from catcheck.analysis.record import json_ready
from catcheck.analysis.run import run
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatricesLike, MatrixLike, resolve_matrices, resolve_matrix
from catcheck.arguments.values import as_list, whole_number
from catcheck.model.checks import DEFAULT_CHECKS
from catcheck.model.transforms.base import Transform
from catcheck.study.descriptions import departures
from catcheck.study.options import StudyOptions, takes_study_options
from catcheck.study.planning import NoVolumeError, require_one_cell
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import warn
from catcheck_datasets.files import output_path, protecting_inputs
from catcheck_datasets.visual import DataLike

_NOT_INDEPENDENT = (
    "Sets from one study are not independent, so the p-values and intervals are optimistic."
)


@protecting_inputs
@takes_study_options(without=["volume"], checks=DEFAULT_CHECKS[0])
def compare(
    matrices: MatricesLike = "paper",
    illuminants: LightsLike | None = None,
    *,
    data: DataLike = None,
    formula: str = "cielab",
    against: MatrixLike | None = None,
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    progress: bool = False,
    **plan: Any,
) -> Comparison:
    """Rank transforms by accuracy, with statistics, beside how much each turns negative.

    Parameters
    ----------
    matrices, illuminants
        As for `run`.
    data, formula
        As for `accuracy`. Each set keeps its own degree of adaptation.
    against
        The matrix that the others are tested against; by default the first. One that is not among
        them gets a row too.
    seed
        The seed for the bootstrap's resamples. The same seed gives the same intervals.
    output
        A table to write: .tex (booktabs), .md, .csv or .html.
    progress
        Show a bar, on a terminal or in a notebook.
    reference, degree, surround, colours, rgb_space, scale, checks, threshold
        As for `run`. These and the next bear on the failures, never on the error. Every check is
        reported, on `optimal` or else on the first set, and the first ranks. By default that is
        `xyz` alone.
    accept_clipping, observer, step, lightness, tolerance, whites, adapting_luminance
        As for `run`.

    Returns
    -------
    Comparison
        A row for each transform, with its error, its statistics and its failures.

    Examples
    --------
    >>> rows = catcheck.compare(["new", "cat02"], "A").rows
    >>> [(row["matrix"], row["illuminants_failed"], row["pareto"]) for row in rows]
    [('cat02', 1, True), ('new', 0, True)]
    """
    path = None if output is None else output_path(output, TABLE_FORMATS)
    seed = whole_number(seed, "seed", 0, 2**32)
    given = plan | {"matrices": matrices, "illuminants": illuminants}
    require_one_cell(StudyOptions.among(given), "compare")
    transforms, baseline = _with_baseline(matrices, against)
    scores = accuracy(transforms, data, formula=formula)
    errors = np.array([list(each["means"].values()) for each in scores.sets]).T
    if len(scores.sets) < MINIMUM_SETS:
        warn(
            f"With {plural(len(scores.sets), 'set')} no p-value can fall below 0.05, and the "
            f"intervals mean little. That takes at least {MINIMUM_SETS}."
        )
    # As a list, since it may be read twice.
    plan["checks"] = as_list(plan.get("checks", DEFAULT_CHECKS[0]), "checks")
    try:
        results = run(transforms, illuminants, volume=True, progress=progress, **plan)
    except NoVolumeError:
        results = run(transforms, illuminants, progress=progress, **plan)
    cell = results._findings.only_cell
    colours = cell.plan.set_with_planes or cell.plan.colour_sets[0]
    failing = robustness(results._findings, colours)
    rows = _rows(cell.plan.transforms.names, errors, failing, baseline, seed)
    found = Comparison(
        rows=sorted(rows, key=lambda row: row["error"]),
        against=rows[baseline]["matrix"],
        data=scores.data,
        sets=len(scores.sets),
        check=cell.plan.checks[0].name,
        colours=colours.name,
        reference=cell.reference.name,
        illuminants=max(row["illuminants"] for row in cell.totals_of(colours)),
        notes=[_NOT_INDEPENDENT, *tuning_notes(scores.tuned), *failing.notes],
        formula=scores.formula,
        ranked_by=failing.ranked_by,
        tuned=scores.tuned,
        conditions=departures(cell.plan),
    )
    if path:
        table = full_table(found)
        others = [column.key for column in table.columns if column.key not in CSV_COLUMNS]
        write_table(path, table, table.select([*CSV_COLUMNS, *others]))
    return found


def _with_baseline(matrices: MatricesLike, against: MatrixLike | None) -> tuple[Any, int]:
    """The transforms, and the index of the one that the others are tested against.

    That one is appended if it is not already among them.
    """
    transforms: list[Transform] = list(resolve_matrices(matrices))
    names = [transform.name for transform in transforms]
    if against is None or (isinstance(against, str) and against in names):
        return transforms, 0 if against is None else names.index(against)
    (baseline,) = resolve_matrix(against)
    key = operator.attrgetter("fingerprint" if baseline.is_users_code else "argument")
    for index, transform in enumerate(transforms):
        if key(transform) == key(baseline):
            return transforms, index
    return [*transforms, baseline], len(transforms)


def _rows(
    names: Sequence[str], errors: Floats, failing: Robustness, baseline: int, seed: int
) -> list[Row]:
    """A `Row` for each transform, in the order of `names`, with its accuracy and its failures.

    `errors` has shape (transforms, sets). `baseline` is the index of the transform that the others
    are tested against, and `seed` is for the bootstrap.
    """
    means, intervals = errors.mean(axis=1), bootstrap_intervals(errors, seed)
    p_values = wilcoxon_p_values(errors, baseline)
    corrected = holm(p_values)
    on_front = pareto_front(means, failing.shares)
    return [
        {
            "matrix": name,
            "error": float(means[index]),
            "interval": None if np.isnan(intervals[index, 0]) else intervals[index].tolist(),
            "p_value": json_ready(p_values[index]),
            "p_holm": json_ready(corrected[index]),
            "illuminants_failed": checks[0]["illuminants_failed"],
            "lowest": checks[0]["lowest"],
            "volume_percent": checks[0]["volume_percent"],
            "pareto": None if np.isnan(failing.shares[index]) else bool(on_front[index]),
            "failed_percent": failing.failed_percent[index],
            "checks": checks,
        }
        for index, (name, checks) in enumerate(zip(names, failing.checks, strict=True))
    ]
