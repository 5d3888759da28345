"""One sorted table, for a study with too many matrices or cells to list them all."""

import numpy as np

from catcheck.display.summary import standard_model_column
from catcheck.study.findings import Findings
from catcheck.study.measures import VOLUME
from catcheck.study.samples import ranking
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import format_share, plural
from catcheck_datasets.arrays import Integers

MOST_LISTED = 20  # matrices


def failed_by_case(findings: Findings) -> Integers:
    """Failures in all sets, by case, matrix and check. A case is one light in one cell."""
    plan = findings.plan
    return findings.failed_in_all_sets().reshape(-1, len(plan.transforms), len(plan.checks))


def ranking_table(findings: Findings, most: int = MOST_LISTED) -> Table:
    plan, failed, order = findings.plan, failed_by_case(findings), ranking(findings)
    count = len(order)
    undefined = plan.undefined.reshape(-1, count).sum(axis=0)
    by_set = [each for each in map(findings.lowest, plan.colour_sets) if each is not None]
    lowest = np.fmin.reduce(by_set or [np.full(failed.shape, np.nan)]).reshape(failed.shape)
    volume = findings.arrays.get(VOLUME.name)

    is_standard = [
        [check.is_standard_with(each) for check in plan.checks] for each in plan.transforms
    ]

    def row(rank: int) -> list[object]:
        matrix = order[rank]
        cells: list[object] = [rank + 1, plan.transforms.names[matrix]]
        for check in range(len(plan.checks)):
            counts = failed[:, matrix, check]
            cells += [np.count_nonzero(counts), counts.sum(), is_standard[matrix][check]]
            cells.append(np.fmin.reduce(lowest[:, matrix, check]))
            if volume is not None:
                shares = volume[..., matrix, check]
                cells.append(None if np.isnan(shares).all() else float(np.nanmean(shares)))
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
    passing = np.count_nonzero(~failed.any(axis=(0, 2)) & (undefined == 0))
    caption = (
        f"Over {plural(len(failed), noun)} and the colours {', '.join(plan.options['colours'])}; "
        f"{passing:,} of {count:,} matrices have no failure."
    )
    if plan.cell_count > 1:
        caption += " A case is one light, reference and degree."
    has_mark = any(False in is_standard[order[rank]] for rank in shown)
    notes = ["* Not the standard model."] if has_mark else []
    negative = [each for each in map(findings.negative, plan.colour_sets) if each is not None]
    if sum(each.sum(dtype=float) for each in negative) > failed.sum(dtype=float):
        notes.append(
            "Some colours were negative before adaptation and stay so. They are not counted."
        )
    if count > most:
        rows.insert(most // 2, ["...", *[""] * (len(columns) - 1)])
    return Table.from_rows(columns, rows, "The matrices, best first", caption, notes)
