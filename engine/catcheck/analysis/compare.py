"""`catcheck.compare`: rank transforms by their accuracy, and by how much they turn negative."""

import dataclasses
import operator
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

import numpy as np

from catcheck.analysis.accuracy import accuracy, tuning_notes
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
from catcheck.study.results import findings_of
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, format_share, plural
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import warn
from catcheck_datasets.files import output_path, protecting_inputs
from catcheck_datasets.visual import DataLike

# Statistics on errors of shape (matrices, sets), and the Pareto front.
#
# They are SciPy's to the last digits. Importing those takes longer than the rest of a comparison.

RESAMPLES = 9_999
MINIMUM_SETS = 6  # with fewer, no two-sided Wilcoxon p can fall below 0.05
_MAXIMUM_EXACT = 50  # sets; for more, SciPy's p is the normal approximation


def bootstrap_intervals(errors: Floats, seed: int) -> Floats:
    """The 95% percentile bootstrap interval of each mean, with the same resamples for all."""
    if errors.shape[1] < 2:
        return np.full((len(errors), 2), np.nan)
    blocks = np.array_split(errors, len(errors) // 500 + 1)  # to bound the memory
    return np.vstack([_bootstrap(block, seed) for block in blocks])


def _bootstrap(errors: Floats, seed: int) -> Floats:
    sets, random = errors.shape[1], np.random.default_rng(seed)
    batches = np.array_split(range(RESAMPLES), min(RESAMPLES, errors.size // 100 + 1))
    means = [errors[:, random.integers(sets, size=(len(each), sets))].mean(-1) for each in batches]
    return np.quantile(np.hstack(means), [0.025, 0.975], axis=1).T


def wilcoxon_p_values(errors: Floats, against: int) -> Floats:
    """Two-sided Wilcoxon signed-rank tests. NaN for the matrix that they are against."""
    differences = errors - errors[against]
    differences[np.abs(differences) < 1e-10] = 0  # the same transform, but for rounding
    found = np.array([_wilcoxon(row[row != 0]) for row in differences])
    found[against] = np.nan
    return found


def _wilcoxon(differences: Floats) -> float:
    """Exact, for differences none of which is zero. Ties, and many values, are left to SciPy."""
    count, sizes = len(differences), np.abs(differences)
    if count > _MAXIMUM_EXACT or len(set(sizes)) < count:
        from scipy.stats import wilcoxon

        return float(wilcoxon(differences).pvalue)
    ranks = sizes.argsort().argsort() + 1
    lesser_sum = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    chances = np.ones(1)  # of each sum of ranks, if each rank is in it by the toss of a coin
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return min(2 * float(chances[: lesser_sum + 1].sum()), 1.0)


def holm(p: Floats) -> Floats:
    """Holm's step-down correction, which SciPy lacks. NaN is no test, and stays."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = p.copy()
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected


def pareto_front(errors: Floats, shares: Floats) -> Flags:
    """Those that no other matches in both and beats in one. A NaN share takes no part."""
    beaten = [
        (((errors < error) & (shares <= share)) | ((errors <= error) & (shares < share))).any()
        for error, share in zip(errors, shares, strict=True)
    ]
    return ~np.array(beaten) & ~np.isnan(shares)


# How much each transform of a run fails, by a measure that is the same for all that are ranked.

_CLEARLY_OUTSIDE = 1e-3  # a response this far below zero, at X + Y + Z = 1


class CheckResult(VerdictKeys):
    """The verdict is that of `run`, on all the sets. The figures are of one set."""

    check: str
    illuminants_failed: int
    lowest: float | None
    volume_percent: float | None  # the mean over the lights


class Robustness(NamedTuple):
    """The lists and arrays have an entry for each transform."""

    checks: list[list[CheckResult]]
    failed_percent: list[float | None]  # of the colours, in the first check
    ranked_by: str  # "volume_percent" or "failed_percent"
    shares: Floats  # by that measure; NaN for a transform that is unranked
    notes: list[str]


def robustness(findings: Findings, colours: ColourSet) -> Robustness:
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
            for total, verdict in zip(totals[m::count], verdicts.by_test[m], strict=True)
        ]
        for m in range(count)
    ]
    failed = [100 * t["failed"] / t["tested"] if t["tested"] else None for t in totals[:count]]
    shares = np.array([first["volume_percent"] for first, *_ in checks], float)
    if np.isnan(shares).all():
        ranked_by, shares = "failed_percent", np.array(failed, float)
    else:
        ranked_by = "volume_percent"
        if proved := [m for m in range(count) if np.isnan(shares[m]) and _cannot_fail(cell, m)]:
            shares[proved] = 0
            names = abridged([plan.transforms.names[m] for m in proved])
            notes.append(f"Ranked with a volume of 0 by proof, as real colours stay real: {names}.")
    notes += [f"CAUTION: {each['message']}" for each in plan.cautions if not each["disqualifies"]]
    reasons = _reasons_not_to_rank(findings, shares)
    for reason, places in reasons.items():
        shares[places] = np.nan
        names = abridged([plan.transforms.names[m] for m in places])
        notes.append(f"Unranked: {names}, as {reason}.")
    return Robustness(checks, failed, ranked_by, shares, notes)


def _is_a_gamut(check: Check, cell: Cell) -> bool:
    """Whether a linear check fails real colours that are not adapted at all."""
    conditions = dataclasses.replace(cell.conditions(0), threshold=_CLEARLY_OUTSIDE)
    locus = locus_samples(conditions.observer).unit
    return check.is_linear and bool(check.fails_unadapted(locus, conditions).any())


def _cannot_fail(cell: Cell, matrix: int) -> bool:
    """Whether it is proved that no surface fails the first check."""
    check, locus = cell.plan.checks[0], locus_samples(cell.conditions(0).observer)
    return (
        cell.plan.transforms[matrix].keeps_colours_real
        and check.follows_adaptation
        and check.passes_all_mixtures(locus.xyz)
    )


def _reasons_not_to_rank(findings: Findings, shares: Floats) -> dict[str, list[int]]:
    """The indices of the unranked transforms, each under the first reason that applies to it."""
    not_finite = np.logical_or.reduce(findings.not_finite(), axis=(0, 1, 2, 4))
    reasons: dict[str, list[int]] = {}
    for matrix in range(len(shares)):
        own = findings.verdicts.gaps(matrix, 0)  # the first check ranks
        if not_finite[matrix]:
            own.append("some outputs are not finite")
        if np.isnan(shares[matrix]):
            own.append("only a linear transform has a volume")
        if own:
            reasons.setdefault(own[0], []).append(matrix)
    return reasons


# `catcheck.compare`: score the matrices, run them, and join the two.

CSV_COLUMNS = (
    *("matrix", "error", "p_value", "p_holm", "illuminants_failed", "lowest", "volume_percent"),
    *("pareto", "interval_low", "interval_high"),
)
_NOT_INDEPENDENT = (
    "Sets from one study are not independent, so the p-values and intervals are optimistic."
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
    failed_percent: float | None  # of the colours tested
    checks: list[CheckResult]  # the keys above are those of the first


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
    formula: str
    ranked_by: str  # the key of a row that the Pareto front sets against the error
    tuned: dict[str, list[str]]  # as for `accuracy`
    conditions: list[str]  # those that differ from the defaults, such as "degree 0.8"

    def _answer(self) -> str:
        def scored(row: Row) -> str:
            return f"{row['matrix']} ({FORMULA_NAMES[self.formula]} {row['error']:.2f})"

        clean = passing_rows(self)
        checks = " or ".join(each["check"] for each in self.rows[0]["checks"])
        return (
            f"Most accurate: {scored(self.rows[0])}. Most accurate with no {checks} failure under "
            f"{plural(self.illuminants, 'light')}: {scored(clean[0]) if clean else 'none'}."
        )

    def _cautions(self) -> list[str]:
        return tuning_notes(self.tuned)

    def _table(self) -> Table:
        table, cautions = comparison_table(self), self._cautions()
        notes = [note for note in [table.caption, *table.notes] if note not in cautions]
        return Table(table.columns, table.values, notes=notes)

    def _tidy(self) -> Table:
        numbers = ("error", "interval_low", "interval_high", "p_value", "p_holm")
        columns = [
            *map(Column, ("matrix", "check")),
            *(Column(key, "g") for key in numbers),
            Column("illuminants_failed", COUNT),
            *(Column(key, "g") for key in ("lowest", "volume_percent")),
            Column("pareto"),
        ]
        rows = [_flat(row) | each for row in self.rows for each in row["checks"]]
        return Table.from_rows(columns, rows)


def passing_rows(found: Comparison) -> list[Row]:
    """The rows whose transform passes every check, most accurate first."""
    return [r for r in found.rows if overall(each["verdict"] for each in r["checks"]) == "passes"]


def _flat(row: Row) -> dict[str, Any]:
    """With a key for each end of its interval."""
    low, high = row["interval"] or (None, None)
    return {**row, "interval_low": low, "interval_high": high}


def comparison_table(found: Comparison) -> Table:
    checks = [each["check"] for each in found.rows[0]["checks"]]
    columns = [
        Column("matrix"),
        Column("error", ".2f", FORMULA_NAMES[found.formula]),
        Column("interval_low", ".2f", "95%\ninterval"),
        Column("interval_high", ".2f", joined="–{}"),
        Column("p_value", ".2g", "p"),
        Column("p_holm", ".2g", "p\n(Holm)"),
    ]
    for check in checks:
        # The first check, which ranks, has the plain keys, as in a row of the JSON.
        key = "" if check == found.check else f"{check}_"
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
        rows.append(_flat(row) | by_check)
    return Table.from_rows(
        columns, rows, "Accuracy and robustness", _caption(found, checks), found.notes
    )


def _caption(found: Comparison, checks: list[str]) -> str:
    conditions = f" With {', '.join(found.conditions)}." if found.conditions else ""
    measure = "volume" if found.ranked_by == "volume_percent" else "share of colours failing"
    return (
        f"Mean {FORMULA_NAMES[found.formula]} on {found.data}, with a 95% bootstrap interval; p is "
        f"the two-sided Wilcoxon signed-rank test against {found.against}. These take each set's "
        "own degree of adaptation; the conditions that follow, a degree included, bear only on "
        "the failures and the Pareto front. "
        f"Failures are of the {' and '.join(checks)} check{'s' * (len(checks) > 1)} on the "
        f"{found.colours} colours, adapted from {plural(found.illuminants, 'light')} to "
        f"{found.reference}.{conditions} The volume is the mean share of the object-colour "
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
        For the bootstrap.
    output
        A table to write: .tex (booktabs), .md, .csv or .html.
    progress
        Show a bar, on a terminal or in a notebook.
    plan
        Any other argument of `run` that says what is tested. They bear on the failures, never on
        the error. Every check is reported, on `optimal` or else on the first set, and the first
        ranks. By default that is `xyz` alone.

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
    cell = findings_of(results).only_cell
    colours = cell.plan.set_with_planes or cell.plan.colour_sets[0]
    failing = robustness(findings_of(results), colours)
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
        table = comparison_table(found)
        others = [column.key for column in table.columns if column.key not in CSV_COLUMNS]
        write_table(path, table, table.select([*CSV_COLUMNS, *others]))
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


def _rows(
    names: Sequence[str], errors: Floats, failing: Robustness, baseline: int, seed: int
) -> list[Row]:
    means, intervals = errors.mean(axis=1), bootstrap_intervals(errors, seed)
    p_values = wilcoxon_p_values(errors, baseline)
    corrected = holm(p_values)
    on_front = pareto_front(means, failing.shares)
    return [
        {
            "matrix": name,
            "error": float(means[m]),
            "interval": None if np.isnan(intervals[m, 0]) else intervals[m].tolist(),
            "p_value": json_ready(p_values[m]),
            "p_holm": json_ready(corrected[m]),
            "illuminants_failed": checks[0]["illuminants_failed"],
            "lowest": checks[0]["lowest"],
            "volume_percent": checks[0]["volume_percent"],
            "pareto": None if np.isnan(failing.shares[m]) else bool(on_front[m]),
            "failed_percent": failing.failed_percent[m],
            "checks": checks,
        }
        for m, (name, checks) in enumerate(zip(names, failing.checks, strict=True))
    ]
