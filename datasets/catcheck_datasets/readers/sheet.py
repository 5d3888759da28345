"""A sheet, which is what every format is read as: rows of text cells, with their notes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")
Key = TypeVar("Key")

NO_LINE = 0  # for formats that have no lines, such as JSON


class Row(NamedTuple):
    """The cells of one line of a file, as text. Lines count from 1."""

    line: int
    cells: list[str]  # stripped, without the empty ones at the end
    comment: bool = False
    padded: bool = False  # empty cells follow

    def cell(self, column: int) -> str:
        """The text in a column, counted from 0. It is empty beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """One page or table of a file, in any format, with what the file says around it."""

    source: str  # for messages
    rows: list[Row]  # without the empty ones
    delimiter: str = ""
    title: str = ""  # of a workbook's page
    notes: Sequence[Row] = ()  # keys and values from outside the rows, nearest first
    is_one_table: bool = False  # the first row is known to be the heading, and the rest values
    path: tuple[str, ...] = ()  # the keys and names that lead to it, in a nested file
    name: str = ""  # what the file calls its contents


def note(*cells: str) -> Row:
    """A row that stands on no line of the file."""
    return Row(NO_LINE, list(cells))


def column_cells(rows: Sequence[Row], column: int) -> list[str]:
    """Each row's text in one column, empty where a row is too short. Quicker than `Row.cell`."""
    try:
        return [row.cells[column] for row in rows]
    except IndexError:
        return [row.cells[column] if column < len(row.cells) else "" for row in rows]


def trimmed(cells: list[str]) -> list[str]:
    """Remove the empty cells at the end of a list, in place, and return the list."""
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


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items in a list for each value of `key`, in their order. They need not be neighbours."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
