"""A table's headings: which rows they are, and the names that they give to its columns."""

import re
from collections.abc import Sequence

from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.sheet import Row, note
from catcheck_datasets.readers.spectra.finder import statements
from catcheck_datasets.readers.wavelengths import names_wavelength

MOST_HEADING_ROWS = 8

_NAME_KEYS = ("name", "names", "title", "label", "sample", "id", "index")
_AMOUNT = re.compile(r"[-+]?\d[\d.,]* ?[^\d.,]")  # such as 153 umol/m2/s
_OCEAN_LETTERS = {"W": "Wavelength", "D": "Dark", "R": "Reference", "S": "Raw", "P": "Processed"}


def heading_rows(above: Sequence[Row], axis: int, last_column: int, spaced: bool) -> list[Row]:
    """The rows just above a table that have a cell for its columns, nearest first."""
    rows = [_with_ocean_names(row) for row in above[-MOST_HEADING_ROWS:]]
    if spaced:
        rows = [row if len(row.cells) == last_column + 1 else _with_units(row) for row in rows[-2:]]
    if not rows:
        return []
    nearest = rows[-1]
    if axis and len(nearest.cells) == last_column and not names_wavelength(nearest.cell(axis)):
        nearest = rows[-1] = nearest._replace(cells=["", *nearest.cells])  # R's unheaded index
    if spaced:
        return _spaced_headings(rows, axis, last_column)
    rows = [row for row in reversed(rows) if len(row.cells) > axis + 1 or axis == last_column]
    if last_column - axis > 1:
        return [
            row
            for row in rows
            if len(row.cells) > axis + 2 or row is nearest or _is_row_of_units(row, axis, nearest)
        ]
    # Over a single spectrum, a row of a key and a value looks just like a heading.
    return [
        row
        for row in rows[:2]
        if row.line >= nearest.line - 1
        and (names_wavelength(row.cell(axis)) or (row is nearest and _ends_in_a_word(row)))
    ]


def _spaced_headings(rows: list[Row], axis: int, last_column: int) -> list[Row]:
    """Where spaces part the cells, only rows with just one cell for each column are headings."""
    *before, nearest = rows
    if len(nearest.cells) != last_column + 1:
        return []
    names = [
        r for r in before if len(r.cells) == last_column + 1 and names_wavelength(r.cell(axis))
    ]
    return [nearest, *names]


def _is_row_of_units(row: Row, axis: int, nearest: Row) -> bool:
    """Whether a short row is a heading in which only the first spectrum has a unit."""
    return row.line >= nearest.line - 1 and names_wavelength(row.cell(axis))


def _ends_in_a_word(row: Row) -> bool:
    return not is_number(row.cells[-1]) and not _AMOUNT.match(row.cells[-1])


def _with_ocean_names(row: Row) -> Row:
    if len(row.cells) < 12 and "".join(row.cells) in ("WDSP", "WDRSP"):
        return row._replace(cells=[_OCEAN_LETTERS.get(cell, cell) for cell in row.cells])
    return row


def _with_units(row: Row) -> Row:
    """Join each unit in brackets to the word before it."""
    cells: list[str] = []
    for cell in row.cells:
        last = cells[-1][-200:] if cells else ""
        is_open = last.count("(") + last.count("[") > last.count(")") + last.count("]")
        if cells and (is_open or (cell.startswith(("(", "[")) and not last.endswith((")", "]")))):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return row._replace(cells=cells)


def column_headings(rows: Sequence[Row], column: int) -> tuple[str, ...]:
    return tuple(row.cell(column) for row in rows if row.cell(column))


def names(rows: Sequence[Row], columns: Sequence[int]) -> list[str]:
    """Each column's name: from a row such as "Name, …", or the nearest that tells them apart."""

    def rank(row: Row) -> tuple[bool, bool, int]:
        key, cells = row.cell(0).lower(), [row.cell(column) for column in columns]
        place = _NAME_KEYS.index(key) if key in _NAME_KEYS else len(_NAME_KEYS)
        return all(map(statements.is_generic, cells)), len(set(cells)) < len(cells), place

    def gives_names(row: Row) -> bool:
        cells = [row.cell(column) for column in columns]
        differ = len(set(map(statements.without_units, cells))) > 1
        return (differ or not all(map(statements.is_generic, cells))) and (
            row is rows[0] or all(cells)
        )

    best = min(filter(gives_names, rows), key=rank, default=note())
    return [best.cell(column) for column in columns]
