"""What every container gives: rows of cells, and the notes that go with them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from catcheck_datasets.readers.numbers import is_number

NO_LINE = 0  # for containers that have no lines, such as JSON


class Row(NamedTuple):
    line: int
    cells: list[str]  # stripped, without the empty ones at the end
    comment: bool = False
    padded: bool = False  # empty cells follow

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    source: str  # for messages
    rows: list[Row]  # without the empty ones
    delimiter: str = ""
    title: str = ""  # of a workbook's page
    notes: Sequence[Row] = ()  # keys and values from outside the rows, nearest first
    is_one_table: bool = False  # the first row is known to be the heading, and the rest values
    path: tuple[str, ...] = ()  # the keys and names that lead to it, in a nested file
    name: str = ""  # what the file calls its contents


def note(*cells: str) -> Row:
    return Row(NO_LINE, list(cells))


def column_cells(rows: Sequence[Row], column: int) -> list[str]:
    """The same as `row.cell(column)` for each row, but several times quicker."""
    try:
        return [row.cells[column] for row in rows]
    except IndexError:
        return [row.cells[column] if column < len(row.cells) else "" for row in rows]


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def cell_text(value: object) -> str:
    """A number or a text from a binary file, as a text file would hold it."""
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return " ".join(str(value).splitlines()).strip()


def page_sheet(source: object, title: str, rows: list[Row]) -> Sheet:
    """A workbook's page, on which the short rows end in empty cells."""
    width = max(len(row.cells) for row in rows)
    marked = [
        Row(line, cells, cells[0].startswith("# "), len(cells) < width) for line, cells, *_ in rows
    ]
    return Sheet(f"{source}, sheet '{title}'", marked, title=title, notes=[note(title)])


def starts_with_hash_name(cells: list[str]) -> bool:
    """Whether a line that starts with # is a row named like #2 or #fff, and no comment."""
    if re.fullmatch(r"#N/A|#[A-Z/0]+[!?]", cells[0]):  # a spreadsheet's error, to be reported
        return True
    if re.match(r"#\d", cells[0]):
        return len(cells) == 1 or is_number(cells[-1]) or sum(map(is_number, cells)) >= 2
    is_word = re.match(r"#[^\s#]", cells[0]) and not is_number(cells[0][1:])
    return bool(is_word) and len(cells) >= 4 and all(map(is_number, cells[1:4]))
