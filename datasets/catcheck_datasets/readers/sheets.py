"""Text files and workbooks as rows of cells."""

import contextlib
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.text import NothingFound, decode, fault, read_bytes, split_lines
from catcheck_datasets.readers.wavelengths import number_part

LARGEST_UNPACKED = 256 * 2**20
MOST_CELLS = 10_000_000

DELIMITERS = ("\t", ";", ",", "|", " ")  # in order of preference, where two fit alike

_COMMENT = re.compile(r'\s*"?(#|%|//)')
_TRAILING_COMMENT = re.compile(r"(?<=\d)[ \t]+#\s[^,;\t]*$")
_FUSED = re.compile(r"\d.*[;\t|]|[;\t|].*\d|^(?=.*\d)(?:[-+.,\s\deE]|nm)+$")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_UNIT = re.compile(r"(?<=\d) (?=[\[(]?(?:nm|[µμu]m)\b)", re.IGNORECASE)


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
    title: str = ""


def is_summary(label: str, source: object, line: int) -> bool:
    """Whether a row is a spreadsheet's total. The user is told that it is left out."""
    found = re.fullmatch(r"(grand )?(total|sum)s?:?", label.strip(), re.IGNORECASE)
    if found:
        warn(f"{source}, line {line}: the row '{label}' is taken for a footer, and not read.")
    return bool(found)


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheets(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    return (
        workbook_sheets(data, path) if is_workbook(data) else [text_sheet(decode(data, path), path)]
    )


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [quoted or bare for quoted, bare in _WORD.findall(_UNIT.sub("", line))]
    cells = line.split(delimiter)
    if '"' in line:
        with contextlib.suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return _trimmed([cell.strip() for cell in cells])


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _fit(lines: list[str], delimiter: str) -> int:
    """Numbers count for a delimiter, and cells that look like numbers run together against it."""
    score = 0
    for line in lines:
        cells = split_cells(line, delimiter)
        others = [cell for cell in cells if not is_number(number_part(cell))]
        numbers, fused = len(cells) - len(others), sum(bool(_FUSED.search(c)) for c in others)
        if len(cells) > 1 and numbers:
            score += max(numbers - 2 * fused, 0)
    return score


def _is_labelled_data(cells: list[str]) -> bool:
    """Whether a line that starts with # is a row with a label such as #0f0 or #2 lamp."""
    label = re.fullmatch(r"#([^\s#].*)", cells[0])
    if not label or len(cells) < 4 or not all(map(is_number, cells[1:4])):
        return False
    return not is_number(label[1]) or label[1].isdecimal()


def text_sheet(text: str, source: object) -> Sheet:
    lines = split_lines(text)
    filled = [line for line in lines if line.strip()]
    sample = [line[:400] for line in filled[:: max(1, len(filled) // 150)]]
    fits = {delimiter: _fit(sample, delimiter) for delimiter in DELIMITERS}
    # Splitting at spaces also finds the numbers in titles, so it has to win clearly.
    fits[" "] = fits[" "] * 2 // 3
    delimiter = max(fits, key=lambda each: (fits[each], each in text))
    rows = []
    for number, line in enumerate(lines, start=1):
        comment = _COMMENT.match(line)
        if comment and _is_labelled_data(split_cells(line, delimiter)):
            comment = None
        if comment:
            line = line[comment.end() :]
        elif "#" in line:
            line = _TRAILING_COMMENT.sub("", line)
        if cells := split_cells(line, delimiter):
            rows.append(
                Row(
                    number,
                    cells,
                    bool(comment),
                    line.rstrip().endswith(delimiter) or line.endswith("\t"),
                )
            )
    return Sheet(str(source), rows, delimiter)


def workbook_sheets(data: bytes, path: Path) -> list[Sheet]:
    try:
        _require_harmless(data, path)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return list(_worksheets(data, path))
    except InputError:
        raise
    except Exception as error:  # zipfile and openpyxl have no one error for a damaged file
        raise fault(path, None, f"the workbook is damaged ({error!s:.100}).") from None


def _require_harmless(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
            raise fault(
                path, None, f"it unpacks to over the limit of {LARGEST_UNPACKED >> 20} MiB."
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise NothingFound(f"{path}: it is a zip file, but not an xlsx workbook.")
        for member in archive.infolist():
            with archive.open(member) as part:  # a bounded read, in case the stated size is a lie
                if b"<!ENTITY" in part.read(member.file_size).replace(b"\0", b""):
                    raise fault(path, None, "it declares XML entities, which are refused.")


def _worksheets(data: bytes, path: Path) -> Iterator[Sheet]:
    import openpyxl

    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    seen = 0
    for page in book.worksheets:
        page.reset_dimensions()  # some programs state them wrongly
        rows = []
        for number, values in enumerate(page.iter_rows(values_only=True), start=1):
            if (seen := seen + len(values) + 1) > MOST_CELLS:
                raise fault(path, None, f"it has over the limit of {MOST_CELLS:,} cells.")
            if cells := _trimmed(["" if value is None else str(value).strip() for value in values]):
                rows.append(Row(number, cells, cells[0].startswith("# ")))
        if rows:
            yield Sheet(f"{path}, sheet '{page.title}'", rows, title=page.title)
