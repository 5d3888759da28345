"""`Comparison`, the result of `compare`, with its summary and its tables."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from catcheck.analysis.accuracy import most_accurate_sentence, tuning_notes
from catcheck.analysis.compare.leads import ClearIn, Difference, Lead, lead_sentence
from catcheck.analysis.compare.robustness import CheckResult, LeastFailing
from catcheck.analysis.record import Record
from catcheck.analysis.scoring import DIRECTIONS, WEIGHTINGS, Recipe
from catcheck.geometry.spaces import FORMULA_NAMES
from catcheck.model.transforms.base import Transform
from catcheck.text.summary import Summary
from catcheck.text.table_views import write_table
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, format_share, plural

SCREEN_WIDTH = 100
_CSV_FIRST = (
    *("matrix", "error", "p_value", "p_holm", "illuminants_failed", "lowest", "volume_percent"),
    *("pareto", "interval_low", "interval_high"),
)
_MEAN_INTERVAL = ("interval_low", "interval_high")
_LEAD_LEGEND = (
    "A difference is clear in a direction if its uncorrected interval there excludes 0, and flips "
    "if the directions differ in sign."
)
_DIFFERENCE = ("difference", "difference_low", "difference_high")


class Row(Difference):
    """One transform's line in a comparison.

    `error` is its mean over the sets, and `interval` the 95% bootstrap interval of that, or None
    for a single set. `p_value` is from the Wilcoxon test against the baseline, and `p_holm` is that
    after Holm's correction. Both are None for the baseline itself. These and the `difference` from
    the baseline are for the direction that ranks. `clear_in` says in which directions the
    difference is clear, or that it "flips" its sign.
    """

    matrix: str
    error: float
    error_forward: float | None  # None if it cannot be scored that way
    error_inverse: float | None
    clear_in: ClearIn | None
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
    """What `compare` returns: transforms ranked by accuracy, with their failures.

    Errors are colour differences, in the units of `formula`. `to_pandas` has a row for each matrix
    and check.

    Attributes
    ----------
    rows
        A list with a dict for each transform, from the most accurate to the least. Its keys include
        `matrix`, `error`, the 95% bootstrap `interval`, `p_value`, `illuminants_failed`, `lowest`
        (with white at Y = 100), `volume_percent` and `pareto`. The p-values and the Pareto front
        are those of all the transforms, even if `only_safe` or `top` left fewer rows.
    against
        The name of the transform that the differences and p-values are measured against.
    data
        A description of the corresponding colours.
    sets
        The number of sets of corresponding colours that were scored.
    check
        The name of the check that ranks the failures, which is the first of `checks`.
    colours
        The name of the set of colours whose failures are reported.
    reference
        The name of the light that those colours were adapted to.
    illuminants
        The number of lights that they were adapted from.
    notes
        A list of cautions about reading the rows, as sentences.
    formula
        The colour difference, such as "cielab".
    direction
        The direction in which the errors that rank were scored: "forward", "inverse" or "both".
    weighting
        What counts alike in the mean error: "sets" or "pairs".
    ranked_by
        The key of a row that the Pareto front sets against the error: "volume_percent" or
        "failed_percent".
    tuned
        As for `Accuracy.tuned`.
    conditions
        A list of the conditions that differ from the defaults, such as "degree 0.8".
    checks
        The names of all the checks.
    only_safe
        Whether `rows` keeps only the transforms that pass every check.
    compared
        The number of transforms that were compared, including any left out of `rows`.
    passing
        How many of those pass every check.
    leads
        A list of dicts that set the best `matrix` against a `rival`: the runner-up, and the best in
        each direction.
    least_failing
        If no transform passes, a dict for the one that comes nearest: its `matrix`, its count
        `failed` and its `checks`. Otherwise None.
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
    ranked_by: str
    tuned: dict[str, list[str]]
    conditions: list[str]
    direction: str
    weighting: str
    checks: list[str]
    only_safe: bool
    compared: int
    passing: int
    leads: list[Lead]
    least_failing: LeastFailing | None
    _passing_names: list[str]  # the most accurate first
    _means: dict[str, float]  # of the best two that `only_safe` leaves
    _best: Transform | None  # that of the first row
    _screen_rows: int

    def _answer(self) -> str:
        sentences = [self._who_passes()]
        if self._means:
            best = most_accurate_sentence(self._means, Recipe(self.formula, self.direction))
            sentences = [*sentences, f"Of those, {best}"] if self.only_safe else [best, *sentences]
        return " ".join(sentences)

    def _who_passes(self) -> str:
        """Say how many pass, or which. If none does, name the one that fails least."""
        tests = f"{' and '.join(self.checks)} under {plural(self.illuminants, 'light')}"
        if self.passing and self.only_safe:
            verb = "passes" if self.passing == 1 else "pass"
            return f"{self.passing:,} of {plural(self.compared, 'transform')} {verb} {tests}."
        if self.passing:
            return f"Passing {tests}: {abridged(self._passing_names)}."
        if not self.only_safe:
            return f"None is shown to pass {tests}."
        none = f"None of {plural(self.compared, 'transform')} is shown to pass {tests}."
        if (least := self.least_failing) is None:
            return none
        failed = " and ".join(c["check"] for c in least["checks"] if c["verdict"] == "fails")
        count = plural(least["failed"], "failure")
        return f"{none} {least['matrix']} fails least, with {count} of {failed}."

    def _cautions(self) -> list[str]:
        return tuning_notes(self.tuned)

    def _summary(self, details: bool = False) -> Summary:
        """With `details`, the table has every row and column, and notes that give the method."""
        findings = list(map(lead_sentence, self.leads))
        if details and self.rows:
            table = _full_table(self)
            return Summary(self._answer(), findings, tables=[table], cautions=self.notes)
        tested = f"Errors are on {self.data}, at each set's own degree. {_what_failed(self)}"
        shown = [_screen_table(self)] if self.rows else []
        return Summary(self._answer(), findings, [tested], shown, self.notes)

    def _tidy(self) -> Table:
        return _tidy_table(self)


def _flat(row: Row) -> dict[str, Any]:
    """A copy of a row with a key for each end of its intervals."""
    ends = [*(row["interval"] or (None, None)), *(row["difference_interval"] or (None, None))]
    return {**row, **dict(zip([*_MEAN_INTERVAL, *_DIFFERENCE[1:]], ends, strict=True))}


def _tidy_table(found: Comparison) -> Table:
    """A row for each transform and check."""
    numbers = ("error", *_MEAN_INTERVAL, "p_value", "p_holm")
    columns = [
        *map(Column, ("matrix", "check")),
        *(Column(key, "g") for key in numbers),
        Column("illuminants_failed", COUNT),
        *(Column(key, "g") for key in ("lowest", "volume_percent")),
        Column("pareto"),
        *(Column(key, "g") for key in ("error_forward", "error_inverse", *_DIFFERENCE)),
        Column("clear_in"),
    ]
    rows = [_flat(row) | each for row in found.rows for each in row["checks"]]
    return Table.from_rows(columns, rows)


def _error_columns(found: Comparison) -> list[Column]:
    """The columns on accuracy. `error` repeats one of the two directions, unless both rank."""
    ranking = "mean" if found.direction == "both" else found.direction
    return [
        Column("error_forward", ".2f", "error\nfwd"),
        Column("error_inverse", ".2f", "error\ninv"),
        Column("error", ".2f", "error\nmean"),
        Column("interval_low", ".2f", f"{ranking}:\ninterval"),
        Column("interval_high", ".2f", joined="–{}"),
        Column("difference", "+.2f", f"{ranking}:\ndifference (95%)"),
        Column("difference_low", ".2f", joined=" ({}"),
        Column("difference_high", ".2f", joined=", {})"),
        Column("clear_in", heading="clear\nin"),
        Column("p_value", ".2g", "p"),
        Column("p_holm", lambda p: "<0.001" if p < 0.001 else f"{p:.2g}", "p\n(Holm)"),
    ]


def _failure_columns(found: Comparison) -> list[Column]:
    """The columns of each check, and the Pareto front. A later check's keys start with its name."""
    columns = []
    for check in found.checks:
        key, heading = "" if check == found.check else f"{check}_", f"{check}:\n"
        columns += [
            Column(f"{key}illuminants_failed", COUNT, f"{heading}lights"),
            Column(f"{key}lowest", ".3g", f"{heading}lowest"),
            Column(f"{key}volume_percent", format_share, f"{heading}volume"),
        ]
        if check == found.check and found.ranked_by == "failed_percent":
            columns.append(Column("failed_percent", format_share, f"{heading}colours"))
    return [*columns, Column("pareto", heading="Pareto", missing="unranked")]


def _every_column(found: Comparison) -> Table:
    """A row for each transform, with every figure."""
    columns = [Column("matrix"), *_error_columns(found), *_failure_columns(found)]
    rows = [
        _flat(row) | {f"{c['check']}_{key}": v for c in row["checks"] for key, v in c.items()}
        for row in found.rows
    ]
    return Table.from_rows(columns, rows)


def _full_table(found: Comparison) -> Table:
    """The table for people, with a title and a caption of a sentence each, and the method below."""
    blank: Difference = {"difference": None, "difference_interval": None}
    rows: list[Row] = [
        {**row, **blank} if row["matrix"] == found.against else row for row in found.rows
    ]
    table = _every_column(dataclasses.replace(found, rows=rows))
    unused = [
        column.key
        for column, values in zip(table.columns, table.values, strict=True)
        if column.key.endswith("volume_percent") and all(value is None for value in values)
    ]
    table = table.without(unused if found.direction == "both" else [*unused, "error"])
    measure = "volume" if found.ranked_by == "volume_percent" else "share of colours"
    notes = [
        f"Forward (fwd) adapts {DIRECTIONS['forward']} and inverse (inv) back, at each set's own "
        f"degree; {WEIGHTINGS[found.weighting]}. The difference is from {found.against}. Intervals "
        "are 95%, by a bootstrap of the sets, which is paired for a difference. p is the two-sided "
        "Wilcoxon signed-rank test on the sets, each counting alike, corrected by Holm's method "
        f"for {plural(found.compared - 1, 'test')}.",
        _LEAD_LEGEND,
        "Lights are those under which a colour fails, and the volume is the mean share of the "
        f"object-colour solid that does. The Pareto front is of the error and the {measure} for "
        f"{found.check}.",
        *_which_rows(found, len(found.rows)),
    ]
    title = f"Mean {FORMULA_NAMES[found.formula]} on {found.data}, in both directions"
    return Table(table.columns, table.values, title, _what_failed(found), notes)


def _screen_table(found: Comparison) -> Table:
    """The top of the full table, with as many of its columns as fit a screen, and a legend."""
    top = dataclasses.replace(found, rows=found.rows[: found._screen_rows])
    table = _full_table(top).without([*_MEAN_INTERVAL, "p_value"])
    failures = [column.key for column in _failure_columns(found)]
    legend = f"Errors are in {FORMULA_NAMES[found.formula]}, forward and inverse."
    if found.only_safe:
        table = table.without(key for key in failures if key != "pareto")
    else:
        legend += " Lights: how many fail."
    if found.compared == 1:
        table = table.without([*_DIFFERENCE, "clear_in", "p_holm", "pareto"])
    else:
        legend += f" The difference is from {found.against}. {_LEAD_LEGEND}"
    lowest = [key for key in failures if key.endswith("lowest")]
    later_volumes = [key for key in failures if key.endswith("_volume_percent")]
    for least_needed in (lowest, later_volumes, ["pareto"], ["p_holm"]):
        if _width(table) > SCREEN_WIDTH:
            table = table.without(least_needed)
    if "pareto" in (column.key for column in table.columns):
        legend += f" Pareto: no other is better in both the error and {found.check}."
    notes = [legend, *_which_rows(found, len(top.rows))]
    if len(top.rows) < len(found.rows):
        notes[-1] += " --details has them all."
    return Table(table.columns, table.values, notes=notes)


def _width(table: Table) -> int:
    """How many characters wide a table is on a terminal."""
    cells = ([*column.heading.split("\n"), *column.texts] for column in table.shown())
    return sum(max(map(len, texts)) + 2 for texts in cells)


def _which_rows(found: Comparison, shown: int) -> list[str]:
    """A sentence that says which rows a table has, in a list. It is empty if it has them all."""
    if shown == found.compared:
        return []
    if not shown:
        return [found._answer()]
    among = f"the {found.passing:,} that pass" if found.only_safe else f"{found.compared:,}"
    rows = f"the most accurate {shown:,} of {among}"
    if found.only_safe and shown == found.passing:
        rows = f"only {among}"
    return [f"These are {rows}; p and Pareto allow for all {found.compared:,}."]


def _what_failed(found: Comparison) -> str:
    """A sentence that names the colours and the lights, and any unusual conditions."""
    conditions = f", with {', '.join(found.conditions)}" if found.conditions else ""
    return (
        f"Failures are of the {found.colours} colours, adapted from "
        f"{plural(found.illuminants, 'light')} to {found.reference}{conditions}."
    )


def write_comparison(path: Path, found: Comparison) -> None:
    """Write the table. LaTeX has the errors above the failures, to fit the width of a page."""
    table = _full_table(found)
    notes = [*table.notes, *map(lead_sentence, found.leads), *found.notes]
    table = dataclasses.replace(table, notes=notes)
    errors = table.without(["p_value", *(column.key for column in _failure_columns(found))])
    failures = table.without(column.key for column in _error_columns(found))
    every = _every_column(found)
    last = [column.key for column in _error_columns(found) if column.key not in _CSV_FIRST]
    between = [column.key for column in every.without([*_CSV_FIRST, *last]).columns]
    write_table(path, table, every.select([*_CSV_FIRST, *between, *last]), [errors, failures])
