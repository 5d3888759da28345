"""Read a long table in little time and memory, with the same result as `sheet_table`.

Most of its lines are *plain*: they have the right number of cells, and bare numbers where numbers
belong. NumPy reads those. `sheet_table` reads all that is left, so headings, comments, footers and
faults are judged as in any short file.
"""

import dataclasses
import io
import re
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.readers.formats.data_frames import DataFrame
from catcheck_datasets.readers.formats.delimited import MAXIMUM_LINES_IN_A_CELL, text_sheet
from catcheck_datasets.readers.formats.reading import delimited_text, sheets_in
from catcheck_datasets.readers.headings import Heading
from catcheck_datasets.readers.numbers import MINUS_SIGNS, is_number
from catcheck_datasets.readers.opening import read_bytes, require_text_size, with_plain_line_ends
from catcheck_datasets.readers.remarks import warn_of_rows_in_comments
from catcheck_datasets.readers.tables.headed import (
    Columns,
    HeadedTable,
    TableKind,
    frame_table,
    headings_of_kind,
    sheet_table,
)

START_LENGTH = 50_000  # characters that are read with care, to learn how the table is written
LINES_AT_ONCE = 20_000

_DIGITS, _EXPONENT = "[0-9]{1,30}+", "(?:[eE][-+]?[0-9]{1,2}+)?+"
_MAY_GROUP_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}(?:[eE].*)?")


def read_numbers(given: Path | DataFrame, kind: TableKind) -> HeadedTable:
    """The table of this `kind` in a file or a DataFrame, read in bulk if the file is long.

    In that case its `values` and `lines` are complete, but its `cells_of` misses most rows.
    """
    if not isinstance(given, Path):
        return frame_table(given, kind)
    data = read_bytes(given)
    return _long_table(data, given, kind) or sheet_table(sheets_in(data, given), kind, given)


def _long_table(data: bytes, path: Path, kind: TableKind) -> HeadedTable | None:
    """The table of a long delimited file whose numbers are all written alike. Otherwise None."""
    text = delimited_text(data, path) if len(data) > START_LENGTH else None
    if text is None:
        return None
    require_text_size(text, path)
    text = with_plain_line_ends(text)
    start = text.find("\n", START_LENGTH) + 1
    headings = headings_of_kind([text_sheet(text[:start], path)], kind) if start else []
    if not headings or not (number := _number_pattern(headings[0])):
        return None
    heading = headings[0]
    if re.search("illumina|observer", " ".join(heading.row.cells), re.IGNORECASE):
        return None  # any row may state another white
    rest, values, is_plain = _take_plain_lines(text, start, heading, number)
    del text

    sheet, own_lines = text_sheet(rest, path), (np.flatnonzero(~is_plain) + 1).tolist()
    sheet = dataclasses.replace(
        sheet, rows=[row._replace(line=own_lines[row.line - 1]) for row in sheet.rows]
    )
    is_alike = _number_pattern(heading._replace(sheet=sheet)) == number
    if not is_alike or sheet.delimiter != heading.sheet.delimiter:
        return None
    warn_of_rows_in_comments(sheet)
    table = sheet_table([sheet], kind, path)
    lines = np.concatenate([table.lines, np.flatnonzero(is_plain) + 1])
    order = np.argsort(lines, kind="stable")
    return dataclasses.replace(
        table, values=np.vstack([table.values, *values])[order], lines=lines[order]
    )


def _take_plain_lines(
    text: str, start: int, heading: Heading[Columns], number: str
) -> tuple[str, list[Floats], Flags]:
    """The text without most plain lines after `start`, their numbers, and which lines they were.

    Some are left before and after every other line. So that line keeps its neighbours, and no
    quoted cell that it opens can reach into the lines that are taken.
    """
    line, delimiter = _line_pattern(heading, number), heading.sheet.delimiter
    runs = f"^(?:{line}){{{MAXIMUM_LINES_IN_A_CELL}}}((?:{line}){{3,{LINES_AT_ONCE}}}+)"
    left, values, is_plain = [], [], np.zeros(text.count("\n") + 1, bool)
    done = lines_done = 0
    for run in re.compile(runs, re.MULTILINE).finditer(text, start):
        begin, end = run.start(1), text.rfind("\n", 0, run.end() - 1) + 1
        taken = text[begin:end] if delimiter == "," else text[begin:end].replace(",", ".")
        values.append(
            np.loadtxt(
                io.StringIO(taken),
                delimiter=None if delimiter == " " else delimiter,
                usecols=heading.meaning.indices,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        )
        left.append(text[done:begin])
        first = lines_done + left[-1].count("\n")
        done, lines_done = end, first + len(values[-1])
        is_plain[first:lines_done] = True
    return "".join([*left, text[done:]]), values, is_plain


def _number_pattern(heading: Heading[Columns]) -> str | None:
    """A regular expression for the numbers under a heading, if all are bare and written alike.

    Otherwise None, and the table cannot be read in bulk.
    """
    rows = [row for row in heading.sheet.rows[heading.position + 1 :] if not row.comment]
    cells = [row.cell(column) for row in rows for column in heading.meaning.indices]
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
    """A regular expression for a line that `sheet_table` would read with no warning or error."""
    delimiter = heading.sheet.delimiter
    if delimiter == " ":
        indent, between, end = " *+", " ++", " *+"
        label = r'(?:[^\s"#]++|"[^"\n#]*+")'
    else:
        indent, between, end = "", f"[{delimiter}]", f"[{delimiter}]*+"
        number = f'(?: *+{number} *+|"{number}")'
        label = rf'(?:"[^"\n#]*+"|[^{delimiter}"\n#]*+)'
    if heading.meaning.indices == [1, 2, 3]:  # then #12 and #ff00aa are names, not comments
        label = rf"(?:#(?![0-9]+[eE][0-9])[0-9A-Za-z]++|{label})"
    columns = range(len(heading.row.cells))
    cells = [number if column in heading.meaning.indices else label for column in columns]
    not_comment_or_total = r'(?![^\S\n]*+"?\s?(?:%|//|(?i:grand |total|sum)))'
    return f"{not_comment_or_total}{indent}{between.join(cells)}{end}\n"
