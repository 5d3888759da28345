"""Find the rows that head a table, and line their cells up with the columns beneath them.

Every reader of tables finds its heading here. It gives a function that understands the cells of its
own kind of heading, such as X, Y, Z or m11 … m33.
"""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from catcheck_datasets.readers.numbers import are_plain_numbers
from catcheck_datasets.readers.sheet import Row, Sheet

Meaning = TypeVar("Meaning")

LONGEST_HEADING = 80  # characters that are looked at, to tell what a column holds
_LONGEST_JOINED = 200  # characters. A bracket that is never closed must not swallow a whole line

_UNIT = re.compile(
    r"""
      \s*[\[(](?P<bracketed>.*)
    | (?:\s+in\s+|\s*[/,]\s*|[\s_]+)
      (?P<bare>(?:cd\W?_?m\W{0,3}2\}?|nits?|lux|lx|fl|%|percent)\W*)$
    | (?P<percent>%)$
    """,
    re.VERBOSE | re.IGNORECASE,
)


class Heading(NamedTuple, Generic[Meaning]):
    """A row that heads a table: where it stands, and what its cells were understood to mean."""

    sheet: Sheet
    position: int  # among the sheet's rows
    row: Row
    meaning: Meaning  # what the reader made of its cells


def find_headings(
    sheets: Iterable[Sheet], understand: Callable[[list[str]], Meaning | None]
) -> Iterator[Heading[Meaning]]:
    """Each row whose cells `understand` gives a meaning to, in the file's order.

    A comment may be a heading, as NumPy writes it so. A row of bare numbers is none.
    """
    for sheet in sheets:
        for position, row in enumerate(sheet.rows):
            if not are_plain_numbers(row.cells):
                row = with_units_joined(sheet, row)
                if meaning := understand(row.cells):
                    yield Heading(sheet, position, row, meaning)


def with_units_joined(sheet: Sheet, heading: Row) -> Row:
    """The heading with each name and its bracketed unit in one cell, if spaces split them."""
    if sheet.delimiter != " ":
        return heading
    cells: list[str] = []
    for word in heading.cells:
        last = cells[-1] if cells and len(cells[-1]) < _LONGEST_JOINED else ""
        is_open = last.count("(") + last.count("[") > last.count(")") + last.count("]")
        if is_open or (last and word.startswith(("(", "[")) and not last.endswith((")", "]"))):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return heading._replace(cells=cells)


def with_row_of_units(heading: Row, units: Row) -> Row:
    """The heading with the units that stand beneath it, as in "X (cd/m2)"."""
    pairs = itertools.zip_longest(heading.cells, units.cells[: len(heading.cells)], fillvalue="")
    cells = [f"{name} ({unit.strip('()[]')})" if unit.strip("-:") else name for name, unit in pairs]
    return heading._replace(cells=cells)


def lacks_index_heading(sheet: Sheet, heading: Row, rows: Sequence[Row]) -> bool:
    """Whether the rows start with their number, which R and printed DataFrames leave unheaded."""
    if not rows or any(len(row.cells) != len(heading.cells) + 1 for row in rows):
        return False
    labels = [row.cells[0] for row in rows]
    counted = labels in ([str(k + first) for k in range(len(rows))] for first in (0, 1))
    return counted and (sheet.delimiter != "," or len(rows) > 2)  # or the comma is a decimal one


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading into its name and its unit, which is empty if it states none.

    "L_A (cd/m²)", "L_A [cd/m2]" and "L_A in cd/m2" all give ("L_A", "cd/m2").
    """
    text = unicodedata.normalize("NFKC", heading[:LONGEST_HEADING]).strip(" ,$")
    unit = _UNIT.search(text, 1)
    if not unit:
        return text, ""
    return text[: unit.start()], next(filter(None, unit.groups()), "").strip(" )]")
