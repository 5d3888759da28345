"""`catcheck.accuracy`: how well matrices predict corresponding colours."""

import dataclasses
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from catcheck.analysis.record import Record
from catcheck.arguments.matrices import MatricesLike, resolve_matrices
from catcheck.arguments.values import degree_of_adaptation
from catcheck.conditions import Conditions
from catcheck.geometry.spaces import DIFFERENCES, difference
from catcheck.transforms.collection import Transforms
from catcheck.transforms.function import naming_the_light
from catcheck.transforms.von_kries import VonKries
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.readers.pairs import PairSet
from catcheck_datasets.visual import DataLike, visual_data

DIRECTIONS = {
    "forward": "from the first white to the second",
    "inverse": "from the second white to the first",
}
WEIGHTINGS = {"sets": "each set counts alike", "pairs": "each pair counts alike"}


class SetScore(TypedDict):
    """The mean errors on one set of pairs, by matrix."""

    name: str
    group: str
    pairs: int
    degree: float
    means: dict[str, float]
    published: dict[str, float]


@dataclass(frozen=True, eq=False)
class Accuracy(Record):
    """What `accuracy` returns. `degree` is None where each set has its own.

    Where data and recipe are those of the paper's Table 2, `published` and each set's `published`
    hold its printed figures.
    """

    means: dict[str, float]
    sets: list[SetScore]
    data: str
    formula: str
    direction: str
    degree: float | None
    weighting: str
    is_table_2: bool
    published: dict[str, float]


def mean_error(matrix: Floats, pairs: PairSet) -> float:
    """The mean ΔE*ab of one matrix's von Kries transform on a set."""
    return float(mean_errors(Transforms((VonKries("", matrix),)), pairs, "cielab")[0])


def mean_errors(transforms: Transforms, pairs: PairSet, formula: str) -> Floats:
    """Each transform's mean ΔE on a set, under the white that is adapted to."""
    conditions = Conditions(pairs.whites[0], pairs.whites[1], pairs.degree)
    for transform in transforms:
        if cause := transform.obstacle(conditions):
            raise InputError(f"'{transform.name}' cannot take the whites of {pairs.name}: {cause}.")
    with naming_the_light(pairs.name):
        predicted = transforms.adapt(pairs.colours[0], conditions)
    for place in np.flatnonzero(np.isnan(predicted).any(axis=(1, 2)))[:1]:
        raise InputError(f"'{transforms.names[place]}' gives no finite result on {pairs.name}.")
    seen = np.broadcast_to(pairs.colours[1], predicted.shape)
    return difference(100 * seen, 100 * predicted, conditions.reference, formula).mean(axis=-1)


def accuracy(
    matrices: MatricesLike = "paper",
    data: DataLike = None,
    *,
    formula: str = "cielab",
    direction: str = "forward",
    degree: float | None = None,
    weighting: str = "sets",
) -> Accuracy:
    """Score matrices on corresponding colours, which people have matched by eye.

    Parameters
    ----------
    matrices
        One or many, in any form that `run` takes.
    data
        A folder of Luo and Rhodes' files, "luo-rhodes" to fetch them, or a table of pairs,
        as a file or a DataFrame. By default Breneman's experiments, which do not give the
        paper's Table 2.
    formula
        The colour difference: "cielab", "cie94", "ciede2000" or "cieluv".
    direction
        "forward" adapts from each set's first white to its second, and "inverse" the other way.
    degree
        One degree of adaptation for all sets. By default each has its own.
    weighting
        What counts alike in the overall mean: "sets" or "pairs".

    Returns
    -------
    Accuracy
        The mean error of each matrix, overall and on each set.

    Examples
    --------
    >>> means = catcheck.accuracy(["cat02", "new"]).means
    >>> {name: round(mean, 1) for name, mean in means.items()}
    {'cat02': 8.0, 'new': 10.4}
    """
    formula = choose("formula", formula, DIFFERENCES)
    direction = choose("direction", direction, DIRECTIONS)
    weighting = choose("weighting", weighting, WEIGHTINGS)
    degree = None if degree is None else degree_of_adaptation(degree)
    transforms = resolve_matrices(matrices)
    source = visual_data(data)
    sets = [_as_asked(pairs, direction, degree) for pairs in source.sets]
    for pairs in sets:
        for transform in transforms:
            transform.require_applicable(len(sets), pairs.degree)
        transforms.require_positive(pairs.whites, [pairs.name] * 2)
    errors = np.array([mean_errors(transforms, pairs, formula) for pairs in sets])
    counts = [pairs.colours.shape[1] for pairs in sets]
    means = np.average(errors, axis=0, weights=counts if weighting == "pairs" else None)
    recipe = (formula, direction, degree, weighting)
    is_table_2 = source.is_table_2 and recipe == ("cielab", "forward", None, "sets")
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
        for pairs, count, row in zip(sets, counts, errors.tolist(), strict=True)
    ]
    by_name = dict(zip(transforms.names, means.tolist(), strict=True))
    printed_means = {name: published.TABLE_2_MEANS[name] for name in printed}
    return Accuracy(by_name, rows, source.description, *recipe, is_table_2, printed_means)


def _as_asked(pairs: PairSet, direction: str, degree: float | None) -> PairSet:
    order = slice(None, None, 1 if direction == "forward" else -1)
    degree = pairs.degree if degree is None else degree
    return dataclasses.replace(
        pairs, whites=pairs.whites[order], colours=pairs.colours[order], degree=degree
    )


def _in_table_2(transforms: Transforms) -> list[str]:
    built_in = [transform.name for transform in transforms if transform.is_built_in]
    return [name for name in built_in if name in published.TABLE_2_MEANS]
