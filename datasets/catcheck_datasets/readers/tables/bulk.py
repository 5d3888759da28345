"""Read a long table in little time and memory, with the same result as `sheet_table`.

Most of its lines are *plain*: the right number of cells, and bare numbers where numbers belong.
NumPy reads those in bulk. They are then taken out, and `sheet_table` reads all that is left, so
headings, comments, footers and faults are judged as in any short file, on their own lines.
"""

import dataclasses
import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.errors import InputError
from catcheck_datasets.readers.formats.data_frames import DataFrame
from catcheck_datasets.readers.formats.delimited import text_sheet
from catcheck_datasets.readers.formats.reading import sheets_in
from catcheck_datasets.readers.headings import Heading
from catcheck_datasets.readers.numbers import MINUS_SIGNS, is_number
from catcheck_datasets.readers.opening import decode, read_bytes, with_plain_line_ends
from catcheck_datasets.readers.sheet import Sheet
from catcheck_datasets.readers.tables.headed import (
    Columns,
    Table,
    TableKind,
    frame_table,
    headings_of_kind,
    sheet_table,
)

START_LENGTH = 50_000  # characters that are read with care, to learn the table's form
LINES_AT_ONCE = 20_000
LINES_LEFT = 10  # before each bulk, because an open quote may reach that far

_DIGITS, _EXPONENT = "[0-9]{1,30}+", "(?:[eE][-+]?[0-9]{1,2}+)?+"
_MAY_GROUP_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}(?:[eE].*)?")


class _Form(NamedTuple):
    """How the table is written."""

    heading: Heading[Columns]
    decimal_mark: str
    number: str  # a pattern for the numbers that can be read in only one way


class _Bulk(NamedTuple):
    values: Floats
    lines: Integers


def read_numbers(given: Path | DataFrame, kind: TableKind) -> Table:
    """The table of a file or a DataFrame. Its `cells_of` may miss rows, so it is for numbers."""
    if not isinstance(given, Path):
        return frame_table(given, kind)
    data = read_bytes(given)
    return _long_table(data, given, kind) or sheet_table(sheets_in(data, given), kind, given)


def _long_table(data: bytes, path: Path, kind: TableKind) -> Table | None:
    """The table read in bulk, or None if the file is short or not plain enough."""
    try:
        text = with_plain_line_ends(decode(data, path))
    except InputError:
        return None
    start = text.find("\n", START_LENGTH) + 1
    form = _learn_form(text[:start], path, kind) if start else None
    if not form:
        return None
    rest, bulks = _take_plain_lines(text, start, form)
    del text
    sheet = _renumbered(text_sheet(rest, path), bulks)
    if not _keeps_form(sheet, form) or _has_row_in_comment(sheet):
        return None
    table = sheet_table([sheet], kind, path)
    lines = np.concatenate([table.lines, *(bulk.lines for bulk in bulks)])
    values = np.concatenate([table.values, *(bulk.values for bulk in bulks)])
    order = np.argsort(lines, kind="stable")
    return dataclasses.replace(table, values=values[order], lines=lines[order])


def _renumbered(sheet: Sheet, bulks: list[_Bulk]) -> Sheet:
    """The sheet with the line numbers that it had before the bulks were taken out."""
    rows, taken_out, bulks_ahead = [], 0, bulks[::-1]
    for row in sheet.rows:
        while bulks_ahead and bulks_ahead[-1].lines[0] <= row.line + taken_out:
            taken_out += len(bulks_ahead.pop().lines)
        rows.append(row._replace(line=row.line + taken_out))
    return dataclasses.replace(sheet, rows=rows)


def _learn_form(start: str, path: Path, kind: TableKind) -> _Form | None:
    if start.lstrip().startswith(("{", "[", "<")) or "BEGIN_DATA" in start:  # JSON, XML, CGATS
        return None
    sheet = text_sheet(start, path)
    headings = headings_of_kind([sheet], kind)
    if not headings:
        return None
    cells = _number_cells(sheet, headings[0])
    marks = [mark for mark in ".," if any(mark in cell for cell in cells)]
    if not cells or len(marks) > 1 or sheet.delimiter in marks:
        return None
    if not marks:
        return _Form(headings[0], ".", f"[-+]?{_DIGITS}")
    (mark,) = marks
    # Until a number such as 0.5 proves the mark, 950 beside 1.020 would raise a doubt.
    is_proved = any(mark in cell and not _MAY_GROUP_THOUSANDS.fullmatch(cell) for cell in cells)
    fraction = f"(?:[{mark}]{_DIGITS}){'?+' if is_proved else ''}"
    return _Form(headings[0], mark, f"[-+]?{_DIGITS}{fraction}{_EXPONENT}")


def _number_cells(sheet: Sheet, heading: Heading[Columns]) -> list[str]:
    rows = [row for row in sheet.rows if row.line > heading.row.line and not row.comment]
    cells = (row.cell(place) for row in rows for place in heading.meaning.places)
    return [cell.translate(MINUS_SIGNS) for cell in cells if is_number(cell)]


def _keeps_form(sheet: Sheet, form: _Form) -> bool:
    """Whether nothing in the other lines, such as a second decimal mark, bears on the bulk."""
    return sheet.delimiter == form.heading.sheet.delimiter and all(
        map(re.compile(form.number).fullmatch, _number_cells(sheet, form.heading))
    )


def _has_row_in_comment(sheet: Sheet) -> bool:
    """Whether a row may have been commented out. Only `sheets_in` warns of that."""
    return any(row.comment and sum(map(is_number, row.cells)) >= 3 for row in sheet.rows)


def _plain_line(form: _Form) -> str:
    """A pattern for a line that `sheet_table` would read with no remark."""
    delimiter = form.heading.sheet.delimiter
    if delimiter == " ":
        between, end = " ++", " *+"
        number, label = form.number, r'(?:[^\s"#]++|"[^"\n#]*+")'
    else:
        between, end = f"[{delimiter}]", f"[{delimiter}]*+"
        number = f'(?: *+{form.number} *+|"{form.number}")'
        label = rf'(?:"[^"\n#]*+"|[^{delimiter}"\n#]*+)'
    if form.heading.meaning.places == [1, 2, 3]:  # then #12 and #ff00aa are names, not comments
        label = rf"(?:#(?![0-9]+[eE][0-9])[0-9A-Za-z]++|{label})"
    cells = [
        number if place in form.heading.meaning.places else label
        for place in range(len(form.heading.row.cells))
    ]
    not_comment_or_total = r'(?![^\S\n]*+"?\s?(?:%|//|(?i:grand |total|sum)))'
    return f"{not_comment_or_total}{' *+' * (delimiter == ' ')}{between.join(cells)}{end}\n"


def _take_plain_lines(text: str, start: int, form: _Form) -> tuple[str, list[_Bulk]]:
    """The text with most plain lines after `start` taken out, and the numbers of those lines."""
    line = _plain_line(form)
    # Plain lines are left on each side, so that every other line keeps its neighbours.
    runs = re.compile(
        f"^(?:{line}){{{LINES_LEFT}}}((?:{line}){{3,{LINES_AT_ONCE}}}+)", re.MULTILINE
    )
    pieces, bulks = [], []
    done, lines_done = 0, 0
    for run in runs.finditer(text, start):
        begin, end = run.start(1), text.rfind("\n", 0, run.end() - 1) + 1
        values = _bulk_values(text[begin:end], form)
        lines_done += text.count("\n", done, begin)
        bulks.append(_Bulk(values, lines_done + 1 + np.arange(len(values))))
        pieces.append(text[done:begin])
        done, lines_done = end, lines_done + len(values)
    return "".join([*pieces, text[done:]]), bulks


def _bulk_values(lines: str, form: _Form) -> Floats:
    delimiter = form.heading.sheet.delimiter
    return np.loadtxt(
        io.StringIO(lines.replace(form.decimal_mark, ".")),
        delimiter=None if delimiter == " " else delimiter,
        usecols=form.heading.meaning.places,
        comments=None,
        quotechar='"',
        ndmin=2,
    )
