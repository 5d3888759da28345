"""Matrices in the sheets of a workbook, of another binary file, or of a DataFrame."""

import itertools
import re

import numpy as np

from catcheck_datasets.errors import fault, warn
from catcheck_datasets.matrices import NamedMatrices
from catcheck_datasets.readers.matrices.from_text import text_matrices
from catcheck_datasets.readers.matrices.layouts import look_like_cone_matrices
from catcheck_datasets.readers.numbers import is_number, to_number
from catcheck_datasets.readers.sheet import Sheet


def matrices_in_sheets(sheets: list[Sheet], source: object, finished: bool) -> NamedMatrices:
    """The matrices of all sheets. Where there are several, their titles name the unnamed ones."""
    groups = [list(group) for _, group in itertools.groupby(sheets, lambda sheet: sheet.source)]
    found = []
    for group in groups:
        title = _title(group[0]) if len(groups) > 1 else ""
        found += [(name or title, matrix) for name, matrix in _group_matrices(group, finished)]
    if not found:
        raise fault(source, None, "there is no matrix in it. A matrix needs nine numbers.")
    return found


def sheet_matrices(sheet: Sheet, finished: bool) -> NamedMatrices:
    """A sheet's matrices, read as if it were pasted as text with each row on its line."""
    lines: list[str] = []
    for row in sheet.rows:
        lines += [""] * (row.line - len(lines) - 1)
        # Padded to a name and nine cells, so that a name without values shows as one.
        cells = [" ".join(row.cell(column).split()) for column in range(max(len(row.cells), 10))]
        is_unmarked_comment = row.comment and not cells[0].startswith("#")
        lines.append("# " * is_unmarked_comment + "\t".join(cells))
    return text_matrices("\n".join(lines), sheet.source, finished)


def _title(sheet: Sheet) -> str:
    """A page's title, unless it is a default; or a variable's name."""
    title = sheet.title or "/".join(sheet.path)
    return "" if re.fullmatch(r"Sheet ?\d*", title) else title


def _group_matrices(group: list[Sheet], finished: bool) -> NamedMatrices:
    """The matrices of sheets with one source, which are the slices of one array."""
    if stack := _stacked_on_last_axis(group):
        return stack
    found = []
    for sheet in group:
        count = sum(is_number(cell) for row in sheet.rows for cell in row.cells)
        if count >= 9:
            found += sheet_matrices(sheet, finished)
        elif count:
            warn(f"{sheet.source}: it has under nine numbers, and is not read.")
    return found


def _stacked_on_last_axis(slices: list[Sheet]) -> NamedMatrices:
    """The matrices of a 3 × 3 × n array, as MATLAB stacks them. Empty for any other."""
    rows = [[to_number(cell) for cell in row.cells] for sheet in slices for row in sheet.rows]
    is_3_by_3 = [len(sheet.rows) for sheet in slices] == [3, 3, 3]
    if not is_3_by_3 or len(set(map(len, rows))) > 1 or any(None in row for row in rows):
        return []
    array = np.array(rows, dtype=float).reshape(3, 3, -1)
    matrices = np.moveaxis(array, -1, 0)
    if len(matrices) == 3:  # either axis may count them
        if look_like_cone_matrices(array) == look_like_cone_matrices(matrices):
            cause = "a 3 × 3 × 3 array is ambiguous. Save each matrix as a variable of its own."
            raise fault(slices[0].source, None, cause)
        if look_like_cone_matrices(array):
            return []
    return [("", matrix) for matrix in matrices]
