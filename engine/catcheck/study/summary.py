"""The summary of a study, which the terminal, the notebook and the reports all show.

`overview` has everything that is said in words. `summarise` adds the tables that fit a screen; a
report adds its own instead.
"""

import dataclasses

from catcheck.study import default_run, descriptions, run_tables, sweep_tables
from catcheck.study.advice import Advice
from catcheck.study.cell import Cell
from catcheck.study.findings import Findings
from catcheck.study.run_tables import MAXIMUM_LISTED, ranking_table
from catcheck.text.summary import Summary
from catcheck.text.tables import Table
from catcheck.text.wording import abridged, plural

MAXIMUM_VERDICTS = 4  # matrices that get a sentence each on a brief screen; more get a ranking


def summarise(findings: Findings, advice: Advice | None, details: bool) -> Summary:
    """One screen about a study, or with `details` its definitions and all its tables too."""
    count = len(findings.plan.transforms)
    is_listed = count <= (MAXIMUM_LISTED if details else MAXIMUM_VERDICTS)
    summary = overview(findings, advice, details=details, is_listed=is_listed)
    if details:
        tables = _all_tables(findings, is_listed)
    elif default_run.is_default_run(findings):
        summary = dataclasses.replace(summary, findings=[default_run.beyond_the_paper(findings)])
        tables = [*default_run.tables(findings), *_brief_volume(findings.only_cell)]
    else:
        tables = _brief_tables(findings, is_listed)
    notes = list(summary.notes)
    if count > MAXIMUM_LISTED:
        notes.append("--json, or a CSV report, has every matrix.")
    if findings.output:
        notes.append(f"The counts for each light are in {findings.output}")
    return dataclasses.replace(summary, tables=tables, notes=notes)


def overview(
    findings: Findings, advice: Advice | None, *, details: bool, is_listed: bool
) -> Summary:
    """A study's summary without tables. Its `notes` are the advice, and nothing else.

    If `is_listed` and there are several transforms, its `findings` are their verdicts, in the
    plan's order and each starting with the name. A single transform's verdict is the answer.
    """
    count = len(findings.plan.transforms)
    listed = range(count) if is_listed and count > 1 else ()
    return Summary(
        answer(findings),
        findings=[_verdict(findings, matrix) for matrix in listed],
        conditions=_conditions(findings, details),
        cautions=cautions(findings, is_listed),
        notes=advice_sentences(findings, advice),
    )


def advice_sentences(findings: Findings, advice: Advice | None) -> list[str]:
    """What would cure the first transform that does not pass. It is named if there are several."""
    if advice is None:
        return []
    if len(findings.plan.transforms) == 1:
        return advice.sentences()
    return [f"For {advice.replaced.name}, the first that does not pass:", *advice.sentences()]


def answer(findings: Findings) -> str:
    """A summary's headline: one transform's verdict, or how many of several fail and which not."""
    verdicts, count = findings.verdicts, len(findings.plan.transforms)
    if count == 1:
        return _verdict(findings, 0)
    if default_run.is_default_run(findings):
        return default_run.answer(findings)
    if len(failing := verdicts.named("fails")) == count:
        return "Both matrices fail." if count == 2 else f"All {count:,} matrices fail."
    text = f"Of {count:,} matrices, {plural(len(failing), 'fails', 'fail')}."
    if passing := verdicts.named("passes"):
        text += f" Passing: {abridged(passing)}."
    if not_shown := verdicts.named("not-shown"):
        text += f" Not shown to pass: {abridged(not_shown)}."
    return text


def cautions(findings: Findings, is_listed: bool) -> list[str]:
    """A summary's warnings: what the counts do not cover, and the notes of checks and sets.

    `is_listed` says that the summary shows every verdict. If it does not, the verdicts that the
    counts would not explain come first.
    """
    unusual = [] if is_listed else findings.verdicts.reservations()
    return [*unusual, *descriptions.caveats(findings)]


def _verdict(findings: Findings, matrix: int) -> str:
    """The name of the transform with index `matrix`, and then its verdicts in words."""
    return f"{findings.plan.transforms.names[matrix]} {findings.verdicts.sentence(matrix)}"


def _conditions(findings: Findings, details: bool) -> list[str]:
    """Sentences on what was tested. Only with `details` do they cover what every run shares."""
    plan = findings.plan
    sentences = [descriptions.scope(findings)]
    if details or findings.verdicts.named("passes"):  # a pass is never given without its reach
        sentences.append(f"The results hold {descriptions.coverage(plan)}.")
    if details:
        sentences += [
            descriptions.whites_sentence(plan.lighting.whites_used),
            *(f"A colour fails {check.name} when {check.meaning}." for check in plan.checks),
        ]
    described = plan.colour_sets if details else plan.own_sets
    return sentences + [f"{c.name}: {descriptions.describe_set(plan, c)}." for c in described]


def _brief_tables(findings: Findings, is_listed: bool) -> list[Table]:
    """The counts in the fullest form that fits a screen."""
    if findings.plan.cell_count > 1:
        table = sweep_tables.sweep_table(findings)
        return [_narrow_ranking(findings) if table is None else table]
    return _brief_counts(findings.only_cell) if is_listed else [_narrow_ranking(findings)]


def _brief_counts(cell: Cell) -> list[Table]:
    """The tables of one cell's counts for a brief screen.

    They are any that Li, Perales et al. printed too, one for the other sets, and the volume if it
    was asked for.
    """
    published = run_tables.published_tables(cell)
    tables = [
        dataclasses.replace(_without_repeated_count(table), caption="")
        for table in published.values()
    ]
    has_one_light = len(cell.done) == 1
    if others := [colours for colours in cell.plan.colour_sets if colours not in published]:
        totals = _without_repeated_count(run_tables.totals_table(cell, others))
        if has_one_light:
            totals = totals.without(["illuminants_failed", "illuminants"])
        if not any(row["standard_model"] is False for row in cell.totals()):
            totals = totals.without(["standard_model", *totals.uniform("matrix")])
        tables.append(totals)
    return tables + _brief_volume(cell)


def _brief_volume(cell: Cell) -> list[Table]:
    """The table of volumes without the columns that say nothing, if the volume was asked for."""
    if (volume := run_tables.volume_table(cell)) is None:
        return []
    if len(cell.done) == 1:
        volume = volume.without(["mean_percent", "illuminant"])
    return [volume.without(["matrix"]) if len(cell.plan.transforms) == 1 else volume]


def _without_repeated_count(table: Table) -> Table:
    """Drop the column `negative` if it equals `failed`, as when no colour was negative before."""
    failed, negative = map(list, table.select(["failed", "negative"]).values)
    return table.without(["negative"]) if failed == negative else table


def _narrow_ranking(findings: Findings) -> Table:
    """The ranking without its title and idle columns, so that two checks fit in 100 characters."""
    plan, table = findings.plan, ranking_table(findings)
    if not findings.undefined.any():
        table = table.without(["undefined"])
    if len(findings.done) == plan.cell_count == 1:
        table = table.without([f"{check.name}_lights_failed" for check in plan.checks])
    notes = ["A case is one light and reference."] if plan.cell_count > 1 else []
    columns = [
        dataclasses.replace(column, heading=column.heading and column.heading.replace(" ", "\n"))
        for column in table.columns
    ]
    return dataclasses.replace(
        table, columns=columns, title="", caption="", notes=[*notes, *table.notes]
    )


def _all_tables(findings: Findings, is_listed: bool) -> list[Table]:
    """The tables of `--details`. Unless each matrix `is_listed`, there is only the ranking."""
    if not is_listed:
        return [ranking_table(findings)]
    if findings.plan.cell_count > 1:
        by_cell = sweep_tables.table_by_cell(findings)
        return [
            ranking_table(findings),
            dataclasses.replace(by_cell, title="Each reference and degree"),
        ]
    cell = findings.only_cell
    optional = run_tables.worst_table(cell), run_tables.volume_table(cell)
    return [*run_tables.count_tables(cell), *(table for table in optional if table is not None)]
