"""`catcheck.accuracy`: score each transform's predictions of the pairs."""

import dataclasses
import fnmatch
import os
from collections.abc import Iterable

import numpy as np

from catcheck.analysis.accuracy.result import (
    DIRECTIONS,
    WEIGHTINGS,
    Accuracy,
    SetScore,
    table_for_a_paper,
    tidy_table,
)
from catcheck.arguments.matrices import MatricesLike, resolve_matrices
from catcheck.arguments.values import as_list, degree_of_adaptation
from catcheck.geometry.spaces import FORMULA_NAMES, difference
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import OnMatrix, Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.function import naming_the_light
from catcheck.model.transforms.von_kries import VonKries
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck.text.wording import plural
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.files import output_path, protecting_inputs
from catcheck_datasets.names import distinct
from catcheck_datasets.pair_sets import PairSet, fingerprints
from catcheck_datasets.visual import DataLike, visual_data


def mean_error(matrix: Floats, pairs: PairSet) -> float:
    """The mean ΔE*ab of one matrix's von Kries transform on a set."""
    predicted = _predictions(Transforms((VonKries("", matrix),)), pairs)
    return float(_errors(predicted, pairs, "cielab").mean())


def _predictions(transforms: Transforms, pairs: PairSet) -> Floats:
    """What each transform makes of each pair's first colour."""
    conditions = Conditions(pairs.whites[0], pairs.whites[1], pairs.degree)
    for transform in transforms:
        if cause := transform.obstacle(conditions):
            raise InputError(f"'{transform.name}' cannot take the whites of {pairs.name}: {cause}.")
    with naming_the_light(pairs.name):
        predicted = transforms.adapt(pairs.colours[0], conditions)
    for place in np.flatnonzero(np.isnan(predicted).any(axis=(1, 2)))[:1]:
        raise InputError(f"'{transforms.names[place]}' gives no finite result on {pairs.name}.")
    return predicted


def _errors(predicted: Floats, pairs: PairSet, formula: str) -> Floats:
    """The ΔE of each prediction, under the white that is adapted to."""
    seen = np.broadcast_to(pairs.colours[1], predicted.shape)
    return difference(100 * seen, 100 * predicted, pairs.whites[1], formula)


@protecting_inputs
def accuracy(
    matrices: MatricesLike = "paper",
    data: DataLike = None,
    *,
    formula: str = "cielab",
    direction: str = "forward",
    degree: float | None = None,
    weighting: str = "sets",
    sets: str | Iterable[str] | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Accuracy:
    """Score matrices on corresponding colours, which people have matched by eye.

    Parameters
    ----------
    matrices
        One or many, in any form that `run` takes, such as the result of `fit`.
    data
        A folder of Luo and Rhodes' files or one of them, "luo-rhodes" to fetch them, or a table
        of pairs, as a file or a DataFrame. By default Breneman's experiments, which do not give
        the paper's Table 2.
    formula
        The colour difference: "cielab", "cie94", "ciede2000", "cieluv" or "cam16-ucs".
    direction
        "forward" adapts from each set's first white to its second, and "inverse" the other way.
    degree
        One degree of adaptation for all sets. By default each has its own.
    weighting
        What counts alike in the overall mean: "sets" or "pairs".
    sets
        Score only these sets or groups, by name; `*` stands for any letters.
    output
        A table to write: .tex (booktabs), .md, .csv or .html.

    Returns
    -------
    Accuracy
        The mean error of each matrix, overall and on each set, and its `pair_errors`.

    Examples
    --------
    >>> means = catcheck.accuracy(["cat02", "new"]).means
    >>> {name: round(mean, 1) for name, mean in means.items()}
    {'cat02': 8.0, 'new': 10.4}
    """
    formula = choose("formula", formula, FORMULA_NAMES)
    direction = choose("direction", direction, DIRECTIONS)
    weighting = choose("weighting", weighting, WEIGHTINGS)
    degree = None if degree is None else degree_of_adaptation(degree)
    transforms = resolve_matrices(matrices)
    path = None if output is None else output_path(output, TABLE_FORMATS)
    source = visual_data(data)
    if sets is not None:
        source = source.only(as_list(sets, "sets"))
    chosen = [_as_asked(pairs, direction, degree) for pairs in source.sets]
    for transform in transforms:
        _require_scorable(transform, chosen, has_own_degrees=degree is None)
    for pairs in chosen:
        transforms.require_positive(pairs.whites, [pairs.name] * 2)
    keys = distinct(pairs.name for pairs in chosen)
    predicted = [_predictions(transforms, pairs) for pairs in chosen]
    by_pair = {
        key: _errors(each, pairs, formula)
        for key, each, pairs in zip(keys, predicted, chosen, strict=True)
    }
    errors = np.array([each.mean(axis=-1) for each in by_pair.values()])
    counts = [pairs.colours.shape[1] for pairs in chosen]
    means = np.average(errors, axis=0, weights=counts if weighting == "pairs" else None)
    asked = (formula, direction, degree, weighting)
    is_table_2 = source.is_table_2 and asked == ("cielab", "forward", None, "sets")
    printed = _in_table_2(transforms) if is_table_2 else []
    rows: list[SetScore] = [
        {
            "name": pairs.name,
            "group": pairs.group,
            "pairs": count,
            "degree": pairs.degree,
            "means": dict(zip(transforms.names, row, strict=True)),
            "published": {name: float(published.table_2()[pairs.name][name]) for name in printed},
        }
        for pairs, count, row in zip(chosen, counts, errors.tolist(), strict=True)
    ]
    by_name = dict(zip(transforms.names, means.tolist(), strict=True))
    printed_means = {name: published.TABLE_2_MEANS[name] for name in printed}
    tuned = _tuned_on(chosen, transforms)
    found = Accuracy(
        by_name,
        rows,
        source.description,
        *asked,
        is_table_2,
        printed_means,
        tuned,
        by_pair,
        chosen,
        predicted,
    )
    if path:
        write_table(path, table_for_a_paper(found), tidy_table(found))
    return found


def _as_asked(pairs: PairSet, direction: str, degree: float | None) -> PairSet:
    order = slice(None, None, 1 if direction == "forward" else -1)
    degree = pairs.degree if degree is None else degree
    return dataclasses.replace(
        pairs, whites=pairs.whites[order], colours=pairs.colours[order], degree=degree
    )


def _require_scorable(transform: Transform, sets: list[PairSet], has_own_degrees: bool) -> None:
    if len(sets) > 1 and not transform.follows_whites:
        raise InputError(
            f"'{transform.name}' is {transform.description}, so it fits one pair of whites and "
            f"cannot be scored on {plural(len(sets), 'set')}. `catcheck identify` may find its "
            "cone matrix."
        )
    for pairs in sets:
        if has_own_degrees and pairs.degree != 1 and not transform.follows_degree:
            cure = "Give it the keyword `degree`. " if transform.is_users_code else ""
            raise InputError(
                f"'{transform.name}' takes no degree of adaptation, but each set is scored at its "
                f"own, such as {pairs.degree:.2f} for {pairs.name}. {cure}Only `accuracy` can "
                "score every set at degree 1 instead, through its --degree."
            )
        transform.require_applicable(len(sets), pairs.degree)


def _tuned_on(sets: list[PairSet], transforms: Transforms) -> dict[str, list[str]]:
    names = [pairs.name.lower() for pairs in sets]
    tuned: dict[str, list[str]] = {}
    for transform in transforms:
        fitted = transform.fitted_pairs if isinstance(transform, OnMatrix) else None
        if fitted and fitted & fingerprints(sets):
            tuned[transform.name] = ["matrix"]
            continue
        for part, patterns in transform.tuning.items():
            if any(fnmatch.filter(names, pattern.lower()) for pattern in patterns):
                tuned.setdefault(transform.name, []).append(part)
    return tuned


def _in_table_2(transforms: Transforms) -> list[str]:
    built_in = [transform.name for transform in transforms if transform.is_built_in]
    return [name for name in built_in if name in published.TABLE_2_MEANS]
