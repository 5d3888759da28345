"""Matrices from JSON, `.npy`, a table, or text as pasted from code or a paper."""

import io
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, fault
from catcheck_datasets.matrices import NamedMatrices
from catcheck_datasets.names import distinct, storable
from catcheck_datasets.readers.formats.data_frames import DataFrame, frame_sheet
from catcheck_datasets.readers.formats.reading import sheets_in
from catcheck_datasets.readers.matrices.finished import (
    PADDED_SHAPES,
    without_padding,
)
from catcheck_datasets.readers.matrices.from_sheets import matrices_in_sheets, sheet_matrices
from catcheck_datasets.readers.matrices.from_text import text_matrices
from catcheck_datasets.readers.opening import decode, read_bytes, refusing_damage


def read_matrices(
    source: Path | DataFrame, check_count: Callable[[int], None] | None, finished: bool
) -> NamedMatrices:
    if not isinstance(source, Path):
        return sheet_matrices(frame_sheet(source), finished)
    found = _from_file(source, finished)
    if check_count:
        check_count(len(found))
    defaults = [f"{source.stem} {k + 1}" if found[1:] else source.stem for k in range(len(found))]
    names = distinct(
        storable(name or default) for (name, _), default in zip(found, defaults, strict=True)
    )
    return [(name, matrix) for name, (_, matrix) in zip(names, found, strict=True)]


def _from_file(path: Path, finished: bool) -> NamedMatrices:
    data = read_bytes(path)
    if data.startswith(np.lib.format.MAGIC_PREFIX):
        with refusing_damage(path, "it is damaged or a pickle, which is refused"):
            array = np.load(io.BytesIO(data), allow_pickle=False)
        return [("", matrix) for matrix in as_matrices(array, path, finished)]
    try:
        text = decode(data, path)
    except InputError:  # a workbook, or another binary format
        return matrices_in_sheets(sheets_in(data, path), path, finished)
    return parse_matrices(text, path, finished)


def parse_matrices(text: str, source: object, finished: bool) -> NamedMatrices:
    try:  # as pairs, so that a repeated key loses no matrix
        document = json.loads(text, object_pairs_hook=tuple)
    except (ValueError, RecursionError):
        return text_matrices(text, source, finished)
    try:
        found = list(_from_json(document, "", source, finished))
    except RecursionError:
        found = []
    if not found:
        raise fault(source, None, "there is no matrix in it. A matrix needs nine numbers.")
    return found


def as_matrices(values: Any, source: object, finished: bool) -> Floats:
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


def _could_be_matrix(node: list[Any]) -> bool:
    """Whether a JSON list may be a matrix, and is not a list of words or a white."""
    return isinstance(node[0], list) or (len(node) > 4 and not isinstance(node[0], str))


def _from_json(
    node: Any, name: str, source: object, finished: bool
) -> Iterator[tuple[str, Floats]]:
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
