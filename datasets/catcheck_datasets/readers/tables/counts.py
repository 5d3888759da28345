"""The rows of counts that `catcheck report` writes, as they are or saved again by a spreadsheet."""

import warnings
from pathlib import Path

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.count_table import CountTable
from catcheck_datasets.errors import InputWarning, fault
from catcheck_datasets.readers.formats.reading import read_sheets
from catcheck_datasets.readers.headings import find_headings
from catcheck_datasets.readers.numbers import parse_table
from catcheck_datasets.readers.sheet import Row, Sheet, column_cells

WORDS = ("illuminant", "matrix", "check", "colours", "reference", "observer", "study")
NUMBERS = ("tested", "failed", "negative", "lowest", "degree", "threshold")
OPTIONAL_NUMBERS = ("lightness", "negative_in_all_planes", "x", "y")

_NOT_FINITE = {"": np.nan, "-inf": -np.inf, "inf": np.inf}
_REMEDY = "Write it with `catcheck report RUN.h5 -o FILE.csv`."


def read_counts(source: Path) -> CountTable:
    """The columns `WORDS` and `NUMBERS` of a CSV report, and those of `OPTIONAL_NUMBERS` it has."""
    # A light's name may start as a comment does. Such a row is read here, so no warning is due.
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        found = next(find_headings(read_sheets(source), _keys), None)
    if found is None:
        raise fault(source, None, f"it is neither a run's HDF5 file nor its CSV report. {_REMEDY}")
    sheet, start, heading, keys = found
    if lacking := [key for key in (*WORDS, *NUMBERS) if key not in keys]:
        raise fault(source, heading.line, f"it has no column '{lacking[0]}'. {_REMEDY}")
    columns = {key: keys.index(key) for key in (*WORDS, *NUMBERS, *OPTIONAL_NUMBERS) if key in keys}
    if repeated := [key for key in columns if keys.count(key) > 1]:
        raise fault(source, heading.line, f"it has two columns '{repeated[0]}'. Remove one.")
    rows = [
        _with_whole_name(row, len(keys))
        for row in sheet.rows[start + 1 :]
        if row.cells != heading.cells and (row.cell(columns["check"]) or row.cell(columns["study"]))
        if not (row.comment and len(row.cells) < len(keys))
    ]
    if not rows:
        raise fault(source, heading.line, "there are no rows under the heading.")
    if misfit := next((row for row in rows if len(row.cells) > len(keys)), None):
        raise fault(source, misfit.line, "the row has more values than the heading has names.")
    cells = {key: column_cells(rows, column) for key, column in columns.items()}
    lines = [row.line for row in rows]
    words = {key: cells.pop(key) for key in WORDS}
    return CountTable(words, _numbers(cells, lines, sheet), lines)


def _keys(cells: list[str]) -> list[str] | None:
    """A row's cells as column names in snake case. None unless it heads a catcheck report."""
    keys = [cell.lower().replace(" ", "_") for cell in cells]
    return keys if {"illuminant", "matrix", "tested"} <= set(keys) else None


def _with_whole_name(row: Row, width: int) -> Row:
    """The row with its first cell restored, if that was taken for a comment."""
    if not row.comment:
        return row
    parts = len(row.cells) - width + 1
    return row._replace(cells=["#" + ",".join(row.cells[:parts]), *row.cells[parts:]])


def _numbers(cells: dict[str, list[str]], lines: list[int], sheet: Sheet) -> dict[str, Floats]:
    """Each column as numbers. An empty cell is NaN, and infinity is allowed."""
    finite = [["0" if c.lower() in _NOT_FINITE else c for c in each] for each in cells.values()]
    parsed = parse_table(finite, [lines] * len(finite), sheet.source, sheet.delimiter)
    return {
        key: values + np.array([_NOT_FINITE.get(cell.lower(), 0.0) for cell in cells[key]])
        for key, values in zip(cells, parsed, strict=True)
    }
