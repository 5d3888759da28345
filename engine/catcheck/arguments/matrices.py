"""MATRIX arguments: names, sets, nine numbers and arrays."""

import dataclasses
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from catcheck.arguments import bounds
from catcheck.arguments.lookalikes import warn_of_lookalikes
from catcheck.arguments.values import as_list
from catcheck.geometry.matrices import adjugate
from catcheck.transforms import split_kind
from catcheck.transforms.base import Transform
from catcheck.transforms.collection import Transforms
from catcheck.transforms.von_kries import VonKries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, unknown
from catcheck_datasets.files import existing_path
from catcheck_datasets.matrices import MATRICES, MATRIX_SETS
from catcheck_datasets.names import distinct, storable
from catcheck_datasets.readers.matrices import as_matrices, parse_matrices, read_matrices

MatrixLike: TypeAlias = str | os.PathLike[str] | ArrayLike
MatricesLike: TypeAlias = MatrixLike | Iterable[MatrixLike] | Mapping[str, MatrixLike]

SINGULAR = 1e-10  # determinant, with each row scaled to a largest entry of 1
UNNAMED = "custom"


def resolve_matrices(given: MatricesLike) -> Transforms:
    """The transforms in the order given, each with a name of its own."""
    is_one_item = isinstance(given, Mapping) or _is_one_array(given)
    found: list[Transform] = []
    built_in: set[str] = set()
    for item in [given] if is_one_item else as_list(given, "matrices"):
        for transform in _transforms(item):
            if transform.is_built_in:  # sets overlap, as in `-m new -m paper`
                if transform.name in built_in:
                    continue
                built_in.add(transform.name)
            found.append(transform)
        bounds.require_at_most(len(found), bounds.MOST_MATRICES, "matrices", "Split the study.")
    if not found:
        raise InputError("The list of matrices is empty. Give at least one.")
    names = distinct(transform.name for transform in found)
    transforms = Transforms(
        tuple(dataclasses.replace(each, name=name) for each, name in zip(found, names, strict=True))
    )
    _require_invertible(transforms)
    warn_of_lookalikes(names, transforms.values)
    return transforms


def resolve_matrix(given: MatrixLike) -> Transforms:
    """The same, where exactly one is needed."""
    transforms = resolve_matrices(given)
    if len(transforms) != 1:
        raise InputError(f"One matrix is needed here, but {len(transforms)} were given.")
    return transforms


def _is_one_array(given: Any) -> bool:
    """Whether a list is the rows or entries of one matrix, rather than several matrices."""
    if isinstance(given, list | tuple) and given and not isinstance(given[0], str):
        first = np.asarray(given[0], dtype=object)
        return first.shape == (3,) or isinstance(given[0], int | float)
    return isinstance(given, np.ndarray) and given.dtype.kind not in "UO"


def _transforms(item: Any) -> list[Transform]:
    if isinstance(item, Mapping):
        return [
            dataclasses.replace(transform, name=storable(name))
            for name, each in item.items()
            for transform in _transforms(each)
        ]
    kind, matrices = split_kind(item) if isinstance(item, str) else (VonKries, item)
    # Adding 0 turns minus zero into zero, which would otherwise make another plan.
    return [kind(kind.prefix + name, values + 0.0) for name, values in _named_matrices(matrices)]


def _named_matrices(item: Any) -> list[tuple[str, Floats]]:
    word = item.strip().lower() if isinstance(item, str) else ""
    if word in MATRICES or word in MATRIX_SETS:
        return [(name, MATRICES[name].array) for name in MATRIX_SETS.get(word, (word,))]
    is_numbers = len(re.findall(r"(?<![\w.])\.?\d", word)) > 2 and not os.path.lexists(item)
    if is_numbers and not re.search(r"\.[a-z]{3,4}$", word):
        typed = parse_matrices(item, f"The matrix '{' '.join(item.split()):.60}'")
        return [(storable(name or UNNAMED), values) for name, values in typed]
    if path := existing_path(item):
        return read_matrices(path)
    if isinstance(item, str):
        hint = "Nine numbers in quotes, or a file, are a matrix too."
        raise unknown("matrix", item, [*MATRICES, *MATRIX_SETS], hint)
    return [(UNNAMED, values) for values in as_matrices(item, "An array")]


def _require_invertible(matrices: Transforms) -> None:
    def refuse(faulty: Any, cause: str) -> None:
        for index in np.flatnonzero(faulty)[:1]:
            raise InputError(f"The matrix '{matrices.names[index]}' {cause}.")

    scales = np.abs(matrices.values).max(axis=2, keepdims=True)
    refuse(~np.isfinite(scales).all(axis=1), "has an entry that is not finite")
    refuse((scales == 0).any(axis=1), "is singular: one of its rows is all zero")
    refuse(((scales < 1e-30) | (scales > 1e30)).any(axis=1), "needs rows scaled nearer to 1")
    _, determinants = adjugate(matrices.values / scales)
    refuse(np.abs(determinants) < SINGULAR, "is singular: its rows must be independent")
