"""`catcheck.compare`: rank transforms by their accuracy, and by how much they turn negative.

The errors come from `accuracy` and the failures from `run`. This module adds the statistics on the
errors, chooses one measure of failure for all transforms, and finds the Pareto front of the two.
`Comparison` is the result.
"""

import dataclasses
import operator
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

import numpy as np

from catcheck.analysis.accuracy import (
    MAXIMUM_RANKED,
    accuracy,
    most_accurate_sentence,
    tuning_notes,
)
from catcheck.analysis.record import Record, json_ready
from catcheck.analysis.run import run
from catcheck.arguments.lights import LightsLike
from catcheck.arguments.matrices import MatricesLike, MatrixLike, resolve_matrices, resolve_matrix
from catcheck.arguments.values import as_list, whole_number
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.spaces import FORMULA_NAMES
from catcheck.model.checks import DEFAULT_CHECKS
from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.transforms.base import Transform
from catcheck.model.verdict import VerdictKeys, overall
from catcheck.study.cell import Cell
from catcheck.study.descriptions import departures
from catcheck.study.findings import Findings
from catcheck.study.options import StudyOptions, takes_study_options
from catcheck.study.planning import NoVolumeError, require_one_cell
from catcheck.text.summary import Summary
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, format_share, plural
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import warn
from catcheck_datasets.files import output_path, protecting_inputs
from catcheck_datasets.visual import DataLike

RESAMPLES = 9_999
MINIMUM_SETS = 6  # with fewer, no two-sided Wilcoxon p can fall below 0.05
_CLEARLY_OUTSIDE = 1e-3  # a response this far below zero, at X + Y + Z = 1
CSV_COLUMNS = (
    *("matrix", "error", "p_value", "p_holm", "illuminants_failed", "lowest", "volume_percent"),
    *("pareto", "interval_low", "interval_high"),
)
_NOT_INDEPENDENT = (
    "Sets from one study are not independent, so the p-values and intervals are optimistic."
)


def bootstrap_intervals(errors: Floats, seed: int) -> Floats:
    """The 95% percentile bootstrap interval of each matrix's mean error over the sets.

    `errors` has shape (matrices, sets), and the result (matrices, 2). It is NaN for a single set.
    Every matrix gets the same resamples, so its interval does not depend on the other matrices.
    """
    from scipy.stats import bootstrap  # slow to import

    if errors.shape[1] < 2:
        return np.full((len(errors), 2), np.nan)
    intervals = []
    # Blocks of matrices and batches of resamples bound the memory, and do not affect the result.
    for block in np.array_split(errors, len(errors) // 500 + 1):
        result = bootstrap(
            (block,),
            np.mean,
            axis=-1,
            n_resamples=RESAMPLES,
            batch=1_000_000 // block.size + 1,
            method="percentile",
            random_state=np.random.default_rng(seed),  # SciPy 1.14 has no `rng`
        )
        intervals.append(np.column_stack(result.confidence_interval))
    return np.vstack(intervals)


def wilcoxon_p_values(errors: Floats, against: int) -> Floats:
    """The p of a two-sided Wilcoxon signed-rank test of each matrix against row `against`.

    `errors` has shape (matrices, sets). Sets on which the two agree are dropped first, since a
    zero can make SciPy give up the exact test. If they agree on all, p is 1. It is NaN for row
    `against` itself.
    """
    from scipy.stats import wilcoxon  # slow to import

    differences = errors - errors[against]
    differs = np.abs(differences) >= 1e-10  # anything less is rounding
    has_ties = (np.diff(np.sort(np.abs(differences))) == 0).any(axis=1)
    # SciPy chooses one method for all the rows of a call, so a row with ties goes alone.
    is_plain = differs.all(axis=1) & ~has_ties
    p_values = np.ones(len(errors))
    if is_plain.any():
        p_values[is_plain] = wilcoxon(differences[is_plain], axis=1).pvalue
    for index in np.flatnonzero(differs.any(axis=1) & ~is_plain):
        p_values[index] = wilcoxon(differences[index, differs[index]]).pvalue
    p_values[against] = np.nan
    return p_values


def holm(p: Floats) -> Floats:
    """Correct p-values for their number by Holm's step-down method, which SciPy lacks.

    A NaN is not counted as a test, and stays NaN.
    """
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = p.copy()
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected


def pareto_front(errors: Floats, shares: Floats) -> Flags:
    """Flag each transform that no other equals or beats in both measures, and beats in one.

    Both arrays have an entry for each transform, and less is better. One whose failing share is NaN
    is not on the front, and pushes no other off it.
    """
    order = np.argsort(errors)
    # For each transform, the least share among those with less error, and with no more error.
    least = np.fmin.accumulate([np.inf, *shares[order]])
    with_less = least[np.searchsorted(errors[order], errors, "left")]
    with_no_more = least[np.searchsorted(errors[order], errors, "right")]
    return (shares < with_less) & (shares <= with_no_more)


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


def robustness(findings: Findings, colours: ColourSet) -> Robustness:
    """Measure the failures of each transform on a colour set, from a run with one cell.

    The first check ranks: by the failing share of the solid's volume if any transform has one, or
    else by the share of colours that fail. Both are percentages. The notes explain every exception.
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
        for row in cell.volume_shares()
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


class Row(TypedDict):
    """One transform's line in a comparison.

    `error` is its mean over the sets, and `interval` the 95% bootstrap interval of that, or None
    for a single set. `p_value` is from the Wilcoxon test against the baseline, and `p_holm` is that
    after Holm's correction. Both are None for the baseline itself.
    """

    matrix: str
    error: float
    interval: list[float] | None
    p_value: float | None
    p_holm: float | None
    illuminants_failed: int
    lowest: float | None
    volume_percent: float | None  # the mean over the lights
    pareto: bool | None  # None if it is unranked
    failed_percent: float | None  # of the colours tested
    checks: list[CheckResult]  # the keys above are those of the first


@dataclass(frozen=True, eq=False)
class Comparison(Record):
    """What `compare` returns. The `rows` run from the most accurate to the least.

    The errors are on `sets` sets of `data`, and `against` names the baseline of the p-values. The
    failures are of the set `colours`, adapted from `illuminants` lights to `reference`, and `check`
    is the one that ranks. `notes` are cautions about reading the rows.
    """

    rows: list[Row]
    against: str
    data: str
    sets: int
    check: str
    colours: str
    reference: str
    illuminants: int
    notes: list[str]
    formula: str
    ranked_by: str  # the key of a row that the Pareto front sets against the error
    tuned: dict[str, list[str]]  # as for `accuracy`
    conditions: list[str]  # those that differ from the defaults, such as "degree 0.8"

    def _answer(self) -> str:
        means = {row["matrix"]: row["error"] for row in self.rows}
        passing = [
            row["matrix"]
            for row in self.rows
            if overall(each["verdict"] for each in row["checks"]) == "passes"
        ]
        tests = f"{' and '.join(_check_names(self))} under {plural(self.illuminants, 'light')}"
        if passing:
            robustness = f"Passing {tests}: {abridged(passing)}."
        else:
            robustness = f"None is shown to pass {tests}."
        return f"{most_accurate_sentence(means, self.formula)} {robustness}"

    def _cautions(self) -> list[str]:
        return tuning_notes(self.tuned)

    def _summary(self, details: bool = False) -> Summary:
        """With `details`, the table has every column, and a caption that gives the method."""
        if details:
            table = dataclasses.replace(_full_table(self), notes=[])
            return Summary(self._answer(), tables=[table], cautions=self.notes)
        tested = (
            f"Errors are on {self.data}, at each set's own degree. "
            f"Failures are of {_what_was_adapted(self)}"
        )
        return Summary(
            self._answer(), conditions=[tested], tables=[_short_table(self)], cautions=self.notes
        )

    def _tidy(self) -> Table:
        """A row for each transform and check."""
        numbers = ("error", "interval_low", "interval_high", "p_value", "p_holm")
        columns = [
            *map(Column, ("matrix", "check")),
            *(Column(key, "g") for key in numbers),
            Column("illuminants_failed", COUNT),
            *(Column(key, "g") for key in ("lowest", "volume_percent")),
            Column("pareto"),
        ]
        rows = [_with_interval_ends(row) | each for row in self.rows for each in row["checks"]]
        return Table.from_rows(columns, rows)


def _check_names(found: Comparison) -> list[str]:
    """The names of a comparison's checks, beginning with the one that ranks."""
    return [each["check"] for each in found.rows[0]["checks"]]


def _key_prefix(found: Comparison, check: str) -> str:
    """The prefix of a check's column keys, such as "hpe_". The first check has none."""
    return "" if check == found.check else f"{check}_"


def _with_interval_ends(row: Row) -> dict[str, Any]:
    """A copy of a row with the keys `interval_low` and `interval_high` added."""
    low, high = row["interval"] or (None, None)
    return {**row, "interval_low": low, "interval_high": high}


def _full_table(found: Comparison) -> Table:
    """The table that `output` writes: a row for each transform, and columns for each check."""
    checks = _check_names(found)
    columns = [
        Column("matrix"),
        Column("error", ".2f", FORMULA_NAMES[found.formula]),
        Column("interval_low", ".2f", "95%\ninterval"),
        Column("interval_high", ".2f", joined="–{}"),
        Column("p_value", ".2g", "p"),
        Column("p_holm", ".2g", "p\n(Holm)"),
    ]
    for check in checks:
        key = _key_prefix(found, check)
        heading = f"{check}:\n" if len(checks) > 1 else ""
        columns += [
            Column(f"{key}illuminants_failed", COUNT, f"{heading}lights\nfailing"),
            Column(f"{key}lowest", ".3g", f"{heading}lowest"),
            Column(f"{key}volume_percent", format_share, f"{heading}volume"),
        ]
        if check == found.check and found.ranked_by == "failed_percent":
            columns.append(Column("failed_percent", format_share, f"{heading}colours\nfailing"))
    columns.append(Column("pareto", heading="Pareto", missing="unranked"))
    rows = []
    for row in found.rows:
        by_check = {f"{c['check']}_{key}": value for c in row["checks"] for key, value in c.items()}
        rows.append(_with_interval_ends(row) | by_check)
    return Table.from_rows(
        columns, rows, "Accuracy and robustness", _caption(found, checks), found.notes
    )


def _short_table(found: Comparison) -> Table:
    """The top of the full table, without the uncorrected p or any empty column, with a legend."""
    unused = ["p_value"]
    for index, check in enumerate(_check_names(found)):
        if all(row["checks"][index]["volume_percent"] is None for row in found.rows):
            unused.append(f"{_key_prefix(found, check)}volume_percent")
    if len(found.rows) == 1:
        unused += ["p_holm", "pareto"]
        legend = []
    else:
        legend = [
            f"p tests the error against {found.against}'s. Pareto: no other is better in both the "
            f"error and {found.check}."
        ]
    if len(found.rows) > MAXIMUM_RANKED:
        legend.append(
            f"The most accurate {MAXIMUM_RANKED} of {len(found.rows):,}. --details has them all."
        )
    top = dataclasses.replace(found, rows=found.rows[:MAXIMUM_RANKED])
    table = _full_table(top).without(unused)
    return Table(table.columns, table.values, notes=legend)


def _what_was_adapted(found: Comparison) -> str:
    """The end of a sentence that names the colours and lights, then any unusual conditions."""
    conditions = f" With {', '.join(found.conditions)}." if found.conditions else ""
    return (
        f"the {found.colours} colours, adapted from {plural(found.illuminants, 'light')} to "
        f"{found.reference}.{conditions}"
    )


def _caption(found: Comparison, checks: list[str]) -> str:
    """The full table's caption: the method and the conditions, so that it can stand alone."""
    noun = "checks" if len(checks) > 1 else "check"
    measure = "volume" if found.ranked_by == "volume_percent" else "share of colours failing"
    return (
        f"Mean {FORMULA_NAMES[found.formula]} on {found.data}, with a 95% bootstrap interval; p is "
        f"the two-sided Wilcoxon signed-rank test against {found.against}. These take each set's "
        "own degree of adaptation; the conditions that follow, a degree included, bear only on "
        "the failures and the Pareto front. "
        f"Failures are of the {' and '.join(checks)} {noun} on {_what_was_adapted(found)} "
        "The volume is the mean share of the object-colour "
        f"solid. The Pareto front is of the error and the {measure} for {found.check}."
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
        table = _full_table(found)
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
