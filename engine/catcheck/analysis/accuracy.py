"""`catcheck.accuracy`: score transforms on corresponding colours that people have matched."""

import dataclasses
import fnmatch
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from catcheck.analysis.record import Record
from catcheck.arguments.matrices import MatricesLike, resolve_matrices
from catcheck.arguments.values import as_list, degree_of_adaptation
from catcheck.geometry.spaces import FORMULA_NAMES, difference, residuals
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import OnMatrix, Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.function import naming_the_light
from catcheck.model.transforms.linear import VonKries
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import abridged, plural
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, choose
from catcheck_datasets.files import output_path, protecting_inputs
from catcheck_datasets.names import distinct
from catcheck_datasets.pair_sets import PairSet, fingerprints
from catcheck_datasets.published import PAPER
from catcheck_datasets.visual import BUILT_IN, HOW_TO_GET, DataLike, visual_data

# What `accuracy` returns, with its tables.

MAXIMUM_COLUMNS = 10  # matrices; more get a ranking instead
DIRECTIONS = {
    "forward": "from the first white to the second",
    "inverse": "from the second white to the first",
}
WEIGHTINGS = {"sets": "each set counts alike", "pairs": "each pair counts alike"}
_IN_BRACKETS = f"In brackets: published, in Table 2 of {PAPER}."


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
    hold its printed figures. `tuned` names the transforms that were tuned on some of these data,
    each with the parts that were.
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
    _pair_errors: dict[str, Floats]  # by set, of shape (matrices, pairs)
    _pairs: list[PairSet]
    _predicted: list[Floats]  # for each set, of shape (matrices, pairs, 3)

    @property
    def pair_errors(self) -> dict[str, dict[str, Floats]]:
        """The error of each pair, in the order of the data: by set, and then by matrix."""
        return {
            name: dict(zip(self.means, errors, strict=True))
            for name, errors in self._pair_errors.items()
        }

    def _answer(self) -> str:
        ranked = sorted(self.means, key=self.means.__getitem__)
        scores = abridged([f"{name} {self.means[name]:.2f}" for name in ranked])
        return f"Mean {FORMULA_NAMES[self.formula]} on {plural(len(self.sets), 'set')}: {scores}."

    def _cautions(self) -> list[str]:
        return tuning_notes(self.tuned)

    def _table(self) -> Table:
        table, cautions = accuracy_table(self), self._cautions()
        return dataclasses.replace(table, notes=[n for n in table.notes if n not in cautions])

    def _tidy(self) -> Table:
        """A row for each set, matrix and pair."""
        parts = []
        for (name, errors), pairs, predicted in zip(
            self._pair_errors.items(), self._pairs, self._predicted, strict=True
        ):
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


def tuning_notes(tuned: dict[str, list[str]]) -> list[str]:
    """A sentence on the transforms that were tuned on the data that score them, if any were."""
    names = [f"{name} (its {' and '.join(parts)})" for name, parts in tuned.items()]
    opening = (
        "Tuned on some or all of the same data, which flatters the errors and any test of them"
    )
    return [f"{opening}: {abridged(names, most=40)}."] if names else []


def recipe(direction: str = "forward", degree: float | None = None, weighting: str = "sets") -> str:
    adapted = "each set's own" if degree is None else f"{degree:g}"
    weights = WEIGHTINGS[weighting]
    return f"Direction: {DIRECTIONS[direction]}. Degree: {adapted}. Weighting: {weights}."


def table_by_set(found: Accuracy) -> Table:
    """A row for each set, and a column for each matrix."""
    columns = [Column("set"), Column("pairs", "d"), Column("D", ".2f", missing="")]
    for name in found.means:
        columns.append(Column(name, ".2f"))
        if name in found.published:
            columns.append(Column(f"{name} published", ".2f", joined=" ({})"))

    def errors(means: dict[str, float], printed: dict[str, float]) -> list[float]:
        return [each[name] for name in means for each in (means, printed) if name in each]

    rows: list[list[object]] = [
        [each["name"], each["pairs"], each["degree"], *errors(each["means"], each["published"])]
        for each in found.sets
    ]
    pairs = sum(each["pairs"] for each in found.sets)
    rows.append(["mean", pairs, None, *errors(found.means, found.published)])
    notes = [_IN_BRACKETS] if found.published else []
    return Table.from_rows(columns, rows, *_title_and_caption(found), notes + _caveats(found))


def _table_by_rank(found: Accuracy) -> Table:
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
    notes = [*_caveats(found), "--json, or a CSV file, has every set."]
    return Table.from_rows(columns, rows, *_title_and_caption(found), notes)


def accuracy_table(found: Accuracy) -> Table:
    """Whichever of the two tables fits a page."""
    return _table_by_rank(found) if len(found.means) > MAXIMUM_COLUMNS else table_by_set(found)


def table_for_a_paper(found: Accuracy) -> Table:
    """Its notes are about the table alone: its readers do not have the command at hand."""
    notes = tuning_notes(found.tuned)
    if found.published and len(found.means) <= MAXIMUM_COLUMNS:
        notes.insert(0, _IN_BRACKETS)
    return dataclasses.replace(accuracy_table(found), notes=notes)


def tidy_table(found: Accuracy) -> Table:
    """A row for each matrix and set."""
    columns = [Column("matrix"), Column("set"), Column("group"), Column("pairs", COUNT)]
    columns += [Column("degree", ".2f"), Column(found.formula, ".2f")]
    rows = [
        [name, each["name"], each["group"], each["pairs"], each["degree"], each["means"][name]]
        for name in found.means
        for each in found.sets
    ]
    return Table.from_rows(columns, rows)


def _title_and_caption(found: Accuracy) -> tuple[str, str]:
    title = f"Mean {FORMULA_NAMES[found.formula]} on {found.data}"
    return title, recipe(found.direction, found.degree, found.weighting)


def _caveats(found: Accuracy) -> list[str]:
    tuned = tuning_notes(found.tuned)
    if found.is_table_2:
        return tuned
    hint = f" {HOW_TO_GET} Its recipe is the default one." if found.data == BUILT_IN else ""
    return [*tuned, f"This is not Table 2 of {PAPER}.{hint}"]


# `catcheck.accuracy`: score each transform's predictions of the pairs.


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
