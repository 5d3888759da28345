"""`Comparison`, the result of `compare`, with its summary and its tables."""

import dataclasses
from dataclasses import dataclass
from typing import Any, TypedDict

from catcheck.analysis.accuracy import (
    MAXIMUM_RANKED,
    most_accurate_sentence,
    tuning_notes,
)
from catcheck.analysis.compare.robustness import CheckResult
from catcheck.analysis.record import Record
from catcheck.geometry.spaces import FORMULA_NAMES
from catcheck.model.verdict import overall
from catcheck.text.summary import Summary
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, format_share, plural

CSV_COLUMNS = (
    *("matrix", "error", "p_value", "p_holm", "illuminants_failed", "lowest", "volume_percent"),
    *("pareto", "interval_low", "interval_high"),
)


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
            table = dataclasses.replace(full_table(self), notes=[])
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


def full_table(found: Comparison) -> Table:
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
    table = full_table(top).without(unused)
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
