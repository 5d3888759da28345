"""`catcheck.compare`: score the matrices, run them, and join the two."""

import operator
import os
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from catcheck.analysis.accuracy import accuracy
from catcheck.analysis.compare import statistics
from catcheck.analysis.record import Record, json_ready
from catcheck.analysis.run import run
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatricesLike, MatrixLike, resolve_matrices, resolve_matrix
from catcheck.arguments.values import as_list, whole_number
from catcheck.model.checks import DEFAULT_CHECKS
from catcheck.model.transforms.base import Transform
from catcheck.study.cell import Cell, Total
from catcheck.study.options import StudyOptions
from catcheck.study.planning import NoVolumeError, require_one_cell
from catcheck.study.results import findings_of
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, format_share, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import warn
from catcheck_datasets.files import output_path, protecting_inputs
from catcheck_datasets.visual import DataLike

CSV_COLUMNS = (
    *("matrix", "error", "p_value", "p_holm", "illuminants_failed", "lowest", "volume_percent"),
    *("pareto", "interval_low", "interval_high"),
)


class Row(TypedDict):
    matrix: str
    error: float
    interval: list[float] | None
    p_value: float | None
    p_holm: float | None
    illuminants_failed: int
    lowest: float | None
    volume_percent: float | None  # the mean over the lights
    pareto: bool | None  # None if it is unranked


@dataclass(frozen=True, eq=False)
class Comparison(Record):
    """What `compare` returns. The `rows` run from the most accurate to the least."""

    rows: list[Row]
    against: str
    data: str
    sets: int
    check: str
    colours: str
    reference: str
    illuminants: int
    notes: list[str]


def comparison_table(found: Comparison) -> Table:
    caption = (
        f"Mean ΔE*ab on {found.data}, with a 95% bootstrap interval; p is the two-sided Wilcoxon "
        f"signed-rank test against {found.against}. Failures are of the {found.check} check on the "
        f"{found.colours} colours, adapted from {plural(found.illuminants, 'light')} to "
        f"{found.reference}; the volume is the mean share of the object-colour solid."
    )
    columns = [
        Column("matrix"),
        Column("error", ".2f", "ΔE*ab"),
        Column("interval_low", ".2f", "95%\ninterval"),
        Column("interval_high", ".2f", joined="–{}"),
        Column("p_value", ".2g", "p"),
        Column("p_holm", ".2g", "p\n(Holm)"),
        Column("illuminants_failed", COUNT, "lights\nfailing"),
        Column("lowest", ".3g"),
        Column("volume_percent", format_share, "volume"),
        Column("pareto", heading="Pareto", missing="unranked"),
    ]
    rows = []
    for row in found.rows:
        low, high = row["interval"] or (None, None)
        rows.append({**row, "interval_low": low, "interval_high": high})
    return Table.from_rows(columns, rows, "Accuracy and robustness", caption, found.notes)


@protecting_inputs
def compare(
    matrices: MatricesLike = "paper",
    illuminants: LightsLike | None = None,
    *,
    data: DataLike = None,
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
    data
        Corresponding colours, as for `accuracy`. Each set keeps its own degree of adaptation.
    against
        The matrix that the others are tested against; by default the first. One that is not among
        them gets a row too.
    seed
        For the bootstrap.
    output
        A table to write: .tex (booktabs), .md, .csv or .html.
    progress
        Show a bar, if standard error is a terminal.
    plan
        Any other argument of `run` that says what is tested. Only the first check counts, on
        `optimal` or else on the first set.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> rows = catcheck.compare(["new", "cat02"], "A").rows
    >>> [(row["matrix"], row["illuminants_failed"], row["pareto"]) for row in rows]
    [('cat02', 1, True), ('new', 0, True)]
    """
    path = None if output is None else output_path(output, TABLE_FORMATS)
    seed = whole_number(seed, "seed", 0, 2**32)
    require_one_cell(StudyOptions.among(plan), "compare")
    transforms, baseline = _with_baseline(matrices, against)
    scores = accuracy(transforms, data)
    errors = np.array([list(each["means"].values()) for each in scores.sets]).T
    if len(scores.sets) < statistics.LEAST_SETS:
        warn(
            f"With {plural(len(scores.sets), 'set')} no p-value can fall below 0.05, and the "
            f"intervals mean little. That takes at least {statistics.LEAST_SETS}."
        )
    plan["checks"] = as_list(plan.get("checks", DEFAULT_CHECKS), "checks")[:1]
    plan.pop("volume", None)
    try:
        results = run(transforms, illuminants, volume=True, progress=progress, **plan)
    except NoVolumeError:
        results = run(transforms, illuminants, progress=progress, **plan)
    cell = findings_of(results).only_cell
    colours = cell.plan.set_with_planes or cell.plan.colour_sets[0]
    totals = cell.totals_of(colours)
    found = Comparison(
        rows=sorted(_rows(cell, totals, errors, baseline, seed), key=lambda row: row["error"]),
        against=totals[baseline]["matrix"],
        data=scores.data,
        sets=len(scores.sets),
        check=totals[0]["check"],
        colours=colours.name,
        reference=totals[0]["reference"],
        illuminants=max(row["illuminants"] for row in totals),
        notes=_notes(cell),
    )
    if path:
        table = comparison_table(found)
        write_table(path, table, table.select(CSV_COLUMNS))
    return found


def _with_baseline(matrices: MatricesLike, against: MatrixLike | None) -> tuple[Any, int]:
    """The transforms, and the place of the one that the others are tested against."""
    transforms: list[Transform] = list(resolve_matrices(matrices))
    names = [transform.name for transform in transforms]
    if against is None or (isinstance(against, str) and against in names):
        return transforms, 0 if against is None else names.index(against)
    (baseline,) = resolve_matrix(against)
    key = operator.attrgetter("fingerprint" if baseline.is_users_code else "argument")
    for place, transform in enumerate(transforms):
        if key(transform) == key(baseline):
            return transforms, place
    return [*transforms, baseline], len(transforms)


def _rows(cell: Cell, totals: list[Total], errors: Floats, baseline: int, seed: int) -> list[Row]:
    means, intervals = errors.mean(axis=1), statistics.intervals(errors, seed)
    p_values = statistics.p_values(errors, baseline)
    corrected = statistics.holm(p_values)
    shares = [row["mean_percent"] for row in cell.volume_shares()] or [None] * len(totals)
    # One without a volume counts as 0 if nothing fails. An incomplete test is not ranked.
    volumes = np.array(shares, float)
    volumes[np.isnan(volumes) & ~cell.failed_in_all_sets().any(axis=(0, 2))] = 0
    volumes[~cell.conclusive()] = np.nan
    on_front = statistics.pareto_front(means, volumes)
    return [
        {
            "matrix": total["matrix"],
            "error": float(means[m]),
            "interval": None if np.isnan(intervals[m, 0]) else intervals[m].tolist(),
            "p_value": json_ready(p_values[m]),
            "p_holm": json_ready(corrected[m]),
            "illuminants_failed": total["illuminants_failed"],
            "lowest": total["lowest"],
            "volume_percent": shares[m],
            "pareto": None if np.isnan(volumes[m]) else bool(on_front[m]),
        }
        for m, total in enumerate(totals)
    ]


def _notes(cell: Cell) -> list[str]:
    notes = [
        "Sets from one study are not independent, so the p-values and intervals are optimistic."
    ]
    names = cell.plan.transforms.names
    if incomplete := [names[m] for m in np.flatnonzero(~cell.conclusive())]:
        notes.append(f"Some lights are undefined or untested for {abridged(incomplete)}.")
    return notes
