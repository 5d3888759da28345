"""Find the tables of spectra in a sheet, wherever they stand and whichever way they run."""

import dataclasses
import itertools

import numpy as np

from catcheck_datasets.errors import notice
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.sheet import Row, Sheet
from catcheck_datasets.readers.spectra.finder import statements
from catcheck_datasets.readers.spectra.finder.layout_across import tables_across
from catcheck_datasets.readers.spectra.finder.layout_down import tables_down
from catcheck_datasets.readers.spectra.finder.table import Table, column_numbers, is_value

LEADING_COLUMNS = 5  # unless a heading names them, wavelengths are looked for in these
MOST_LEADING_NUMBERS = 12  # above a spectrum on alternate lines

Certainty = tuple[bool, ...]


def find_layouts(sheet: Sheet) -> list[list[Table]]:
    """The sheet's tables: one list of them, or two where they could run either way."""
    if sheet.is_one_table:
        return [[table]] if (table := _whole_sheet(sheet)) else []
    down, across = _best_tables_down(sheet), list(tables_across(sheet))
    best = max(_certainty(down), _certainty(across))
    layouts = [tables for tables in (down, across) if tables and _certainty(tables) == best]
    return [_without_minor_tables(tables) for tables in layouts]


def with_alternate_lines_joined(sheet: Sheet) -> Sheet:
    """Where a wavelength and its value stand on lines of their own, make one row of them."""
    if [len(row.cells) for row in sheet.rows].count(1) < wavelengths.LEAST_ALTERNATING:
        return sheet
    rows: list[Row] = []
    for is_lone, group in itertools.groupby(sheet.rows, _is_lone_number):
        run = list(group)
        start = _start_of_pairs([row.cells[0] for row in run]) if is_lone else None
        if start is not None:
            if start > 1:  # a single number is the count of the values
                notice(f"{sheet.source}: the spectrum is taken to start at line {run[start].line}.")
            pairs = zip(run[start::2], run[start + 1 :: 2], strict=True)
            run = [Row(first.line, first.cells + second.cells) for first, second in pairs]
        rows += run
    return dataclasses.replace(sheet, rows=rows)


def _start_of_pairs(cells: list[str]) -> int | None:
    """Where wavelengths and values start to alternate, after a few numbers that are notes."""
    starts = range(len(cells) % 2, min(MOST_LEADING_NUMBERS, len(cells) - 5), 2)
    for start in starts:
        first, second, third = wavelengths.values_of(cells[start : start + 6 : 2])
        is_steady = abs(second - first) <= 10 * abs(third - second)
        if is_steady and wavelengths.alternate_with_values(cells[start:]):
            return start
    return None


def _is_lone_number(row: Row) -> bool:
    is_lone = len(row.cells) == 1 and not row.comment
    return is_lone and wavelengths.wavelength_value(row.cells[0]) is not None


def _best_tables_down(sheet: Sheet) -> list[Table]:
    best = tables_down(sheet, 0)
    if _is_beyond_doubt(best):
        return best
    width = max((len(row.cells) for row in sheet.rows), default=0)
    named = sorted(_named_columns(sheet.rows))[:LEADING_COLUMNS]
    others = sorted({*range(min(LEADING_COLUMNS, width)), *named} - {0})
    return max([best, *(tables_down(sheet, axis) for axis in others)], key=_certainty)


def _is_beyond_doubt(tables: list[Table]) -> bool:
    """Whether the first column is a full set of wavelengths, and nothing points to another."""
    if len(tables) != 1 or not (tables[0].is_dense and tables[0].is_in_nanometres):
        return False
    (table,) = tables
    has_units = any(map(wavelengths.is_labelled, table.rows[0].cells[1:5]))
    return not has_units and (table.is_labelled or not _named_columns(table.above[-3:]))


def _named_columns(rows: list[Row]) -> set[int]:
    return {
        column
        for row in rows
        if not (row.cells[0][-1:].isdigit() and row.cells[-1][-1:].isdigit())
        for column, cell in enumerate(row.cells[:200])
        if not cell[:1].isdigit() and wavelengths.names_wavelength(cell)
    }


def _certainty(tables: list[Table]) -> Certainty:
    """How sure it is that the best of some tables has found the wavelengths."""

    def certainty(table: Table) -> Certainty:
        has_unit = wavelengths.is_labelled(table.rows[0].cell(table.axis))
        return True, table.is_dense, table.is_labelled, table.is_in_nanometres, has_unit

    return max(map(certainty, tables), default=(False,))


def _without_minor_tables(tables: list[Table]) -> list[Table]:
    """Beside a full spectrum, leave out any short table that has no heading."""
    if any(table.is_dense for table in tables):
        return [table for table in tables if table.is_dense or table.is_labelled]
    return tables


def _whole_sheet(sheet: Sheet) -> Table | None:
    """The table of a sheet whose first row is known to be its heading."""
    rows = [row for row in sheet.rows if not row.comment]
    if len(rows) < 2:
        return None
    heading, *body = rows
    values = wavelengths.values_of(heading.cells)
    columns = np.flatnonzero(np.isfinite(values))
    named = [k for k, cell in enumerate(heading.cells) if wavelengths.names_wavelength(cell)]
    short = [k for k, cell in enumerate(heading.cells) if wavelengths.is_wavelength_key(cell)]
    for axis in [*named, *short][:LEADING_COLUMNS]:
        is_named = heading.cells[axis].lower() != "x"  # which may also be a colour's X
        if _unit_of_column(body, axis, heading.cells[axis], is_named):
            return Table([heading], body, axis, is_labelled=True)
    if wavelengths.unit_of_most(values[columns], heading.cell(0)):
        is_labelled = heading.cells[columns[0]].endswith("nm") or 0 in named
        if is_labelled or len(columns) > 3:
            bands = sorted({*columns.tolist(), *_value_columns(heading, body[0], 0 in named)})
            return Table([], rows, bands[0], across=bands, is_labelled=True)
    for axis in range(2):
        cell = heading.cell(axis)
        is_other = wavelengths.names_other_axis(cell) or statements.describes(cell)
        if not is_other and _unit_of_column(body, axis, cell, is_named=False):
            return Table([heading], body, axis)
    return None


def _value_columns(heading: Row, row: Row, is_all_wavelengths: bool) -> list[int]:
    """The columns with a value in the row. Any that lacks its wavelength gets an error later."""
    return [
        column
        for column, cell in enumerate(row.cells)
        if column
        and (is_all_wavelengths or not heading.cell(column) or is_value(heading.cell(column)))
        and is_number(cell)
    ]


def _unit_of_column(rows: list[Row], column: int, heading: str, is_named: bool) -> float | None:
    """Its unit as wavelengths. Unless its heading names it so, it must also look the part."""
    values = column_numbers(rows, column)
    values = values[np.isfinite(values)]
    unit = wavelengths.unit_of_most(values, heading) if 2 * len(values) > len(rows) else None
    if unit and not is_named:
        is_likely = wavelengths.is_dense(values * unit) and wavelengths.is_ordered(values)
        return unit if is_likely else None
    return unit
