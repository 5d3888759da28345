"""Read a long table in little time and memory, with the same result as `sheet_table`.

Headings, notes and footers stand at the two ends of a file, so `sheet_table` reads those ends.
NumPy reads the middle, if every line there is *plain*: it has the right number of cells, and bare
numbers where numbers belong. If one is not, `sheet_table` reads the whole file.
"""

import dataclasses
import io
import re
from pathlib import Path

import numpy as np

from catcheck_datasets.readers.formats.data_frames import DataFrame
from catcheck_datasets.readers.formats.delimited import MAX_LINES_IN_A_CELL, text_sheet
from catcheck_datasets.readers.formats.reading import delimited_text, sheets_in
from catcheck_datasets.readers.headings import Heading
from catcheck_datasets.readers.numbers import MINUS_SIGNS, is_number
from catcheck_datasets.readers.opening import read_bytes, require_text_size, with_plain_line_ends
from catcheck_datasets.readers.remarks import warn_of_rows_in_comments
from catcheck_datasets.readers.tables.headed import (
    Columns,
    Table,
    TableKind,
    frame_table,
    headings_of_kind,
    sheet_table,
)

END_LENGTH = 50_000  # characters at each end of a long file

_DIGITS, _EXPONENT = "[0-9]{1,30}+", "(?:[eE][-+]?[0-9]{1,2}+)?+"
_MAY_GROUP_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}(?:[eE].*)?")


def read_numbers(given: Path | DataFrame, kind: TableKind) -> Table:
    """The table of a file or a DataFrame. For a long file, its `cells_of` gives only the ends."""
    if not isinstance(given, Path):
        return frame_table(given, kind)
    data = read_bytes(given)
    return _long_table(data, given, kind) or sheet_table(sheets_in(data, given), kind, given)


def _long_table(data: bytes, path: Path, kind: TableKind) -> Table | None:
    """The table of a long delimited file whose middle is plain. None for any other file."""
    text = delimited_text(data, path) if len(data) > 2 * END_LENGTH else None
    if text is None:
        return None
    require_text_size(text, path)
    text = with_plain_line_ends(text)
    start, stop = text.find("\n", END_LENGTH) + 1, text.rfind("\n", 0, -END_LENGTH) + 1
    if not 0 < start < stop:
        return None
    ends = text_sheet(text[:start] + text[stop:], path)
    headings = headings_of_kind([ends], kind)
    lines_before = text.count("\n", 0, start)
    if not headings or headings[0].row.line > lines_before:
        return None
    heading, number = headings[0], _number_pattern(headings[0])
    if not number or not _is_plain(text, start, stop, _line_pattern(heading, number)):
        return None

    middle = text[start:stop] if ends.delimiter == "," else text[start:stop].replace(",", ".")
    values = np.loadtxt(
        io.BytesIO(middle.encode()),
        delimiter=None if ends.delimiter == " " else ends.delimiter,
        usecols=heading.meaning.places,
        comments=None,
        quotechar='"',
        ndmin=2,
        encoding="utf-8",
    )
    rows = [
        row._replace(line=row.line + len(values)) if row.line > lines_before else row
        for row in ends.rows
    ]
    ends = dataclasses.replace(ends, rows=rows)
    warn_of_rows_in_comments(ends)
    table = sheet_table([ends], kind, path)
    gap = int(np.searchsorted(table.lines, lines_before, side="right"))
    return dataclasses.replace(
        table,
        values=np.insert(table.values, gap, values, axis=0),
        lines=np.insert(table.lines, gap, lines_before + 1 + np.arange(len(values))),
    )


def _number_pattern(heading: Heading[Columns]) -> str | None:
    """A pattern for the numbers under a heading, if all are bare and have one reading."""
    rows = [row for row in heading.sheet.rows[heading.position + 1 :] if not row.comment]
    cells = [row.cell(column) for row in rows for column in heading.meaning.places]
    numbers = [cell.translate(MINUS_SIGNS) for cell in cells if is_number(cell)]
    pattern = f"[-+]?{_DIGITS}"
    mark = next((mark for mark in ".," if any(mark in cell for cell in numbers)), None)
    if mark:
        # Until a number such as 0.5 proves the mark, 950 beside 1.020 would raise a doubt.
        is_proved = any(
            not _MAY_GROUP_THOUSANDS.fullmatch(cell) for cell in numbers if mark in cell
        )
        pattern += f"(?:[{mark}]{_DIGITS}){'?+' if is_proved else ''}{_EXPONENT}"
    are_alike = numbers and all(map(re.compile(pattern).fullmatch, numbers))
    return pattern if are_alike and mark != heading.sheet.delimiter else None


def _line_pattern(heading: Heading[Columns], number: str) -> str:
    """A pattern for a line that `sheet_table` would read with no remark."""
    delimiter = heading.sheet.delimiter
    if delimiter == " ":
        indent, between, end = " *+", " ++", " *+"
        label = r'(?:[^\s"#]++|"[^"\n#]*+")'
    else:
        indent, between, end = "", f"[{delimiter}]", f"[{delimiter}]*+"
        number = f'(?: *+{number} *+|"{number}")'
        label = rf'(?:"[^"\n#]*+"|[^{delimiter}"\n#]*+)'
    if heading.meaning.places == [1, 2, 3]:  # then #12 and #ff00aa are names, not comments
        label = rf"(?:#(?![0-9]+[eE][0-9])[0-9A-Za-z]++|{label})"
    columns = range(len(heading.row.cells))
    cells = [number if column in heading.meaning.places else label for column in columns]
    not_comment_or_total = r'(?![^\S\n]*+"?\s?(?:%|//|(?i:grand |total|sum)))'
    return f"{not_comment_or_total}{indent}{between.join(cells)}{end}\n"


def _is_plain(text: str, start: int, stop: int, line: str) -> bool:
    """Whether the lines from `start` to `stop` all match the pattern `line`, and some around them.

    So no quoted cell reaches into the middle, and each line of the ends keeps a plain neighbour.
    """
    for _ in range(MAX_LINES_IN_A_CELL):
        start = text.rfind("\n", 0, max(start - 1, 0)) + 1
    stop = text.find("\n", stop) + 1
    return start < stop and bool(re.compile(f"(?:{line})++").fullmatch(text, start, stop))
