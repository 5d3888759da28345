"""`catcheck.accuracy`: how well matrices predict corresponding colours."""

import dataclasses
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from catcheck.adaptation import apply, transform
from catcheck.analysis.record import Record
from catcheck.arguments.matrices import Matrices, MatricesLike, resolve_matrices
from catcheck.arguments.values import degree_of_adaptation
from catcheck.geometry.spaces import DIFFERENCES, difference
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import choose
from catcheck_datasets.readers.pairs import PairSet
from catcheck_datasets.visual import visual_data

DIRECTIONS = {
    "forward": "from the first white to the second",
    "inverse": "from the second white to the first",
}
WEIGHTINGS = {"sets": "each set counts alike", "pairs": "each pair counts alike"}


@dataclass(frozen=True, eq=False)
class Accuracy(Record):
    """What `accuracy` returns. `degree` is None where each set has its own.

    Where data and recipe are those of the paper's Table 2, `published` and each set's `published`
    hold its printed figures.
    """

    means: dict[str, float]
    sets: list[dict[str, Any]]
    data: str
    formula: str
    direction: str
    degree: float | None
    weighting: str
    is_table_2: bool
    published: dict[str, float]


def set_errors(matrices: Floats, pairs: PairSet, formula: str = "cielab") -> Floats:
    """Each matrix's mean ΔE on a set, under the white that is adapted to."""
    adapting = transform(matrices, pairs.whites[0], pairs.whites[1], pairs.degree)
    predicted = apply(adapting[..., None, :, :], pairs.colours[0])
    seen = np.broadcast_to(pairs.colours[1], predicted.shape)
    return difference(100 * seen, 100 * predicted, pairs.whites[1], formula).mean(axis=-1)


def accuracy(
    matrices: MatricesLike = "paper",
    data: str | os.PathLike[str] | None = None,
    *,
    formula: str = "cielab",
    direction: str = "forward",
    degree: float | None = None,
    weighting: str = "sets",
) -> Accuracy:
    """Score matrices on corresponding colours.

    `data` is a folder of Luo and Rhodes' files, "luo-rhodes" to fetch them, or a table of pairs.
    Without it Breneman's experiments are used, which do not give the paper's Table 2.
    """
    formula, direction = (
        choose("formula", formula, DIFFERENCES),
        choose("direction", direction, DIRECTIONS),
    )
    weighting = choose("weighting", weighting, WEIGHTINGS)
    degree = None if degree is None else degree_of_adaptation(degree)
    resolved, source = resolve_matrices(matrices), visual_data(data)
    sets = [_as_asked(pairs, direction, degree) for pairs in source.sets]
    for pairs in sets:
        resolved.require_positive(pairs.whites, [pairs.name] * 2)
    errors = np.array([set_errors(resolved.values, pairs, formula) for pairs in sets])
    counts = [pairs.colours.shape[1] for pairs in sets]
    means = np.average(errors, axis=0, weights=counts if weighting == "pairs" else None)
    recipe = (formula, direction, degree, weighting)
    is_table_2 = source.is_table_2 and recipe == ("cielab", "forward", None, "sets")
    printed = _in_table_2(resolved) if is_table_2 else []
    rows = [
        {
            "name": pairs.name,
            "group": pairs.group,
            "pairs": count,
            "degree": pairs.degree,
            "means": dict(zip(resolved.names, row, strict=True)),
            "published": {name: float(published.table_2()[pairs.name][name]) for name in printed},
        }
        for pairs, count, row in zip(sets, counts, errors.tolist(), strict=True)
    ]
    by_name = dict(zip(resolved.names, means.tolist(), strict=True))
    printed_means = {name: published.TABLE_2_MEANS[name] for name in printed}
    return Accuracy(by_name, rows, source.description, *recipe, is_table_2, printed_means)


def _as_asked(pairs: PairSet, direction: str, degree: float | None) -> PairSet:
    order = slice(None, None, 1 if direction == "forward" else -1)
    degree = pairs.degree if degree is None else degree
    return dataclasses.replace(
        pairs, whites=pairs.whites[order], colours=pairs.colours[order], degree=degree
    )


def _in_table_2(matrices: Matrices) -> list[str]:
    names = enumerate(matrices.names)
    return [name for k, name in names if name in published.TABLE_2_MEANS and matrices.is_named(k)]
