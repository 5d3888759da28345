"""The one table of a file whose heading names its columns, as for colours and for pairs."""

import functools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.errors import InputError, fault, warn
from catcheck_datasets.readers.formats import data_frames
from catcheck_datasets.readers.headings import (
    Heading,
    find_headings,
    lacks_index_heading,
    with_row_of_units,
)
from catcheck_datasets.readers.numbers import is_number, parse_table
from catcheck_datasets.readers.opening import NothingFound
from catcheck_datasets.readers.remarks import is_named_row, reads_as_note, skips_total_row
from catcheck_datasets.readers.sheet import Row, Sheet, column_cells

_UNITS_OR_KEYWORDS = re.compile(
    r"^(?:END_DATA_FORMAT|NUMBER_OF_SETS|BEGIN_DATA)\b|cd/|%|\b(?:units?|lux|nits?)\b|^[-:|\s]+$",
    re.IGNORECASE,
)


class Columns(NamedTuple):
    """The columns of numbers that a heading names."""

    names: tuple[str, ...]  # in our own spelling
    indices: list[int]  # of each, among the heading's cells


@dataclass(frozen=True)
class TableKind:
    """A kind of table, such as one of colours: how to find its columns, and what to call them.

    `find_columns` takes a row's cells, and gives None unless they head such a table.
    """

    item: str  # what one row holds, for messages
    needs: str  # the columns that it must have, for messages
    find_columns: Callable[[list[str]], Columns | None]
    # For some columns, the words that may stand for a number.
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class HeadedTable:
    """The numbers in the columns that a heading names, with the text that stands around them."""

    source: str
    heading: Row
    columns: Columns
    values: Floats  # (rows, columns)
    lines: Integers  # of each row
    cells_of: Callable[[int], list[str]]  # any column's text, by its index
    notes: Sequence[Row] = ()  # the file's keywords, and the rows above the heading

    def fault_in(self, row: int, cause: str) -> InputError:
        """The error for the row of `values` at this index, which names its line in the file."""
        return fault(self.source, int(self.lines[row]), cause)

    def require_colour_sized_values(self) -> None:
        """Refuse the first row that has a value beyond ±1e12, which no colour has on any scale."""
        for row in np.flatnonzero((np.abs(self.values) > 1e12).any(axis=1))[:1]:
            raise self.fault_in(row, "a value is too large for a colour.")


def headings_of_kind(sheets: Sequence[Sheet], kind: TableKind) -> list[Heading[Columns]]:
    """Every row of the sheets that heads a table of this `kind`, with the columns that it names."""

    def understand(cells: list[str]) -> Columns | None:
        """The columns that a row's cells name, or None if it heads no such table."""
        is_text = not is_number(cells[-1]) and sum(not is_number(cell) for cell in cells) >= 3
        return kind.find_columns(cells) if is_text else None

    return list(find_headings(sheets, understand))


def sheet_table(sheets: Sequence[Sheet], kind: TableKind, source: object) -> HeadedTable:
    """The rows under the one heading that names the columns of this `kind`, as numbers.

    A row of units joins the heading. Comments, totals, footers and repeated headings are left out.
    """
    sheet, start, heading, columns = _only_heading(sheets, kind, source)
    rows = [row for row in sheet.rows[start + 1 :] if row.cells != sheet.rows[start].cells]
    wide_rows = [row for row in rows if not row.comment and len(row.cells) > 3]
    if lacks_index_heading(sheet, heading, wide_rows):
        heading = heading._replace(cells=["", *heading.cells])
        columns = columns._replace(indices=[column + 1 for column in columns.indices])
    rows = [r for r in rows if not (r.comment or skips_total_row(r.cells[0], sheet.source, r.line))]
    while rows and _is_text(sheet, rows[0], columns):
        if not _UNITS_OR_KEYWORDS.search(" ".join(rows[0].cells)):
            break
        heading = with_row_of_units(heading, rows.pop(0))
    rows = _without_footers(sheet, heading, rows, columns, kind)
    if not rows:
        raise fault(sheet.source, heading.line, "there are no values under the heading.")
    _require_columns_in_line(sheet, heading, rows)

    cells_of = functools.partial(column_cells, rows)
    lines = [row.line for row in rows]
    values = _parsed(cells_of, columns, kind, lines, sheet)
    notes = [*sheet.notes, *sheet.rows[:start]]
    return HeadedTable(sheet.source, heading, columns, values, np.array(lines), cells_of, notes)


def frame_table(frame: data_frames.DataFrame, kind: TableKind) -> HeadedTable:
    """A DataFrame's columns of this `kind`, as numbers. If it lacks them, it is `NothingFound`."""
    source, named = data_frames.FRAME_SOURCE, data_frames.frame_columns(frame)
    heading = Row(1, [name for name, _ in named])
    columns = kind.find_columns(heading.cells)
    if not columns:
        raise NothingFound(f"The DataFrame's columns must be named {kind.needs}.")
    lines = np.arange(len(named[0][1])) + 2
    if not len(lines):
        raise InputError("The DataFrame has no rows.")

    def cells_of(column: int) -> list[str]:
        """The text of each cell in the DataFrame's column at this index."""
        cells = [data_frames.cell_text(value) for value in named[column][1]]
        if column in columns.indices or named[column][1].dtype.kind != "f":
            return cells
        return [cell.removesuffix(".0") for cell in cells]  # IDs, made floats by their neighbours

    values = np.array([named[column][1].tolist() for column in columns.indices]).T
    if values.ndim != 2 or values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        values = _parsed(cells_of, columns, kind, lines.tolist(), Sheet(source, []))
    return HeadedTable(source, heading, columns, values.astype(float), lines, cells_of)


def _only_heading(sheets: Sequence[Sheet], kind: TableKind, source: object) -> Heading[Columns]:
    """The one heading of a table of this `kind` in the sheets. With none, it is `NothingFound`.

    The heading may be repeated, but a second table is refused.
    """
    found = headings_of_kind(sheets, kind)
    if not found:
        raise NothingFound(
            f"{source}, line 1: no heading names the columns. It needs {kind.needs}."
        )
    for other in found[1:]:
        if other.sheet is not found[0].sheet or other.meaning != found[0].meaning:
            cause = "a second table starts. Keep one in a file."
            raise fault(other.sheet.source, other.row.line, cause)
    return found[0]


def _parsed(
    cells_of: Callable[[int], list[str]],
    columns: Columns,
    kind: TableKind,
    lines: list[int],
    sheet: Sheet,
) -> Floats:
    """The numbers in `columns`, of shape (rows, columns), with `kind.words` put in as numbers."""
    cells = [cells_of(column) for column in columns.indices]
    for index, name in enumerate(columns.names):
        if words := kind.words.get(name):
            cells[index] = [words.get(cell.lower(), cell) for cell in cells[index]]
    return parse_table(cells, [lines] * len(cells), sheet.source, sheet.delimiter).T


def _is_text(sheet: Sheet, row: Row, columns: Columns) -> bool:
    """Whether a row has no values. Split at spaces, a sentence may still put one in a column."""
    numbers = sum(is_number(row.cell(column)) for column in columns.indices)
    return numbers < (2 if sheet.delimiter == " " else 1)


def _without_footers(
    sheet: Sheet, heading: Row, rows: list[Row], columns: Columns, kind: TableKind
) -> list[Row]:
    """The rows without the text at their end. A row there that looks like an item is refused."""
    end = len(rows)
    while end and _is_text(sheet, rows[end - 1], columns):
        end -= 1
    previous_line = rows[end - 1].line if end else heading.line
    for row in rows[end:]:
        has_name = any(
            row.cell(column)
            for column in range(len(heading.cells))
            if column not in columns.indices
        )
        if has_name and is_named_row(row, previous_line):
            cause = f"the {kind.item} '{' '.join(row.cells).strip():.40}' has no values."
            raise fault(sheet.source, row.line, f"{cause} Fill them in, or remove the row.")
        is_full = all(row.cell(column) for column in columns.indices)
        if is_full or (has_name and not reads_as_note(" ".join(row.cells))):
            warn(f"{sheet.source}, line {row.line}: it is taken for a footer, and not read.")
    return rows[:end]


def _require_columns_in_line(sheet: Sheet, heading: Row, rows: list[Row]) -> None:
    """Refuse a row that is longer than the heading, or shorter where spaces separate the cells."""
    for row in rows:
        extra = len(row.cells) - len(heading.cells)
        if extra > 0 or (extra and sheet.delimiter == " "):  # then no column is sure
            cause = f"the row has {'more' if extra > 0 else 'fewer'} values than the heading has"
            raise fault(sheet.source, row.line, f"{cause} names. Quote any name that has a space.")
