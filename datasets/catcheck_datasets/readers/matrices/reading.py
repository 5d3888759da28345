"""Matrices from JSON, `.npy`, a workbook, a DataFrame or text, within the limits of size."""

import io
import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, fault, warn
from catcheck_datasets.matrices import NamedMatrices
from catcheck_datasets.names import distinct, storable
from catcheck_datasets.readers import opening
from catcheck_datasets.readers.formats.data_frames import FRAME_SOURCE, DataFrame, frame_sheet
from catcheck_datasets.readers.formats.reading import count_values, sheets_in
from catcheck_datasets.readers.matrices.rows import read_lines
from catcheck_datasets.readers.matrices.tables import (
    look_like_cone_matrices,
    table_matrices,
    without_padding,
)
from catcheck_datasets.readers.matrices.text import text_matrices
from catcheck_datasets.readers.numbers import to_entry
from catcheck_datasets.readers.sheet import Sheet, trimmed

# Numbers and words are counted before anything is parsed, as matrices can only be counted after.
MAXIMUM_ITEMS = 2_000_000
MAXIMUM_ITEMS_PER_MATRIX = 30
PADDED_SHAPES = ((3, 4), (4, 4), (12,), (16,))

_ITEM = re.compile(r"[^\s,;:=&|\"\[\](){}]+")


def read_matrices(source: Path | DataFrame, maximum: int | None, finished: bool) -> NamedMatrices:
    """The named 3 × 3 matrices of a file or a DataFrame. More than `maximum` in a file are refused.

    A file's matrices get distinct names, made from the file's own where they have none.
    """
    if not isinstance(source, Path):
        _require_few_items(source.to_numpy().size, maximum, FRAME_SOURCE)
        return _at_least_one(_sheet_matrices(frame_sheet(source), finished), FRAME_SOURCE)
    found = _from_file(source, maximum, finished)
    _require_few_matrices(len(found), maximum, source)
    defaults = (
        [f"{source.stem} {k + 1}" for k in range(len(found))] if len(found) > 1 else [source.stem]
    )
    names = distinct(
        storable(name or default) for (name, _), default in zip(found, defaults, strict=True)
    )
    return [(name, matrix) for name, (_, matrix) in zip(names, found, strict=True)]


def parse_matrices(
    text: str, source: object, finished: bool, maximum: int | None = None
) -> NamedMatrices:
    """The 3 × 3 matrices in JSON or other text, each with its name or an empty one.

    Text with no matrix is refused, and so is text that is far too long for `maximum` matrices.
    """
    items = itertools.islice(_ITEM.finditer(text), _item_limit(maximum) + 1)
    _require_few_items(sum(1 for _ in items), maximum, source)
    _require_few_items(max(map(text.count, "\n\r[({")) // 2, maximum, source)
    opening.require_cells(sum(map(text.count, ",;\t|&")), source)
    try:  # as pairs, so that a repeated key loses no matrix
        document = json.loads(text, object_pairs_hook=tuple)
    except (ValueError, RecursionError):
        return _at_least_one(text_matrices(text, source, finished), source)
    try:
        found = list(_from_json(document, "", source, finished))
    except RecursionError:
        found = []
    return _at_least_one(found, source)


def as_matrices(values: Any, source: object, finished: bool) -> Floats:
    """An array of shape (n, 3, 3) from one or many matrices, each as three rows or nine numbers.

    One `finished` matrix may also have any of the `PADDED_SHAPES`.
    """
    try:
        array = np.asarray(values).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise fault(source, None, "a matrix must be three rows of three real numbers.") from None
    if finished and array.shape in PADDED_SHAPES:
        return without_padding(array, source)[None]
    if not array.size or (array.shape[-1:] != (9,) and array.shape[-2:] != (3, 3)):
        raise fault(
            source, None, f"a matrix needs nine numbers, 3 × 3, not the shape {array.shape}."
        )
    return array.reshape(-1, 3, 3)


def _item_limit(maximum: int | None) -> int:
    """How many numbers and words an input may hold, if it may have `maximum` matrices."""
    return maximum * MAXIMUM_ITEMS_PER_MATRIX if maximum else MAXIMUM_ITEMS


def _require_few_items(count: int, maximum: int | None, source: object) -> None:
    """Refuse a `count` of numbers and words that is far more than `maximum` matrices need."""
    if count > (limit := _item_limit(maximum)):
        reason = f", which is set for {maximum:,} matrices" if maximum else ""
        cause = f"it is over the limit of {limit:,} numbers and words{reason}. Split it."
        raise fault(source, None, cause)


def _require_few_matrices(count: int, maximum: int | None, source: object) -> None:
    """Refuse a `count` of matrices that is over `maximum`. None sets no limit."""
    if maximum and count > maximum:
        cause = f"too many matrices: {count:,}, and the limit is {maximum:,}. Split it."
        raise fault(source, None, cause)


def _at_least_one(found: NamedMatrices, source: object) -> NamedMatrices:
    """Return the matrices that were `found`, or raise an `InputError` if there are none."""
    if not found:
        raise fault(source, None, "there is no matrix in it. A matrix needs nine numbers.")
    return found


def _from_file(path: Path, maximum: int | None, finished: bool) -> NamedMatrices:
    """The matrices of a `.npy` file, a text, or a binary format that is read as sheets."""
    data = opening.read_bytes(path)
    if data.startswith(np.lib.format.MAGIC_PREFIX):
        with opening.refusing_damage(path, "it is damaged or a pickle, which is refused"):
            array = np.load(io.BytesIO(data), allow_pickle=False)
        _require_few_matrices(array.size // 9, maximum, path)
        _require_few_items(array.size, maximum, path)
        return [("", matrix) for matrix in as_matrices(array, path, finished)]
    try:
        text = opening.decode(data, path)
    except InputError:  # a workbook, or another binary format
        _require_few_items(count_values(data, path), maximum, path)
        sheets = sheets_in(data, path)
        count = sum(sum(map(bool, row.cells)) for sheet in sheets for row in sheet.rows)
        _require_few_items(count, maximum, path)
        return matrices_in_sheets(sheets, path, finished)
    return parse_matrices(text, path, finished, maximum)


def matrices_in_sheets(sheets: list[Sheet], source: object, finished: bool) -> NamedMatrices:
    """The matrices of all sheets. Where there are several, their titles name the unnamed ones."""
    # Sheets with one source are the slices of one array.
    groups = [list(group) for _, group in itertools.groupby(sheets, lambda sheet: sheet.source)]
    found = []
    for group in groups:
        title = group[0].title or "/".join(group[0].path)
        if len(groups) == 1 or re.fullmatch(r"Sheet ?\d*", title):
            title = ""
        matrices = _stacked_on_last_axis(group)
        for sheet in [] if matrices else group:
            count = sum(to_entry(cell) is not None for row in sheet.rows for cell in row.cells)
            if count >= 9 or len(sheets) == 1:
                matrices += _sheet_matrices(sheet, finished)
            elif count:
                warn(f"{sheet.source}: it has under nine numbers, and is not read.")
        found += [(name or title, matrix) for name, matrix in matrices]
    return _at_least_one(found, source)


def _sheet_matrices(sheet: Sheet, finished: bool) -> NamedMatrices:
    """The matrices of one sheet. If each row has a single cell, the rows are read as text."""
    rows = [
        row._replace(cells=trimmed(row.cells[:]), padded=row.padded or not row.cells[-1])
        for row in sheet.rows
        if any(row.cells)
    ]
    if all(sum(map(bool, row.cells)) == 1 for row in rows):  # text, pasted into one column
        lines = {row.line: row.cells[-1] for row in rows}
        text = "\n".join(lines.get(number, "") for number in range(1, max(lines, default=0) + 1))
        return text_matrices(text, sheet.source, finished)
    return table_matrices(read_lines(Sheet(sheet.source, rows)), sheet.source, finished)


def _stacked_on_last_axis(slices: list[Sheet]) -> NamedMatrices:
    """The matrices of a 3 × 3 × n array, as MATLAB stacks them. Empty for any other."""
    if [len(sheet.rows) for sheet in slices] != [3, 3, 3]:
        return []
    rows = [list(map(to_entry, row.cells)) for sheet in slices for row in sheet.rows]
    if len(set(map(len, rows))) > 1 or any(None in row for row in rows):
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


def _could_be_matrix(node: list[Any]) -> bool:
    """Whether a JSON list may be a matrix, and is not a list of words or a white."""
    return isinstance(node[0], list) or (len(node) > 4 and not isinstance(node[0], str))


def _from_json(
    node: Any, name: str, source: object, finished: bool
) -> Iterator[tuple[str, Floats]]:
    """The name and matrix of each one under a JSON value, whose objects are tuples of pairs.

    A matrix is named by its key, or by the "name" beside a "matrix".
    """
    if isinstance(node, tuple):
        members = dict(node)
        if "matrix" in members and isinstance(members["matrix"], list):
            yield from _from_json(
                members["matrix"], str(members.get("name", name)), source, finished
            )
        else:
            for key, value in node:
                yield from _from_json(value, "" if key == "matrices" else key, source, finished)
    elif isinstance(node, list) and any(isinstance(item, tuple) for item in node):
        for item in node:
            yield from _from_json(item, "", source, finished)
    elif isinstance(node, list) and node and (not name or _could_be_matrix(node)):
        where = f"{source}, '{name}'" if name else source
        yield from ((name, matrix) for matrix in as_matrices(node, where, finished))
