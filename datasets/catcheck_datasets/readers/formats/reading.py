"""Any file that catcheck reads, as sheets: rows of cells, with their notes."""

import itertools
import operator
import re
from collections.abc import Iterator
from pathlib import Path

from catcheck_datasets.errors import warn
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.formats import (
    cgats,
    jcamp,
    json_file,
    matlab,
    xls,
    xlsx,
    xml_file,
)
from catcheck_datasets.readers.formats.delimited import split_cells, text_sheet
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.sheet import Row, Sheet
from catcheck_datasets.readers.text import decode, read_bytes

__all__ = ["Row", "Sheet", "is_summary", "read_sheets", "split_cells", "text_sheet"]

_BINARY_CONTAINERS = (
    (xlsx.is_xlsx, xlsx.xlsx_sheets),
    (xls.is_xls, xls.xls_sheets),
    (matlab.is_matlab, matlab.matlab_sheets),
)
_TEXT_CONTAINERS = (
    (jcamp.is_jcamp, jcamp.jcamp_sheets),
    (xml_file.is_xml, xml_file.xml_sheets),
    (json_file.is_json, json_file.json_sheets),
    (cgats.is_cgats, cgats.cgats_sheets),
)


def read_sheets(path: Path) -> list[Sheet]:
    return sheets_in(read_bytes(path), path)


def sheets_in(data: bytes, path: Path) -> list[Sheet]:
    """The sheets in a file's bytes. Its format is known by its content, never by its name."""
    sheets = _sheets(data, path)
    for sheet in sheets:
        if lines := [row.line for row in _commented_out(sheet.rows)]:
            others = f" So are {len(lines) - 1:,} more rows." if lines[1:] else ""
            warn(
                f"{sheet.source}, line {lines[0]}: a full row is taken for a comment, and not "
                f"read.{others} Remove the mark at its start to have it read."
            )
    return sheets


def _sheets(data: bytes, path: Path) -> list[Sheet]:
    for recognises_bytes, read_binary in _BINARY_CONTAINERS:
        if recognises_bytes(data):
            return read_binary(data, path)
    text = decode(data, path)
    for recognises, read in _TEXT_CONTAINERS:
        if recognises(text):
            return read(text, path)
    return [text_sheet(text, path)]


def is_summary(label: str, source: object, line: int) -> bool:
    """Whether a row is a spreadsheet's total. The user is told that it is left out."""
    found = re.fullmatch(r"(grand )?(total|sum)s?:?", label.strip(), re.IGNORECASE)
    if found:
        warn(f"{source}, line {line}: the row '{label}' is taken for a footer, and not read.")
    return bool(found)


def _commented_out(rows: list[Row]) -> Iterator[Row]:
    """The comments that have numbers wherever a neighbouring row has them."""
    end = 0
    for is_comment, group in itertools.groupby(rows, operator.attrgetter("comment")):
        run = list(group)
        start, end = end, end + len(run)
        if is_comment:
            neighbours = [*rows[max(start - 1, 0) : start], *rows[end : end + 1]]
            for row in run:
                if any(_is_as_full(row, other) for other in neighbours) and not _is_heading(row):
                    yield row


def _is_as_full(comment: Row, other: Row) -> bool:
    cells = comment.cells[comment.cells[0] == "#" :]
    # From the end, because a name of several words may have been split.
    pairs = list(zip(reversed(cells), reversed(other.cells), strict=False))
    matches = [is_number(cell) for cell, value in pairs if is_number(value)]
    extra_cells = len(cells) - len(other.cells)
    return extra_cells >= 0 and len(matches) >= (3 if extra_cells else 2) and all(matches)


def _is_heading(comment: Row) -> bool:
    """NumPy writes a heading, which may be a row of wavelengths, as a comment."""
    return wavelengths.look_like_wavelengths(wavelengths.values_of(comment.cells[1:]))
