"""`catcheck.accuracy`: score transforms on corresponding colours that people have matched.

The errors follow the recipe in `scoring.py`. `Accuracy` is the result, and its tables are here too.
"""

import dataclasses
import fnmatch
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

import numpy as np

from catcheck.analysis.record import Record
from catcheck.analysis.scoring import Recipe, chosen_data, predictions
from catcheck.arguments.matrices import MatricesLike, resolve_matrices
from catcheck.geometry.spaces import FORMULA_NAMES, residuals
from catcheck.model.transforms.base import OnMatrix, Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.text.summary import Summary
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, plural
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs
from catcheck_datasets.names import distinct
from catcheck_datasets.pair_sets import PairSet, fingerprints
from catcheck_datasets.published import PAPER
from catcheck_datasets.visual import BUILT_IN, HOW_TO_GET, DataLike

MAXIMUM_COLUMNS = 10  # matrices; more get a ranking instead
MAXIMUM_RANKED = 20  # rows of the ranking, in a summary without details
_SCORED = {
    "forward": "in the forward direction",
    "inverse": "in the inverse direction",
    "both": "on average over both directions",
}
_IN_BRACKETS = f"In brackets: published, in Table 2 of {PAPER}."


class SetScore(TypedDict):
    """The scores on one set of corresponding colours.

    `pairs` is their number, and `degree` the degree of adaptation that was used. `means` has each
    transform's mean error by name, and `published` the figures of the paper's Table 2, if they
    apply.
    """

    name: str
    group: str
    pairs: int
    degree: float
    means: dict[str, float]
    published: dict[str, float]


class _Scored(NamedTuple):
    """One set in one direction, with every transform's predictions and their errors."""

    pairs: PairSet
    predicted: Floats  # of shape (matrices, pairs, 3)
    errors: Floats  # of shape (matrices, pairs)


@dataclass(frozen=True, eq=False)
class Accuracy(Record):
    """What `accuracy` returns: how well each transform predicts the colours that people matched.

    Errors are colour differences, in the units of `formula`.

    `to_pandas` has a row for each set, matrix and pair. Its columns hold the `source_`, `seen_` and
    `predicted_` X, Y and Z, the seen colour's `seen_L`, `seen_C` and `seen_h`, and the error
    `delta_E`. `delta_L`, `delta_C` and `delta_H` are predicted minus seen, in the formula's own
    space. For CIE94 and CIEDE2000 they are plain CIELAB's, so their squares do not add up to that
    of `delta_E`. With `direction="both"` each pair has two rows, which the column `direction` tells
    apart.

    Attributes
    ----------
    means
        A dict of each transform's overall mean error, by name.
    sets
        A list with a dict for each set of corresponding colours: its `name`, `group`, number of
        `pairs` and `degree`, and its own `means` and `published`.
    data
        A description of the corresponding colours.
    formula
        The colour difference, such as "cielab".
    direction
        The direction in which the errors were scored: "forward", "inverse" or "both".
    weighting
        What counts alike in the mean error: "sets" or "pairs".
    degree
        The degree of adaptation, or None if each set has its own.
    is_table_2
        Whether the data and the scoring are those of Table 2 of Li, Perales, Luo and
        Martínez-Verdú.
    published
        The means printed in that table, by name, if `is_table_2` is true.
    tuned
        The transforms that were tuned on some of these data, by name. Each has a list of the parts
        that were tuned, such as "matrix".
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
    tuned: dict[str, list[str]]
    _pairs: list[PairSet]  # as the data have them
    _scored: dict[str, list[_Scored]]  # by set: one for each direction, forward first

    @property
    def pair_errors(self) -> dict[str, dict[str, Floats]]:
        """The error of each pair, as an array `pair_errors[set][matrix]` in the data's order.

        For the direction "both" it is the mean of the two directions.
        """
        return {
            name: dict(zip(self.means, _mean_of_directions(scored), strict=True))
            for name, scored in self._scored.items()
        }

    @property
    def _recipe(self) -> Recipe:
        return Recipe(self.formula, self.direction, self.degree, self.weighting)

    def _answer(self) -> str:
        return most_accurate_sentence(self.means, self._recipe)

    def _cautions(self) -> list[str]:
        return tuning_notes(self.tuned)

    def _summary(self, details: bool = False) -> Summary:
        """A short ranking, or the full table for `details` or to show the published figures."""
        table = _full_table(self) if details or self.published else _short_ranking(self)
        cautions = [*self._cautions(), *_table_2_caution(self)]
        return Summary(self._answer(), tables=[table], cautions=cautions)

    def _tidy(self) -> Table:
        """A row for each set, matrix and pair, with XYZ on a scale where white has Y = 100.

        For the direction "both" there is a row for each of the two, and a column that names it.
        """
        directed = [
            (name, direction, each)
            for name, scored in self._scored.items()
            for direction, each in zip(self._recipe.directions, scored, strict=True)
        ]
        parts = []
        for name, direction, (pairs, predicted, errors) in directed:
            source, seen, predicted = (
                100 * pairs.colours[0],
                100 * pairs.colours[1],
                100 * predicted,
            )
            seen_lch, parts_of_error = residuals(seen, predicted, pairs.whites[1], self.formula)
            columns = {
                "matrix": np.array(list(self.means), object)[:, None],
                "set": np.array(name, object),
                "group": np.array(pairs.group, object),
                "pair": np.arange(len(seen)),
                "degree": np.array(pairs.degree),
            }
            if self.direction == "both":
                columns["direction"] = np.array(direction, object)
            for keys, values in [
                ("source_X source_Y source_Z", source),
                ("seen_X seen_Y seen_Z", seen),
                ("predicted_X predicted_Y predicted_Z", predicted),
                ("seen_L seen_C seen_h", seen_lch),
                ("delta_L delta_C delta_H", parts_of_error),
            ]:
                columns.update(zip(keys.split(), np.moveaxis(values, -1, 0), strict=True))
            columns["delta_E"] = errors
            parts.append({k: np.broadcast_to(v, errors.shape).ravel() for k, v in columns.items()})
        arrays = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        return Table.from_arrays(arrays, "g", counts=["pair"])


def _mean_of_directions(scored: list[_Scored]) -> Floats:
    """The error of each transform on each pair of a set, with the shape (matrices, pairs)."""
    return np.mean([each.errors for each in scored], axis=0)


def most_accurate_sentence(means: dict[str, float], recipe: Recipe) -> str:
    """Name the transform with the least mean error, and the runner-up if there is one."""
    best, *others = sorted(means, key=means.__getitem__)
    error = f"a mean error of {means[best]:.2f} {FORMULA_NAMES[recipe.formula]}"
    claim = f"predicts what people see {_SCORED[recipe.direction]}, with {error}"
    if not others:
        return f"{best} {claim}."
    return f"{best} best {claim} (next: {others[0]} {means[others[0]]:.2f})."


def tuning_notes(tuned: dict[str, list[str]]) -> list[str]:
    """A caution that names the transforms tuned on the data that score them, or an empty list."""
    names = [f"{name} (its {' and '.join(parts)})" for name, parts in tuned.items()]
    opening = (
        "Tuned on some or all of the same data, which flatters the errors and any test of them"
    )
    return [f"{opening}: {abridged(names, most=40)}."] if names else []


def table_by_set(found: Accuracy) -> Table:
    """Mean errors with a row for each set, a last row for all, and a column for each matrix.

    Published figures, if there are any, follow in brackets.
    """
    columns = [Column("set"), Column("pairs", "d"), Column("D", ".2f", missing="")]
    for name in found.means:
        columns.append(Column(name, ".2f"))
        if name in found.published:
            columns.append(Column(f"{name} published", ".2f", joined=" ({})"))

    def errors(means: dict[str, float], printed: dict[str, float]) -> list[float]:
        """One row's cells: each matrix's mean error, then its published figure if any."""
        return [each[name] for name in means for each in (means, printed) if name in each]

    rows: list[list[object]] = [
        [each["name"], each["pairs"], each["degree"], *errors(each["means"], each["published"])]
        for each in found.sets
    ]
    pairs = sum(each["pairs"] for each in found.sets)
    rows.append(["mean", pairs, None, *errors(found.means, found.published)])
    notes = [_IN_BRACKETS] if found.published else []
    return Table.from_rows(columns, rows, *_title_and_caption(found), notes)


def _table_by_rank(found: Accuracy) -> Table:
    """A row for each matrix, most accurate first, with its mean error and its worst set."""
    rows = []
    for rank, name in enumerate(sorted(found.means, key=found.means.__getitem__), start=1):
        worst = max(found.sets, key=lambda each: each["means"][name])
        rows.append([rank, name, found.means[name], worst["means"][name], worst["name"]])
    columns = [
        Column("rank", COUNT),
        Column("matrix"),
        Column("mean", ".2f"),
        Column("worst", ".2f", "on its\nworst set"),
        Column("worst_set", heading="which is"),
    ]
    return Table.from_rows(columns, rows, *_title_and_caption(found))


def _short_ranking(found: Accuracy) -> Table:
    """The top of the ranking, without the columns that one matrix or one set makes pointless."""
    table = _table_by_rank(found).rows(slice(MAXIMUM_RANKED))
    if len(found.means) == 1:
        table = table.without(["rank"])
    if len(found.sets) == 1:
        table = table.without(["worst", "worst_set"])
    if len(found.means) > MAXIMUM_RANKED:
        note = f"The best {MAXIMUM_RANKED} of {len(found.means):,}. --details has them all."
        table = dataclasses.replace(table, notes=[note])
    return table


def _full_table(found: Accuracy) -> Table:
    """A table with every matrix: set by set if that fits a page, or else as a ranking."""
    if len(found.means) <= MAXIMUM_COLUMNS:
        return table_by_set(found)
    note = "--json, or a CSV file, has every set."
    return dataclasses.replace(_table_by_rank(found), notes=[note])


def _table_for_a_paper(found: Accuracy) -> Table:
    """The table that `output` writes. Its readers lack the command, so no note names an option."""
    table = table_by_set(found) if len(found.means) <= MAXIMUM_COLUMNS else _table_by_rank(found)
    return dataclasses.replace(table, notes=[*table.notes, *tuning_notes(found.tuned)])


def _table_for_csv(found: Accuracy) -> Table:
    """The mean errors in long form: a row for each matrix and set."""
    columns = [Column("matrix"), Column("set"), Column("group"), Column("pairs", COUNT)]
    columns += [Column("degree", ".2f"), Column(found.formula, ".2f")]
    rows = [
        [name, each["name"], each["group"], each["pairs"], each["degree"], each["means"][name]]
        for name in found.means
        for each in found.sets
    ]
    return Table.from_rows(columns, rows)


def _title_and_caption(found: Accuracy) -> tuple[str, str]:
    """A title for a table of errors, and a caption that says how they were computed."""
    title = f"Mean {FORMULA_NAMES[found.formula]} on {found.data}"
    return title, found._recipe.in_words()


def _table_2_caution(found: Accuracy) -> list[str]:
    """A caution that the errors do not compare with Table 2 of Li et al., in a list.

    The list is empty if the data and the recipe are those of that table.
    """
    if found.is_table_2:
        return []
    hint = f" {HOW_TO_GET} Its recipe is the default one." if found.data == BUILT_IN else ""
    return [f"This is not Table 2 of {PAPER}.{hint}"]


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
        "both" takes the mean of the two.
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
        The error of each matrix in the units of `formula`: overall, on each set and on each pair.

    Examples
    --------
    >>> means = catcheck.accuracy(["cat02", "new"]).means
    >>> {name: round(mean, 1) for name, mean in means.items()}
    {'cat02': 8.0, 'new': 10.4}
    """
    scoring = Recipe.from_arguments(
        formula=formula, direction=direction, degree=degree, weighting=weighting
    )
    transforms = resolve_matrices(matrices)
    path = None if output is None else output_path(output, TABLE_FORMATS)
    source = chosen_data(data, sets)
    chosen = [scoring.directed(pairs)[0] for pairs in source.sets]
    for transform in transforms:
        _require_scorable(transform, chosen, scoring)
    for pairs in chosen:
        transforms.require_positive(pairs.whites, [pairs.name] * 2)
    keys = distinct(pairs.name for pairs in chosen)
    scored = {
        key: [_score(transforms, each, scoring) for each in scoring.directed(pairs)]
        for key, pairs in zip(keys, source.sets, strict=True)
    }
    errors = np.array([_mean_of_directions(each).mean(axis=-1) for each in scored.values()])
    counts = [pairs.colours.shape[1] for pairs in chosen]
    means = np.average(errors, axis=0, weights=scoring.weights(chosen))
    is_table_2 = source.is_table_2 and scoring == Recipe()
    printed = _names_in_table_2(transforms) if is_table_2 else []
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
    tuned = _tuned_parts(chosen, transforms)
    found = Accuracy(
        by_name,
        rows,
        source.description,
        scoring.formula,
        scoring.direction,
        scoring.degree,
        scoring.weighting,
        is_table_2,
        printed_means,
        tuned,
        list(source.sets),
        scored,
    )
    if path:
        write_table(path, _table_for_a_paper(found), _table_for_csv(found))
    return found


def _score(transforms: Transforms, pairs: PairSet, scoring: Recipe) -> _Scored:
    """Predict one set in the direction in which it is given, and measure the errors.

    A pair that has no error is an `InputError`, since a mean without it would flatter the matrix.
    """
    predicted = predictions(transforms, pairs)
    errors = scoring.pair_errors(predicted, pairs)
    for index in np.flatnonzero(~np.isfinite(errors).all(axis=1))[:1]:
        raise InputError(
            f"'{transforms.names[index]}' cannot be scored on {pairs.name}: "
            f"{FORMULA_NAMES[scoring.formula]} is undefined for a predicted colour or its match. "
            "Choose another formula."
        )
    return _Scored(pairs, predicted, errors)


def _require_scorable(transform: Transform, sets: list[PairSet], scoring: Recipe) -> None:
    """Raise `InputError` if a transform cannot follow the sets' whites or their degrees."""
    if not transform.follows_whites and (len(sets) > 1 or scoring.direction == "both"):
        where = f"on {plural(len(sets), 'set')}" if len(sets) > 1 else "in both directions"
        raise InputError(
            f"'{transform.name}' is {transform.description}, so it fits one pair of whites and "
            f"cannot be scored {where}. `catcheck identify` may find its cone matrix."
        )
    for pairs in sets:
        if scoring.degree is None and pairs.degree != 1 and not transform.follows_degree:
            hint = "Give it the keyword `degree`. " if transform.is_users_code else ""
            raise InputError(
                f"'{transform.name}' takes no degree of adaptation, but each set is scored at its "
                f"own, such as {pairs.degree:.2f} for {pairs.name}. {hint}Only `accuracy` can "
                "score every set at degree 1 instead, through its --degree."
            )
        transform.require_applicable(len(sets), pairs.degree)


def _tuned_parts(sets: list[PairSet], transforms: Transforms) -> dict[str, list[str]]:
    """For each transform that was tuned on any of these sets, the parts of it that were.

    A result of `fit` is recognised by the fingerprints of its pairs, and others by the sets' names.
    """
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


def _names_in_table_2(transforms: Transforms) -> list[str]:
    """The names of the built-in transforms that have a column in Table 2 of Li et al."""
    built_in = [transform.name for transform in transforms if transform.is_built_in]
    return [name for name in built_in if name in published.TABLE_2_MEANS]
