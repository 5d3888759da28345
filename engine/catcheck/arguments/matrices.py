"""MATRIX arguments: names, files, numbers and functions, with warnings of likely mistakes."""

import dataclasses
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from catcheck.arguments import bounds
from catcheck.arguments.values import as_list, with_distinct_names
from catcheck.geometry.finished import look_finished
from catcheck.geometry.matrices import adjugate, inverse
from catcheck.model.kinds import split_prefix
from catcheck.model.transforms import function, split_prefixes, with_prefixes
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.linear import Fixed, VonKries
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError, choose, unknown, warn
from catcheck_datasets.files import existing_path, split_member_name
from catcheck_datasets.matrices import MATRICES, MATRIX_SETS, NamedMatrices
from catcheck_datasets.names import storable
from catcheck_datasets.readers import (
    DataFrame,
    as_matrices,
    is_data_frame,
    parse_matrices,
    read_matrices,
)

TOLERANCE = 6e-4  # a copy to three decimals still matches
_MISCOPIED = 2e-3  # up to this far from a known matrix, its rows have kept their scale
_EXACT = 1e-12  # rows that differ by less, once scaled alike, differ only by floating-point error

_NAMES = list(MATRICES)
_KNOWN = np.array([matrix.array for matrix in MATRICES.values()])
_FORMS = {
    "": _KNOWN,
    " transposed": _KNOWN.swapaxes(1, 2),
    " inverted": inverse(_KNOWN),
    " inverted and transposed": inverse(_KNOWN).swapaxes(1, 2),
}


def _close(given: Floats, known: Floats, tolerance: float = TOLERANCE) -> Flags:
    """Flags, of shape (given, known), for the pairs of matrices that agree in every entry.

    One entry rules out most pairs, before all nine are compared.
    """
    near = np.abs(given[:, None, 1, 0] - known[:, 1, 0]) <= tolerance
    ours, theirs = np.nonzero(near)
    near[ours, theirs] = (
        np.abs(given[ours] - known[theirs]).max(axis=(1, 2), initial=0) <= tolerance
    )
    return near


def _unit_rows(matrices: Floats) -> Floats:
    """A stack of matrices, with each row scaled to a largest absolute entry of 1."""
    return matrices / np.abs(matrices).max(axis=2, keepdims=True)


def warn_of_lookalikes(names: list[str], given: Floats) -> None:
    """Warn of each matrix that looks like a miscopied known one, or like a finished matrix.

    `given` has shape (matrices, 3, 3). A miscopy is transposed, inverted, rescaled, rounded
    otherwise, or has one sign changed.
    """
    told = _close(given, _KNOWN).sum(axis=1) > 0
    if told.all():  # each is a known matrix, rightly copied
        return

    def tell(matches: Flags, how: str, result: str = "It is used as given.") -> None:
        """Warn of each match in flags of shape (given, known), but only once for a matrix."""
        for index, known in np.argwhere(matches):
            if not told[index]:
                told[index] = True
                warn(f"The matrix '{names[index]}' looks like {_NAMES[known]}{how}. {result}")

    for form, known in _FORMS.items():
        tell(_close(given, known), form)
    scaled = _unit_rows(given), _unit_rows(_KNOWN)
    tell(_close(*scaled, _EXACT), " with its rows rescaled", "That gives the same transform.")
    differs = "It is used as given, so its results may differ."
    tell(_close(given, _KNOWN, _MISCOPIED) & _close(*scaled), " with other last digits", differs)
    tell(_close(*scaled), " with its rows rescaled and other last digits", differs)
    for form, known in _FORMS.items():
        alike = _close(np.abs(given), np.abs(known))
        ours, theirs = np.nonzero(alike)
        alike[ours, theirs] = (np.abs(given[ours] - known[theirs]) > TOLERANCE).sum(
            axis=(1, 2)
        ) == 1
        tell(alike, f"{form} with one sign changed")
    for index in np.flatnonzero(look_finished(given) & ~told)[:1]:
        warn(
            f"The matrix '{names[index]}' looks like a finished XYZ to XYZ matrix, but is used as "
            "a cone matrix. To audit it as it stands, write fixed: before it."
        )


class Fitted(Protocol):
    """The result of `fit`."""

    def _as_transform(self) -> Transform: ...


MatrixLike: TypeAlias = str | os.PathLike[str] | ArrayLike | DataFrame | Callable[..., Any] | Fitted
MatricesLike: TypeAlias = MatrixLike | Iterable[MatrixLike] | Mapping[str, MatrixLike]

SINGULAR = 1e-10  # determinant, with each row scaled to a largest entry of 1
UNNAMED = "custom"


def resolve_matrices(
    given: MatricesLike,
    warn_of_mistakes: bool = True,
    finished: bool = False,
    accept_clipping: bool = False,
) -> Transforms:
    """Turn MATRIX arguments into transforms, in the order given, each with a name of its own.

    With `finished`, as after `fixed:`, numbers may come in the forms of a finished XYZ to XYZ
    matrix. `accept_clipping` drops the warning about a function that seems to clip.
    """
    is_one_item = isinstance(given, Mapping) or is_data_frame(given) or _is_one_array(given)
    found: list[Transform] = []
    built_in: set[str] = set()
    for item in [given] if is_one_item else as_list(given, "matrices"):
        for transform in _transforms(item, finished):
            if transform.is_built_in:  # sets overlap, as in `-m new -m paper`
                if transform.name in built_in:
                    continue
                built_in.add(transform.name)
            found.append(transform)
        _require_few_enough(len(found))
    if not found:
        raise InputError("The list of matrices is empty. Give at least one.")
    transforms = Transforms(with_distinct_names(found))
    if matrices := tuple(each for each in transforms if not each.is_users_code):
        _require_invertible(Transforms(matrices) if transforms.has_users_code else transforms)
    if warn_of_mistakes:
        _warn_of_mistakes(transforms, accept_clipping)
    return transforms


def resolve_matrix(given: MatrixLike, warn_of_mistakes: bool = True) -> Transforms:
    """Turn a MATRIX argument into a collection of exactly one transform."""
    transforms = resolve_matrices(given, warn_of_mistakes)
    if len(transforms) != 1:
        raise InputError(f"One matrix is needed here, but {len(transforms)} were given.")
    return transforms


def _require_few_enough(count: int) -> None:
    """Raise an `InputError` if there are more matrices than `bounds.MAXIMUM_MATRICES`."""
    bounds.require_at_most(count, bounds.MAXIMUM_MATRICES, "matrices", "Split the study.")


def _warn_of_mistakes(transforms: Transforms, accept_clipping: bool) -> None:
    """Warn of cone matrices that seem miscopied, and of functions that seem to clip."""
    if len(own := transforms.users_cone_matrices):
        warn_of_lookalikes([transforms.names[index] for index in own], transforms.values[own])
    for transform in transforms:
        if isinstance(transform, function.Function) and transform.clips and not accept_clipping:
            warn(
                f"The outputs of '{transform.name}' pile up at zero: it seems to clip negative "
                "values, and so would pass any check. `catcheck identify` shows where."
            )


def _is_one_array(given: Any) -> bool:
    """Whether a list is the rows or entries of one matrix, rather than several matrices."""
    if isinstance(given, list | tuple) and given and not isinstance(given[0], str):
        first = given[0]
        if isinstance(first, list | tuple):
            return len(first) in (3, 4) and all(
                isinstance(entry, numbers.Number) for entry in first
            )
        return isinstance(first, numbers.Number) or getattr(first, "shape", None) in ((3,), (4,))
    if not hasattr(given, "dtype"):  # as NumPy's arrays and pandas' Series have
        return False
    array = np.asarray(given)
    return array.dtype.kind not in "UOT" or array.ndim == 0


def _transforms(item: Any, finished: bool) -> list[Transform]:
    """The transforms of one MATRIX argument, with its prefixes, such as `safe:`, applied.

    With `finished`, numbers may come in the forms of a finished XYZ to XYZ matrix.
    """
    if isinstance(item, Mapping):
        _require_few_enough(len(item))
        return [
            dataclasses.replace(transform, name=storable(name))
            for name, each in item.items()
            for transform in _transforms(each, finished)
        ]
    if isinstance(item, Transform):  # one that an analysis has resolved already
        return [item]
    if hasattr(item, "_as_transform"):  # a `Fitted`
        return [item._as_transform()]
    if callable(item):
        return [function.from_callable(item)]
    prefixes, rest = split_prefixes(item) if isinstance(item, str) else ([], item)
    finished = finished or any(prefix.kind is Fixed for prefix in prefixes)
    return [with_prefixes(prefixes, core) for core in _without_prefixes(rest, finished)]


def _without_prefixes(item: object, finished: bool) -> list[Transform]:
    """The transforms of an item whose prefixes are split off: a function, or von Kries matrices."""
    prefix, rest = split_prefix(item) if isinstance(item, str) else ("", "")
    if prefix == function.Function.prefix:
        return [function.from_words(rest)]
    named = _named_matrices(item, finished)
    _require_few_enough(len(named))
    # Adding 0 turns minus zero into zero, which would otherwise make another plan.
    stack = np.array([values for _, values in named]) + 0.0
    return [VonKries(name, values) for (name, _), values in zip(named, stack, strict=True)]


def _named_matrices(item: object, finished: bool) -> NamedMatrices:
    """The 3 × 3 matrices of a text, a DataFrame, a file or an array, each with its name."""
    if isinstance(item, str):
        return _from_words(item, finished)
    if is_data_frame(item):
        return _with_names(read_matrices(item, bounds.MAXIMUM_MATRICES, finished))
    if isinstance(item, os.PathLike):
        return _from_file(item, finished)
    stack = as_matrices(item, "An array", finished)
    _require_few_enough(len(stack))
    return [(UNNAMED, values) for values in stack]


def _from_words(text: str, finished: bool) -> NamedMatrices:
    """The matrices of a text, which is a built-in name, some numbers, or the name of a file."""
    word = text.strip().lower()
    if word in MATRICES or word in MATRIX_SETS:
        return [(name, MATRICES[name].array) for name in MATRIX_SETS.get(word, (word,))]
    file, _ = split_member_name(text)
    names_file = os.path.lexists(file) or re.search(r"\.[A-Za-z]{3,4}$", file)
    if len(re.findall(r"(?<![\w.])\.?\d", word)) > 2 and not names_file:
        source = f"The matrix '{' '.join(text.split()):.60}'"
        return _with_names(parse_matrices(text, source, finished))
    return _from_file(text, finished)


def _from_file(given: str | os.PathLike[str], finished: bool) -> NamedMatrices:
    """All the matrices of FILE, or the one of FILE::NAME."""
    file, name = split_member_name(os.fspath(given))
    if name is not None and (path := existing_path(file)):
        found = dict(read_matrices(path, finished=finished))
        name = name if name in found else choose(f"matrix of {path}:", name, found)
        return [(name, found[name])]
    if path := existing_path(given):
        return read_matrices(path, bounds.MAXIMUM_MATRICES, finished)
    hint = "Nine numbers in quotes, or a file, are a matrix too."
    raise unknown("matrix", given, [*MATRICES, *MATRIX_SETS], hint)


def _with_names(found: NamedMatrices) -> NamedMatrices:
    """The matrices with names that a result file can store, and `UNNAMED` for any without one."""
    return [(storable(name or UNNAMED), values) for name, values in found]


def _require_invertible(matrices: Transforms) -> None:
    """Raise an `InputError` for the first matrix that is singular, not finite or badly scaled."""

    def refuse(faulty: Any, cause: str) -> None:
        """Raise an `InputError` with this cause for the first matrix that `faulty` flags."""
        for index in np.flatnonzero(faulty)[:1]:
            raise InputError(f"The matrix '{matrices.names[index]}' {cause}.")

    scales = np.abs(matrices.values).max(axis=2, keepdims=True)
    refuse(~np.isfinite(scales).all(axis=1), "has an entry that is not finite")
    refuse((scales == 0).any(axis=1), "is singular: one of its rows is all zero")
    refuse(((scales < 1e-30) | (scales > 1e30)).any(axis=1), "needs rows scaled nearer to 1")
    _, determinants = adjugate(matrices.values / scales)
    refuse(np.abs(determinants) < SINGULAR, "is singular: its rows must be independent")
