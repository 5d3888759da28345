"""MATRIX arguments: names, sets, nine numbers and arrays."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from catcheck.adaptation import adjugate, apply
from catcheck.arguments import bounds
from catcheck.arguments.lookalikes import warn_of_lookalikes
from catcheck.arguments.values import as_list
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


@dataclass(frozen=True, eq=False)
class Matrices:
    names: tuple[str, ...]
    values: Floats  # (matrices, 3, 3)

    def __len__(self) -> int:
        return len(self.names)

    def is_named(self, index: int) -> bool:
        """Whether this is the built-in matrix of its name, and not a namesake."""
        known = MATRICES.get(self.names[index])
        return known is not None and np.array_equal(known.array, self.values[index])

    def require_positive(self, whites: Floats, names: Iterable[str]) -> None:
        """A von Kries transform divides by the white's responses."""
        names = list(names)
        for begin in range(0, len(whites), 256):
            responses = apply(self.values, whites[begin : begin + 256, None])
            for light, matrix, row in np.argwhere(responses <= 0)[:1]:
                raise InputError(
                    f"The white of '{names[begin + light]}' has a {'RGB'[row]} response of "
                    f"{100 * responses[light, matrix, row]:.4g} under the matrix "
                    f"'{self.names[matrix]}', and adaptation needs all three above 0. "
                    "Leave out that light or that matrix."
                )


def resolve_matrices(given: MatricesLike) -> Matrices:
    found: list[tuple[str, Floats]] = []
    for item in (
        [given]
        if isinstance(given, Mapping) or _is_one_array(given)
        else as_list(given, "matrices")
    ):
        for name, values in _expand(item):
            if name not in MATRICES or not any(
                name == other and np.array_equal(values, earlier) for other, earlier in found
            ):
                found.append((name, values))
        bounds.require_at_most(len(found), bounds.MOST_MATRICES, "matrices", "Split the study.")
    if not found:
        raise InputError("The list of matrices is empty. Give at least one.")
    names = distinct(name for name, _ in found)
    matrices = Matrices(tuple(names), np.array([values for _, values in found]) + 0.0)
    _require_invertible(matrices)
    warn_of_lookalikes(names, matrices.values)
    return matrices


def resolve_matrix(given: MatrixLike) -> Matrices:
    matrices = resolve_matrices(given)
    if len(matrices) != 1:
        raise InputError(f"One matrix is needed here, but {len(matrices)} were given.")
    return matrices


def _is_one_array(given: Any) -> bool:
    """Whether a list is the rows or entries of one matrix, rather than several matrices."""
    if isinstance(given, list | tuple) and given and not isinstance(given[0], str):
        first = np.asarray(given[0], dtype=object)
        return first.shape == (3,) or isinstance(given[0], int | float)
    return isinstance(given, np.ndarray) and given.dtype.kind not in "UO"


def _expand(item: Any) -> list[tuple[str, Floats]]:
    if isinstance(item, Mapping):
        return [
            (storable(name), values) for name, each in item.items() for _, values in _expand(each)
        ]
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


def _require_invertible(matrices: Matrices) -> None:
    def refuse(faulty: Any, cause: str) -> None:
        for index in np.flatnonzero(faulty)[:1]:
            raise InputError(f"The matrix '{matrices.names[index]}' {cause}.")

    scales = np.abs(matrices.values).max(axis=2, keepdims=True)
    refuse(~np.isfinite(scales).all(axis=1), "has an entry that is not finite")
    refuse((scales == 0).any(axis=1), "is singular: one of its rows is all zero")
    refuse(((scales < 1e-30) | (scales > 1e30)).any(axis=1), "needs rows scaled nearer to 1")
    _, determinants = adjugate(matrices.values / scales)
    refuse(np.abs(determinants) < SINGULAR, "is singular: its rows must be independent")
