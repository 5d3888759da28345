"""What `run` prints."""

import dataclasses

from catcheck.display.screens import sweeps
from catcheck.display.terminal import (
    answer,
    say,
    show_advice,
    show_grid,
    show_table,
    uniform,
    warn,
    without,
)
from catcheck.study import descriptions, run_tables
from catcheck.study.cell import Cell
from catcheck.study.findings import Findings
from catcheck.study.plan import Plan
from catcheck.study.results import Results, advice_of, findings_of
from catcheck.study.run_tables import MAXIMUM_LISTED, ranking_table
from catcheck.text.tables import Table

MAXIMUM_VERDICTS = 4  # matrices that get a sentence each; more get a ranking


def show_results(results: Results, details: bool) -> None:
    findings = findings_of(results)
    plan, count = findings.plan, len(findings.plan.transforms)
    is_listed = count <= (MAXIMUM_LISTED if details else MAXIMUM_VERDICTS)
    if count > 1:
        answer(descriptions.headline(findings))
    if is_listed:
        for matrix, name in enumerate(plan.transforms.names):
            say(f"{name} {findings.verdicts.sentence(matrix)}", "bold" if count == 1 else "")
    if details:
        _show_details(findings, is_listed)
    else:
        say(descriptions.scope(findings))
        _show_tables(findings, is_listed)
        for line in _legend(plan):
            say(line, "dim")
    if not is_listed:  # otherwise the verdicts have said it
        warn(findings.verdicts.reservations())
    warn(descriptions.caveats(findings))
    show_advice(advice_of(results), count)
    if count > MAXIMUM_LISTED:
        say("--json, or a CSV report, has every matrix.", "dim")
    if findings.output:
        rest = "" if details else " (--details shows more)"
        say(f"The counts for each light are in {findings.output}{rest}", "dim")


def _show_tables(findings: Findings, is_listed: bool) -> None:
    if findings.plan.cell_count > 1:
        table = sweeps.sweep_table(findings)
        show_grid(_ranking(findings) if table is None else table)
    elif not is_listed:
        show_grid(_ranking(findings))
    else:
        _show_counts(findings.only_cell)


def _show_counts(cell: Cell) -> None:
    published = run_tables.published_tables(cell)
    for table in published.values():
        show_table(dataclasses.replace(_without_repeats(table), caption=""))
    if others := [colours for colours in cell.plan.colour_sets if colours not in published]:
        table = _without_repeats(run_tables.totals_table(cell, others))
        one_light = ["illuminants_failed", "illuminants"] * (len(cell.done) == 1)
        has_marks = any(row["standard_model"] is False for row in cell.totals())
        one_matrix = [] if has_marks else uniform(table, "matrix")
        unused = one_light + one_matrix + ["standard_model"] * (not has_marks)
        show_grid(without(table, unused))
    if (volume := run_tables.volume_table(cell)) is not None:
        one_light = ["mean_percent", "illuminant"] * (len(cell.done) == 1)
        show_table(without(volume, one_light + ["matrix"] * (len(cell.plan.transforms) == 1)))


def _without_repeats(table: Table) -> Table:
    """`negative` repeats `failed`, unless some colours were negative before adaptation."""
    failed, negative = map(list, table.select(["failed", "negative"]).values)
    return without(table, ["negative"] * (failed == negative))


def _ranking(findings: Findings) -> Table:
    table = ranking_table(findings)
    unused = [] if findings.undefined.any() else ["undefined"]
    if len(findings.done) == findings.plan.cell_count == 1:
        unused += [f"{check.name}_lights_failed" for check in findings.plan.checks]
    notes = ["A case is one light and reference."] * (findings.plan.cell_count > 1)
    table = without(table, unused)
    narrow = [  # a word on each line, so that two checks fit in 100 columns
        dataclasses.replace(column, heading=column.heading and column.heading.replace(" ", "\n"))
        for column in table.columns
    ]
    return dataclasses.replace(table, columns=narrow, notes=[*notes, *table.notes])


def _legend(plan: Plan) -> list[str]:
    """What the names of the checks and sets mean."""
    return [
        "",
        *(f"{check.name} fails if {check.meaning}." for check in plan.checks),
        *(f"{each.name}: {descriptions.describe_set(plan, each)}." for each in plan.colour_sets),
    ]


def _show_details(findings: Findings, is_listed: bool) -> None:
    plan = findings.plan
    say(f"That holds {descriptions.coverage(plan)}.")
    say()
    for line in descriptions.introduction(findings):
        say(line)
    tables: list[Table | None]
    if not is_listed:
        tables = [ranking_table(findings)]
    elif plan.cell_count > 1:
        title = "Each reference and degree"
        by_cell = dataclasses.replace(sweeps.table_by_cell(findings), title=title)
        tables = [ranking_table(findings), by_cell]
    else:
        cell = findings.only_cell
        tables = [
            *run_tables.count_tables(cell),
            run_tables.worst_table(cell),
            run_tables.volume_table(cell),
        ]
    for table in tables:
        if table is not None:
            show_table(table)
