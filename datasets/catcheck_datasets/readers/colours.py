"""Tables whose heading names their columns: lists of colours."""

import itertools
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import colour_science
from catcheck_datasets.errors import warn
from catcheck_datasets.readers.numbers import is_number, parse_table
from catcheck_datasets.readers.sheets import Row, Sheet, is_summary, read_sheets
from catcheck_datasets.readers.text import fault

_NOT_DATA = re.compile(
    r"^(?:END_DATA_FORMAT|NUMBER_OF_SETS|BEGIN_DATA)\b|cd/|%|\bunits?\b|^[-:|\s]+$", re.IGNORECASE
)

ColumnFinder = Callable[[list[str]], tuple[str, list[int]] | None]


def headed_table(
    path: Path, find_columns: ColumnFinder, wanted: str
) -> tuple[str, Floats, Row, list[Row]]:
    """The kind, numbers, heading and rows of the one table whose heading `find_columns` knows."""
    found = [
        (sheet, index, *match)
        for sheet in read_sheets(path)
        for index, row in enumerate(sheet.rows)
        if not is_number(row.cells[-1]) and (match := find_columns(row.cells))
    ]
    if not found:
        raise fault(path, 1, f"no heading names the columns. It needs {wanted}.")
    sheet, index, kind, columns = found[0]
    heading = sheet.rows[index]
    for other, place, *layout in found[1:]:
        if other is not sheet or layout != [kind, columns]:
            raise fault(
                other.source, other.rows[place].line, "a second table starts. Keep one in a file."
            )
    rows = [row for row in sheet.rows[index + 1 :] if row.cells != heading.cells]
    if _lacks_index_heading(sheet, heading, rows):
        heading, columns = heading._replace(cells=["", *heading.cells]), [c + 1 for c in columns]
    rows = _data_rows(sheet, rows, columns)
    if not rows:
        raise fault(sheet.source, heading.line, "there are no values under the heading.")
    for row in rows:
        extra = len(row.cells) - len(heading.cells)
        if extra > 0 or (extra and sheet.delimiter == " "):  # then no column is sure
            cause = (
                f"the row has {'more' if extra > 0 else 'fewer'} values than the heading has names."
            )
            raise fault(sheet.source, row.line, f"{cause} Quote any name that has a space.")
    cells, lines = [[row.cell(c) for row in rows] for c in columns], [row.line for row in rows]
    values = parse_table(cells, [lines] * len(cells), sheet.source, sheet.delimiter)
    return kind, values.T, heading, rows


def _lacks_index_heading(sheet: Sheet, heading: Row, rows: list[Row]) -> bool:
    """R, and pandas in print, put no name over the row labels."""
    rows = [row for row in rows if not row.comment and len(row.cells) > 3]
    if not rows or any(len(row.cells) != len(heading.cells) + 1 for row in rows):
        return False
    labels = [row.cells[0] for row in rows]
    counted = labels in ([str(k + first) for k in range(len(rows))] for first in (0, 1))
    return counted and (sheet.delimiter != "," or len(rows) > 2)


def _data_rows(sheet: Sheet, rows: list[Row], columns: Sequence[int]) -> list[Row]:
    """Without comments, a row of units, and footers."""

    def is_text(row: Row) -> bool:
        return sum(is_number(row.cell(column)) for column in columns) < 1 + (sheet.delimiter == " ")

    rows = [r for r in rows if not (r.comment or is_summary(r.cells[0], sheet.source, r.line))]
    while rows and is_text(rows[-1]):
        if all(rows[-1].cell(column) for column in columns):
            warn(f"{sheet.source}, line {rows[-1].line}: it is taken for a footer, and not read.")
        rows.pop()
    # Units and CGATS keywords may stand under the heading.
    skipped = itertools.takewhile(
        lambda row: is_text(row) and _NOT_DATA.search(" ".join(row.cells)), rows
    )
    return rows[len(list(skipped)) :]


def _colour_columns(cells: list[str]) -> tuple[str, list[int]] | None:
    names = [
        re.sub(r"(?i)^(xyz|lab|xyy|cie)[_ .]|\*|,$|[_ ]?star$|\s*[\[(].*", "", c[:40])
        for c in cells
    ]
    folded = [name.lower() for name in names]
    if sorted(name for name in folded if name in ("x", "y", "z")) == ["x", "y", "y"] and not {
        "y",
        "Y",
    } <= set(names):
        first = folded.index("y")  # in one letter case, the order has to tell y from Y
        return "xyY", [folded.index("x"), first, folded.index("y", first + 1)]
    for kind, pool in (
        ("XYZ", names),
        ("xyY", names),
        ("Lab", names),
        ("lab", folded),
        ("xyz", folded),
    ):
        if all(pool.count(letter) == 1 for letter in kind):
            return kind.replace("Lab", "lab"), [pool.index(letter) for letter in kind]
    return None


def read_colours(path: Path, lab_white: Floats) -> tuple[str, Floats]:
    """The file's kind of colours, and their XYZ with white at Y = 100."""
    kind, values, heading, rows = headed_table(path, _colour_columns, "X,Y,Z or x,y,Y or L,a,b")
    for index in np.flatnonzero(np.abs(values).max(axis=1) > 1e12)[:1]:
        raise fault(path, rows[index].line, "a value is too large for a colour.")
    if kind == "xyz" and np.allclose(values.sum(axis=1), 1, atol=2e-3):
        raise fault(path, heading.line, "x, y, z are chromaticities. Add a column Y.")
    if kind == "xyY":
        for index in np.flatnonzero((np.abs(values[:, 1]) < 1e-12) & (values[:, 2] != 0))[:1]:
            raise fault(path, rows[index].line, "y is 0 but Y is not, which is no colour.")
    if kind in ("xyY", "lab"):
        with colour_science() as colour:
            if kind == "xyY":
                values = colour.xyY_to_XYZ(values)
            else:
                values = 100 * colour.Lab_to_XYZ(values, colour.XYZ_to_xy(lab_white))
    if kind != "lab" and len(values) > 1 and 0 < values[:, 1].max() <= 1.001:
        warn(f"{path}: no Y is above 1. It is read on the scale where white has Y = 100.")
    return kind, values
