"""Tables whose heading names their columns: lists of colours."""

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
    rows = _data_rows(
        sheet, [r for r in sheet.rows[index + 1 :] if r.cells != heading.cells], columns
    )
    if not rows:
        raise fault(sheet.source, heading.line, "there are no values under the heading.")
    for row in rows:
        if len(row.cells) > len(heading.cells) and is_number(row.cells[-1]):
            raise fault(
                sheet.source, row.line, "the row has more values than the heading has names."
            )
    cells, lines = [[row.cell(c) for row in rows] for c in columns], [row.line for row in rows]
    values = parse_table(cells, [lines] * len(cells), sheet.source, sheet.delimiter)
    return kind, values.T, heading, rows


def _data_rows(sheet: Sheet, rows: list[Row], columns: Sequence[int]) -> list[Row]:
    """Without comments, a row of units, and footers."""

    def is_text(row: Row) -> bool:
        return sum(is_number(row.cell(column)) for column in columns) < 1 + (sheet.delimiter == " ")

    rows = [r for r in rows if not (r.comment or is_summary(r.cells[0], sheet.source, r.line))]
    while rows and is_text(rows[-1]):
        if all(rows[-1].cell(column) for column in columns):
            warn(f"{sheet.source}, line {rows[-1].line}: it is taken for a footer, and not read.")
        rows.pop()
    has_units = rows and not re.search(r"\d|nan", "".join(rows[0].cells).lower())
    return rows[1:] if has_units else rows


def _colour_columns(cells: list[str]) -> tuple[str, list[int]] | None:
    names = [
        re.sub(r"(?i)^(xyz|lab|xyy|cie)[_ .]|\*|[_ ]?star$|\s*[\[(].*", "", c[:40]) for c in cells
    ]
    folded = [name.lower() for name in names]
    if sorted(name for name in folded if name in ("x", "y", "z")) == ["x", "y", "y"] and not {
        "y",
        "Y",
    } <= set(names):
        first = folded.index("y")  # in one letter case, the order has to tell y from Y
        return "xyY", [folded.index("x"), first, folded.index("y", first + 1)]
    for kind, pool in (("XYZ", names), ("xyY", names), ("lab", folded), ("xyz", folded)):
        if all(pool.count(letter) == 1 for letter in kind):
            return kind, [pool.index(letter) for letter in kind]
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
