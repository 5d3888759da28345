"""The tables of a sweep, which show how the failures change with the degree and the reference."""

import numpy as np

from catcheck.study import run_tables
from catcheck.study.cell import Cell
from catcheck.study.findings import Findings
from catcheck.study.measures import VOLUME
from catcheck.study.samples import ranking
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import format_share

MAXIMUM_ROWS = 24
MAXIMUM_DEGREES = 6  # as columns


def sweep_table(findings: Findings) -> Table | None:
    """The fullest table of a sweep that fits a screen.

    None if there are many references at one degree, which a ranking serves better.
    """
    plan = findings.plan
    if plan.cell_count * len(plan.transforms) <= MAXIMUM_ROWS:
        return table_by_cell(findings)
    return _table_by_degree(findings) if len(plan.degrees) > 1 else None


def table_by_cell(findings: Findings) -> Table:
    """A row for each matrix, reference and degree, with each check's figures over all lights.

    A column that would only repeat one matrix, reference or degree is left out.
    """
    plan = findings.plan
    columns = [Column("matrix"), Column("reference", heading="to"), Column("degree", ".4g")]
    for name in (check.name for check in plan.checks):
        columns += [
            Column(f"{name}_lights", COUNT, f"{name}:\nlights"),
            Column(f"{name}_failed", COUNT, f"{name}:\nfailing"),
            Column(f"{name}_lowest", "z.3g", f"{name}:\nlowest"),
            Column(f"{name}_volume", format_share, f"{name}:\nvolume"),
        ]
    by_cell = [_rows_of(cell) for cell in findings.cells]
    rows = [row for of_one_matrix in zip(*by_cell, strict=True) for row in of_one_matrix]
    table = Table.from_rows(columns, rows)
    unused = []
    if len(findings.done) == 1:
        unused.append("lights")
    if not plan.volume:
        unused.append("volume")
    dropped = [f"{check.name}_{key}" for check in plan.checks for key in unused]
    return table.without([*dropped, *table.uniform("matrix", "reference", "degree")])


def _rows_of(cell: Cell) -> list[list[object]]:
    """For one reference and degree: a row of `table_by_cell` for each matrix."""
    failed, lowest = cell.failed_in_all_sets(), cell.lowest_in_all_sets()
    volume = cell.arrays.get(VOLUME.name, np.full(failed.shape, np.nan))
    rows = []
    for matrix, name in enumerate(cell.plan.transforms.names):
        row: list[object] = [name, cell.reference.name, cell.degree]
        for check in range(len(cell.plan.checks)):
            counts = failed[:, matrix, check]
            untested = cell.undefined[:, matrix].all()
            row += [None, "not tested"] if untested else [np.count_nonzero(counts), counts.sum()]
            row.append(run_tables.lowest_cell(lowest[:, matrix, check]))
            row.append(run_tables.mean_cell(volume[:, matrix, check]))
        rows.append(row)
    return rows


def _table_by_degree(findings: Findings) -> Table:
    """A row for each matrix and check, and a column for each of a few degrees."""
    plan = findings.plan
    failed = findings.failed_in_all_sets().sum(axis=(0, 1)).astype(object)  # degree, matrix, check
    failed[findings.undefined.all(axis=(0, 1))] = "not tested"
    spread = np.linspace(0, len(plan.degrees) - 1, MAXIMUM_DEGREES)
    shown = np.unique(spread.round().astype(int)).tolist()
    matrices = ranking(findings)[: max(MAXIMUM_ROWS // len(plan.checks), 1)]
    columns = [Column("matrix"), Column("check"), run_tables.standard_model_column("standard", "*")]
    columns += [Column(f"degree_{k}", COUNT, f"degree\n{plan.degrees[k]:.4g}") for k in shown]
    rows = [
        [
            plan.transforms.names[matrix],
            check.name,
            check.is_standard_with(plan.transforms[matrix]),
            *failed[shown, matrix, index],
        ]
        for matrix in matrices
        for index, check in enumerate(plan.checks)
    ]
    note = f"Failing colours over all lights and references, at {len(shown)} of the degrees."
    if len(matrices) < len(plan.transforms):
        note += f" These are the {len(matrices)} matrices with the fewest."
    notes = [note]
    if any(row[2] is False for row in rows):
        notes.append("* Not the standard model.")
    table = Table.from_rows(columns, rows, notes=notes)
    return table.without(table.uniform("matrix"))
