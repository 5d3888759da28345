"""A study's counts, worst cases, volumes and ranking as tables, for screens and reports alike.

Most take a `Cell`, the findings for one reference and degree. Responses have white at Y = 100, and
shares are in percent.
"""

import dataclasses
import itertools

import numpy as np

from catcheck.model.checks.base import Check
from catcheck.model.colour_sets.base import ColourSet
from catcheck.study.cell import Cell, Total
from catcheck.study.descriptions import conditions_sentence
from catcheck.study.findings import Findings
from catcheck.study.measures import VOLUME
from catcheck.study.published import LIKELY_DEGREE, PublishedTable, published_table
from catcheck.study.samples import comparable, ranking
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, deviation, format_share, percentage, plural
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats

MAXIMUM_LISTED = 20  # matrices in a ranking, unless the caller asks for more


def count_tables(cell: Cell) -> list[Table]:
    """A table for each check and set, with a row for each matrix, summed over the lights."""
    totals = {colours: cell.totals_of(colours) for colours in cell.plan.colour_sets}
    return [
        _count_table(cell, colours, check, [row for row in rows if row["check"] == check.name])
        for check in cell.plan.checks
        for colours, rows in totals.items()
    ]


def published_tables(cell: Cell) -> dict[ColourSet, Table]:
    """By set, those of the `count_tables` that Li, Perales et al. printed too."""
    tests = itertools.product(cell.plan.checks, cell.plan.colour_sets)
    return {
        colours: table
        for (check, colours), table in zip(tests, count_tables(cell), strict=True)
        if published_table(cell, colours, check)
    }


def totals_table(cell: Cell, sets: list[ColourSet]) -> Table:
    """The `count_tables` of some sets as one, with a row for each matrix, check and set."""
    plan = cell.plan
    matrices = {name: index for index, name in enumerate(plan.transforms.names)}
    checks = {check.name: index for index, check in enumerate(plan.checks)}
    totals = [row for colours in sets for row in cell.totals_of(colours)]
    totals.sort(key=lambda row: (matrices[row["matrix"]], checks[row["check"]]))
    columns = [
        Column("matrix"),
        standard_model_column("standard_model", " (not the standard model)"),
        Column("check"),
        Column("colours"),
        Column("illuminants_failed", COUNT, "lights", missing="not tested"),
        Column("illuminants", COUNT, joined=" of {}"),
        Column("failed", COUNT, "failing", missing="not tested"),
        Column("tested", COUNT),
        Column("percent", percentage, "share"),
        Column("negative", COUNT, "negative in all"),
        Column("lowest", "z.3g"),
    ]
    table = Table.from_rows(columns, map(_count_row, totals))
    if any(row["already_negative"] for row in totals):
        note = "Colours that were negative before adaptation are not counted as failing."
        return dataclasses.replace(table, notes=[note])
    return table


def _count_table(cell: Cell, colours: ColourSet, check: Check, totals: list[Total]) -> Table:
    """The table of one set's failures in one check, with a row for each matrix in `totals`.

    If Li, Perales et al. printed the same table, their figures stand beside ours.
    """
    tested = max(row["tested"] for row in totals)
    title = f"{colours.name} colours, {check.name} check: {tested:,} tested"
    caption = ""
    if already := max(row["already_negative"] for row in totals):
        caption = f"Already negative before adaptation, and not counted as failures: {already:,}."
    caption = (caption + _threshold_note(cell, check.is_linear)).lstrip()
    columns = [
        Column("matrix"),
        standard_model_column("standard_model", " (not the standard model)"),
        Column("illuminants_failed", COUNT, "lights with\na failure", missing="not tested"),
        Column("illuminants", COUNT, joined=" of {}"),
        Column("failed", COUNT, "failing\ncolours", missing="not tested"),
        Column("percent", percentage, "share"),
    ]
    rows = list(map(_count_row, totals))
    notes = []
    if printed := published_table(cell, colours, check):
        title = f"Table {printed.number}. {title}"
        notes = _notes_on_published(printed, totals, cell.degree)
        columns.append(Column("published_lights", COUNT, "published\nlights"))
        columns.append(Column("published_colours", COUNT, "published\ncolours"))
        if cell.degree != 1:
            columns.append(Column("deviation", "+.2%"))
        for row, total, figures in zip(rows, totals, printed.figures, strict=True):
            row["published_lights"], row["published_colours"] = figures or (None, None)
            row["deviation"] = deviation(total["failed"], figures[1]) if figures else None
    columns += [Column("negative", COUNT, "negative\nin all"), Column("lowest", ".4g")]
    return Table.from_rows(columns, rows, title, caption, notes)


def standard_model_column(key: str, mark: str) -> Column:
    """A column of flags for whether a model is used with its own matrix.

    Where a flag is False, `mark` is appended to the cell on its left.
    """
    return Column(key, lambda is_standard: "" if is_standard else mark, joined="{}")


def _count_row(total: Total) -> dict[str, object]:
    """A total with its share added. Its counts are None if nothing was tested."""
    row = dict(total)
    if total["tested"]:
        row["percent"] = 100 * total["failed"] / total["tested"]
    else:
        row |= dict.fromkeys(["illuminants_failed", "illuminants", "failed", "percent", "negative"])
    if total["lowest"] is None and not total["finite_output"]:
        row["lowest"] = "not finite"
    return row


def _notes_on_published(printed: PublishedTable, totals: list[Total], degree: float) -> list[str]:
    """The source of a published table, and why our `totals` differ from it."""
    notes = [f"Published: Table {printed.number} of {published.PAPER}."]
    if degree != 1:
        notes.append(
            "They state no degree. That it was about this one is inferred from the counts."
        )
    elif printed.number == 4:
        notes.append(
            f"It differs as they seem to have used degree {LIKELY_DEGREE:.2f}, not 1: "
            "try `catcheck run --degree auto`."
        )
    else:
        notes += [
            f"Their {figures[1] - total['failed']} more for {total['matrix']}, under one more "
            "light, seem to be rounding errors in adapting D65 to D65."
            for total, figures in zip(totals, printed.figures, strict=True)
            if figures and figures[1] > total["failed"]
        ]
    return notes


def worst_table(cell: Cell) -> Table | None:
    """The lowest response that any surface can give, for each matrix and check.

    None if the study has no optimal colours, or no test has such a figure.
    """
    if cell.plan.set_with_planes is None:
        return None
    columns = [
        Column("matrix"),
        Column("check"),
        Column("value", ".4g", "lowest"),
        Column("channel"),
        Column("illuminant", heading="worst light", missing="none"),
    ]
    rows = [case for case in cell.worst_cases() if case["value"] is not None]
    caption = "The lowest response that any surface can give (white Y = 100), on the planes or off."
    caption += _threshold_note(cell, applies=False)
    return Table.from_rows(columns, rows, "Worst case", caption) if rows else None


def volume_table(cell: Cell) -> Table | None:
    """The share of the object-colour solid that fails each test. None unless it was asked for."""
    if not cell.plan.volume:
        return None
    columns = [
        Column("matrix"),
        Column("check"),
        Column("mean_percent", format_share, "mean over\nthe lights"),
        Column("largest_percent", format_share, "largest"),
        Column("illuminant", heading="under", missing="none"),
    ]
    shares = cell.volume_shares()
    rows = [row for row in shares if None not in (row["mean_percent"], row["largest_percent"])]
    caption = "The share of all possible surface colours that is negative, by volume in CIELAB."
    samples, notes = cell.plan.sampling.grid.matching.T, []
    if gamuts := [each.name for each in cell.plan.checks if not each.passes_all_mixtures(samples)]:
        notes.append(f"For {abridged(gamuts)}, that includes what is negative with no adaptation.")
    if len(rows) < len(shares):
        notes.append("There is none for a check or transform that is not linear, or a flat solid.")
    return Table.from_rows(columns, rows, "Volume", caption + _threshold_note(cell), notes)


def _threshold_note(cell: Cell, applies: bool = True) -> str:
    """A caption's sentence on whether the threshold applies, with a space before it.

    It is empty if the study has no threshold.
    """
    if not (threshold := cell.plan.threshold):
        return ""
    if applies:
        return f" The threshold applies: only values below -{threshold:g} fail."
    return " The threshold does not apply here."


def lowest_cell(values: Floats) -> float | str:
    """The least of some responses, skipping NaN. Minus infinity is shown as "not finite"."""
    least = np.fmin.reduce(values)
    return "not finite" if np.isneginf(least) else least


def mean_cell(shares: Floats) -> float | None:
    """The mean of some shares, for a table. It skips NaN, and is None if all are NaN."""
    return None if np.isnan(shares).all() else float(np.nanmean(shares))


def ranking_table(findings: Findings, most: int = MAXIMUM_LISTED) -> Table:
    """A row for each matrix, best first, with each check's figures over the whole study.

    Of more than `most` matrices, it shows the best and the worst with a row of dots between.
    """
    plan, order = findings.plan, ranking(findings)
    count = len(order)
    # By case, matrix and check. A case is one light in one cell.
    failed = findings.failed_in_all_sets().reshape(-1, count, len(plan.checks))
    undefined = plan.undefined.reshape(-1, count).sum(axis=0)
    lowest = findings.lowest_in_all_sets().reshape(failed.shape)
    is_ranked = comparable(findings)
    volume = findings.arrays.get(VOLUME.name)

    is_standard = [
        [check.is_standard_with(each) for check in plan.checks] for each in plan.transforms
    ]

    def row(rank: int) -> list[object]:
        matrix = order[rank]
        cells: list[object] = [
            rank + 1 if is_ranked[matrix] else None,
            plan.transforms.names[matrix],
        ]
        for check in range(len(plan.checks)):
            counts = failed[:, matrix, check]
            cells += [np.count_nonzero(counts), counts.sum(), is_standard[matrix][check]]
            cells.append(lowest_cell(lowest[:, matrix, check]))
            if volume is not None:
                cells.append(mean_cell(volume[..., matrix, check]))
        return [*cells, undefined[matrix]]

    noun = "case" if plan.cell_count > 1 else "light"
    columns = [Column("rank", COUNT), Column("matrix")]
    for name in (check.name for check in plan.checks):
        columns += [
            Column(f"{name}_{noun}s_failed", COUNT, f"{name}:\n{noun}s failing"),
            Column(f"{name}_failed", COUNT, f"{name}:\ncolours failing"),
            standard_model_column(f"{name}_standard_model", "*"),
            Column(f"{name}_lowest", "z.3g", f"{name}:\nlowest"),
        ]
        if volume is not None:
            columns.append(Column(f"{name}_volume_percent", format_share, f"{name}:\nmean volume"))
    columns.append(Column("undefined", COUNT, f"undefined\n{noun}s"))
    shown = range(count) if count <= most else [*range(most // 2), *range(count - most // 2, count)]
    rows = list(map(row, shown))
    passing = findings.verdicts.outcomes.count("passes")
    caption = (
        f"Over {plural(len(failed), noun)} and the colours {', '.join(plan.options['colours'])}; "
        f"{passing:,} of {count:,} matrices pass.{conditions_sentence(plan)}"
    )
    if plan.cell_count > 1:
        caption += " A case is one light, reference and degree."
    has_mark = any(False in is_standard[order[rank]] for rank in shown)
    notes = ["* Not the standard model."] if has_mark else []
    if not is_ranked.all():
        notes.append("One that is undefined somewhere, or hides its failures, is not ranked.")
    negative = [each for each in map(findings.negative, plan.colour_sets) if each is not None]
    if sum(each.sum(dtype=float) for each in negative) > failed.sum(dtype=float):
        notes.append(
            "Some colours were negative before adaptation and stay so. They are not counted."
        )
    if count > most:
        rows.insert(most // 2, ["...", *[""] * (len(columns) - 1)])
    return Table.from_rows(columns, rows, "The matrices, best first", caption, notes)
